//! A producer and a consumer at the two ends of a pipe, with one endless segment between them.
//!
//! The producer codes a sensor's readings in packets, and calls `send_ready` after each. The
//! consumer decodes them as the bytes arrive. Neither ever holds more than the ring.

use pipecoder::binarize::{IntegerCode, UnaryExpGolomb};
use pipecoder::io::{ReadInput, WriteOutput};
use pipecoder::pipe::{Decoder, Encoder, Preset};
use pipecoder::{BinDecoder, BinEncoder, Context, Result};
use std::io::{Read, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

const PACKETS: u64 = 200;
const READINGS_PER_PACKET: u64 = 500;
const CODE: UnaryExpGolomb = UnaryExpGolomb::H264_LEVEL;

/// Stands in for a sensor: small numbers, and now and then a large one.
fn reading(index: u64) -> u64 {
    let noise = index
        .wrapping_mul(0x9E37_79B9_7F4A_7C15)
        .rotate_left(29)
        .wrapping_mul(0xD6E8_FEB8_6659_FD93);
    u64::from(noise.leading_zeros()).pow(2)
}

fn produce(pipe: impl Write, after_packet: impl Fn(u64)) -> Result<usize> {
    let mut encoder = Encoder::new(WriteOutput::new(pipe), &Preset::stream());
    let mut contexts = [Context::default(); 4];
    for packet in 0..PACKETS {
        encoder.encode_terminate(false);
        let end = (packet + 1) * READINGS_PER_PACKET;
        for index in end - READINGS_PER_PACKET..end {
            CODE.encode(&mut encoder, &mut contexts, reading(index))?;
        }
        // The last few words stay open, since closing them would cost bytes. To get every reading
        // out now, call `finish` here and in the consumer instead, and keep the contexts.
        encoder.send_ready()?;
        after_packet(end);
    }
    encoder.encode_terminate(true);
    encoder.finish()
}

fn consume(pipe: impl Read, received: &AtomicU64) -> Result<usize> {
    let mut decoder = Decoder::new(ReadInput::new(pipe), &Preset::stream());
    let mut contexts = [Context::default(); 4];
    // A pipe that breaks gives arbitrary bins, so the loop must also ask for the error.
    while !decoder.decode_terminate() && decoder.error().is_none() {
        for _ in 0..READINGS_PER_PACKET {
            let value = CODE.decode(&mut decoder, &mut contexts)?;
            assert!(value == reading(received.fetch_add(1, Relaxed)) || decoder.error().is_some());
        }
    }
    decoder.finish()
}

fn main() -> Result<()> {
    let ((reader, writer), received) = (std::io::pipe()?, AtomicU64::new(0));
    let wait_for_the_sensor = |produced| {
        std::thread::sleep(Duration::from_millis(1));
        if produced % (40 * READINGS_PER_PACKET) == 0 {
            println!("{produced:6} readings produced, {:6} received", received.load(Relaxed));
        }
    };
    let (sent, used) = std::thread::scope(|scope| {
        let consumer = scope.spawn(|| consume(reader, &received));
        (produce(writer, wait_for_the_sensor), consumer.join().expect("the readings are the same"))
    });
    let (sent, used) = (sent?, used?);
    assert_eq!((used, received.into_inner()), (sent, PACKETS * READINGS_PER_PACKET));
    println!("{} readings in {sent} bytes", PACKETS * READINGS_PER_PACKET);
    Ok(())
}
