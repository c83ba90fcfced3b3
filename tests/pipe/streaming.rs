use crate::{each_mux, encoded, script};
use bytes::{Buf, Bytes, BytesMut};
use pipecoder::io::{BufInput, BufMutOutput, ReadInput, WriteOutput};
use pipecoder::pipe::{Decoder, Encoder, Preset};
use pipecoder::{BinDecoder, BinEncoder, ErrorKind};
use std::io::{self, Read};

/// Gives a few bytes at a time, with interruptions, and fails where they end.
struct Trickle<'a>(&'a [u8], fastrand::Rng);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.1.usize(..7).min(buffer.len()) {
            0 => Err(io::ErrorKind::Interrupted.into()),
            _ if self.0.is_empty() => Err(io::Error::other("no more was sent")),
            count => self.0.read(&mut buffer[..count]),
        }
    }
}

#[test]
fn short_reads_give_the_same_bins_and_nothing_is_read_past_the_segment() {
    let calls = script::random(1, 4000, true);
    for preset in each_mux() {
        let bytes = encoded(&preset, &calls);
        for length in [bytes.len(), bytes.len() - 1] {
            let input = ReadInput::new(Trickle(&bytes[..length], fastrand::Rng::with_seed(2)));
            let mut decoder = Decoder::new(input, &preset);
            let answers = script::decode(&calls, &mut decoder);
            match decoder.finish() {
                Ok(used) => assert!(used == bytes.len() && answers == calls),
                Err(error) => assert!(error.kind() == ErrorKind::Io && length < bytes.len()),
            }
        }
    }
}

#[test]
fn the_bytes_crate_works_in_pieces() {
    let calls = script::random(3, 2000, true);
    for preset in each_mux() {
        let expected = encoded(&preset, &calls);
        let mut whole = Encoder::new(BytesMut::new(), &preset);
        let mut put = Encoder::new(BufMutOutput::new(Vec::new()), &preset);
        script::encode(&calls, &mut whole);
        script::encode(&calls, &mut put);
        assert_eq!(whole.finish().unwrap(), put.finish().unwrap());
        let bytes: Bytes = whole.into_output().freeze();
        assert!(bytes == expected && put.into_output().into_inner() == expected);

        let pieces = bytes.slice(..101).chain(bytes.slice(101..102)).chain(bytes.slice(102..));
        assert!(script::decode(&calls, &mut Decoder::new(BufInput::new(pieces), &preset)) == calls);
        assert!(script::decode(&calls, &mut Decoder::new(bytes, &preset)) == calls);
    }
}

#[test]
fn a_ring_sends_bytes_although_a_word_stays_open() {
    let has_ring = |preset: &&Preset| preset.mux().ring().or(preset.mux().bin_ring()).is_some();
    for preset in each_mux().iter().filter(has_ring) {
        let mut encoder = Encoder::new(WriteOutput::new(Vec::new()), preset);
        encoder.encode_terminate(false);
        (0..100_000).for_each(|value| encoder.encode_bypass_bits(value, 8));
        assert!(encoder.output_mut().get_mut().len() > 97_000);
    }
}

#[test]
fn a_failing_writer_is_reported() {
    for preset in each_mux() {
        let mut room = [0; 100];
        let mut encoder = Encoder::new(WriteOutput::new(&mut room[..]), &preset);
        script::encode(&script::random(4, 20_000, true), &mut encoder);
        assert_eq!(encoder.finish().unwrap_err().kind(), ErrorKind::Io);
    }
}
