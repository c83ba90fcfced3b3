//! The PIPE coder, against its plain twin and a stranger's decoder.
#![cfg(all(feature = "json", feature = "bytes"))]

mod batches;
mod context_words;
mod edges;
mod kernels;
mod rings;
mod round_trips;
mod streaming;
#[cfg(feature = "threads")]
mod threads;

#[path = "../common"]
mod common {
    pub mod script;
    pub mod settings;
    #[cfg_attr(not(feature = "threads"), allow(dead_code))]
    pub mod stranger;
    pub mod twin;
}

use common::{script, settings, stranger, twin};
use pipecoder::BinEncoder;
use pipecoder::pipe::{Encoder, Mux, Preset};
use proptest::test_runner::{Config, RngSeed};

/// An emulator is a dozen times as slow, so with `EMULATED` set only the first fifth of the cases run.
fn seeded(cases: u32) -> Config {
    let cases = if std::env::var_os("EMULATED").is_some() { cases / 5 } else { cases };
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// One segment of `calls`.
fn encoded(preset: &Preset, calls: &[script::Call]) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new(), preset);
    script::encode(calls, &mut encoder);
    assert_eq!(encoder.finish().unwrap(), encoder.output().len());
    encoder.into_output()
}

/// The default codes with a multiplexer for each path through the library.
fn each_mux() -> [Preset; 11] {
    [
        Mux::chunked(),
        Mux::chunked().with_chunk_bits(64),
        Mux::chunked().with_chunk_bits(16).with_threshold(40),
        Mux::chunked().with_chunk_bits(8192).with_threshold(20_000),
        Mux::chunked().with_chunk_bits(8).with_ring(16),
        Mux::chunked().with_ring(512),
        Mux::chunked().with_bin_ring(50),
        Preset::stream().mux(),
        Mux::interleaved(),
        Mux::interleaved().with_ring(8),
        Mux::partitioned(),
    ]
    .map(|mux| Preset::default().with_mux(mux).unwrap())
}
