//! Every engine on inputs and outputs that do the oddest things their traits allow.
#![cfg(all(feature = "std", feature = "bytes"))]

#[path = "common/script.rs"]
mod script;

use bytes::{Buf, BufMut};
use pipecoder::baseline::MultiplicationFree;
use pipecoder::binarize::{BitReader, BitWriter};
use pipecoder::io::{BufInput, BufMutOutput, ReadInput, SliceOutput, WriteOutput};
use pipecoder::mcoder::{self, MCoder};
use pipecoder::pipe::{self, Mux, Preset};
use pipecoder::{BinDecoder, BinEncoder, Engine, ErrorKind};
use script::Call;
use std::io::{self, BufRead, Read, Write};

/// A buffer whose chunk gets a new length with every advance, often below what was left of it.
struct Restless<'a> {
    bytes: &'a [u8],
    chunk: usize,
    random: fastrand::Rng,
}

impl<'a> Restless<'a> {
    fn new(bytes: &'a [u8], seed: u64) -> Self {
        Self { bytes, chunk: 32, random: fastrand::Rng::with_seed(seed) }
    }
}

impl Buf for Restless<'_> {
    fn remaining(&self) -> usize {
        self.bytes.len()
    }

    fn chunk(&self) -> &[u8] {
        &self.bytes[..self.chunk.min(self.bytes.len())]
    }

    fn advance(&mut self, count: usize) {
        self.bytes = &self.bytes[count..];
        if count > 0 {
            self.chunk = [1, 2, 3, 4, 7, 8, 9, 16, 40][self.random.usize(..9)];
        }
    }
}

/// Takes a few bytes at a time, with interruptions.
struct Reluctant(Vec<u8>, fastrand::Rng);

impl Write for Reluctant {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.1.usize(..5) {
            0 => Err(io::ErrorKind::Interrupted.into()),
            most => self.0.write(&bytes[..most.min(bytes.len())]),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct NotReady;

impl Read for NotReady {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::WouldBlock.into())
    }
}

/// Three segments of `calls`, and their length.
fn write(calls: &[Call], encoder: &mut impl BinEncoder) -> usize {
    let segment = |_| {
        script::encode(calls, encoder);
        encoder.finish().unwrap()
    };
    (0..3).map(segment).sum()
}

fn read(calls: &[Call], decoder: &mut impl BinDecoder) -> usize {
    let segment = |_| {
        assert!(script::decode(calls, decoder) == calls);
        decoder.finish().unwrap()
    };
    (0..3).map(segment).sum()
}

fn check(engine: &impl Engine) {
    for seed in 0..30 {
        let (calls, mut bytes) = (script::random(seed, 40 * seed as usize, true), Vec::new());
        let length = write(&calls, &mut engine.encoder(&mut bytes));

        let mut output = WriteOutput::new(Reluctant(Vec::new(), fastrand::Rng::with_seed(seed)));
        write(&calls, &mut engine.encoder(&mut output));
        assert!(output.into_inner().0 == bytes);
        let mut room = vec![0; length];
        let (first, second) = room.split_at_mut(length / 3);
        write(&calls, &mut engine.encoder(BufMutOutput::new(first.chain_mut(second))));
        assert!(room == bytes);

        bytes.extend(b"what follows");
        let mut buffer = Restless::new(&bytes, seed);
        assert_eq!(read(&calls, &mut engine.decoder(BufInput::new(&mut buffer))), length);
        assert_eq!(buffer.bytes, b"what follows");
        let reader = Restless::new(&bytes, seed).reader();
        assert_eq!(read(&calls, &mut engine.decoder(ReadInput::new(reader))), length);
    }
    let mut decoder = engine.decoder(ReadInput::new(NotReady));
    decoder.decode_bypass();
    assert_eq!(decoder.finish().unwrap_err().kind(), ErrorKind::Io);
}

#[test]
fn the_arithmetic_coders_take_any_buffer_reader_and_writer() {
    check(&MCoder);
    check(&MultiplicationFree);
}

#[test]
fn pipe_takes_any_buffer_reader_and_writer() {
    for mux in [
        Mux::chunked(),
        Mux::chunked().with_chunk_bits(64),
        Mux::chunked().with_chunk_bits(16).with_threshold(40),
        Mux::chunked().with_chunk_bits(8).with_ring(16),
        Mux::interleaved(),
        Mux::interleaved().with_ring(8),
        Mux::partitioned(),
    ] {
        check(&Preset::default().with_mux(mux).unwrap());
    }
}

#[test]
fn plain_bits_take_any_buffer() {
    let (calls, mut bytes) = (script::random(1, 2000, true), Vec::new());
    let length = write(&calls, &mut BitWriter::new(&mut bytes));
    assert_eq!(read(&calls, &mut BitReader::new(BufInput::new(Restless::new(&bytes, 1)))), length);
}

#[test]
fn raw_bytes_fit_between_segments() {
    let (calls, preset, mut room) = (script::random(2, 100, false), Preset::default(), [0; 2000]);
    let mut encoder = pipe::Encoder::new(SliceOutput::new(&mut room), &preset);
    for _ in 0..2 {
        write(&calls, &mut encoder);
        encoder.output_mut().extend_from_slice(b"raw\nline\n").unwrap();
    }
    let error = encoder.output_mut().extend_from_slice(&[0; 2000]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::OutputFull);
    let bytes = encoder.output().written();

    let mut from_reader = pipe::Decoder::new(ReadInput::new(bytes), &preset);
    let mut from_buffer = pipe::Decoder::new(BufInput::new(Restless::new(bytes, 2)), &preset);
    for _ in 0..2 {
        let (mut raw, mut line) = ([0; 4], String::new());
        read(&calls, &mut from_reader);
        from_reader.input_mut().read_exact(&mut raw).unwrap();
        from_reader.input_mut().read_line(&mut line).unwrap();
        assert_eq!((&raw, &line[..]), (b"raw\n", "line\n"));
        read(&calls, &mut from_buffer);
        assert_eq!(from_buffer.input_mut().get_mut().copy_to_bytes(9), &b"raw\nline\n"[..]);
    }
    assert!(from_reader.input_mut().get_mut().fill_buf().unwrap().is_empty());
}

#[test]
fn pcm_samples_come_through_a_reader() {
    let mut encoder = mcoder::Encoder::new(WriteOutput::new(Vec::new()));
    encoder.encode_terminate(true);
    encoder.output_mut().get_mut().extend(b"pcm");
    encoder.encode_bypass_bits(5, 3);
    encoder.finish().unwrap();
    let bytes = encoder.into_output().into_inner();

    let (mut decoder, mut samples) = (mcoder::Decoder::new(ReadInput::new(&bytes[..])), [0; 3]);
    assert!(decoder.decode_terminate());
    decoder.input_mut().read_exact(&mut samples).unwrap();
    assert_eq!((&samples, decoder.decode_bypass_bits(3)), (b"pcm", 5));
    assert_eq!(decoder.finish().unwrap(), 4);
}
