//! The M coder on readers and writers.

use crate::{encoded, script};
use pipecoder::io::{ReadInput, WriteOutput};
use pipecoder::mcoder::{Decoder, Encoder};
use pipecoder::{BinDecoder, BinEncoder, ErrorKind};
use std::io::{self, Read};

/// Gives a few bytes at a time, and fails where its bytes end.
struct Trickle<'a>(&'a [u8], fastrand::Rng);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.0.is_empty() {
            return Err(io::Error::other("nothing more was sent"));
        }
        self.0.read(&mut buffer[..self.1.usize(1..20)])
    }
}

#[test]
fn short_reads_work_and_none_goes_past_the_segment() {
    for seed in 0..200 {
        let calls = script::random(seed, seed as usize, true);
        let bytes = encoded(&calls);
        let reader = |bytes| ReadInput::new(Trickle(bytes, fastrand::Rng::with_seed(seed)));
        let mut decoder = Decoder::new(reader(&bytes));
        assert_eq!(script::decode(&calls, &mut decoder), calls);
        assert_eq!(decoder.finish().unwrap(), bytes.len());

        decoder.reset(reader(&bytes[..bytes.len() - 1]));
        script::decode(&calls, &mut decoder);
        assert_eq!(decoder.finish().unwrap_err().kind(), ErrorKind::Io);
    }
}

#[test]
fn a_writer_gets_its_bytes_before_the_segment_ends() {
    let calls = script::random(1, 200_000, false);
    let bytes = encoded(&calls);
    let mut encoder = Encoder::new(WriteOutput::new(Vec::new()));
    script::encode(&calls, &mut encoder);
    assert!(encoder.output_mut().get_mut().len() + 20_000 > bytes.len() && bytes.len() > 40_000);
    encoder.finish().unwrap();
    assert_eq!(encoder.into_output().into_inner(), bytes);

    let mut small = [0; 100];
    let mut encoder = Encoder::new(WriteOutput::new(&mut small[..]));
    script::encode(&calls, &mut encoder);
    assert_eq!(encoder.finish().unwrap_err().kind(), ErrorKind::Io);
}
