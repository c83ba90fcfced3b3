//! The streams of each released format version, which every later release must decode.
//!
//! `GOLDEN=add cargo test --test golden` writes those that are missing. It never changes one.
#![cfg(feature = "json")]

mod bin_ring;
#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "cli")]
mod container;
#[cfg(feature = "cli")]
mod containers_of_arrays;
#[cfg(feature = "cli")]
mod containers_v2;

#[path = "../common"]
mod common {
    #[cfg(feature = "cli")]
    pub mod array_decoder;
    #[cfg(feature = "cli")]
    pub mod frames;
    #[cfg(feature = "cli")]
    pub mod sandbox;
    #[cfg_attr(not(feature = "threads"), allow(dead_code))]
    pub mod stranger;
}

use common::*;
use pipecoder::baseline::MultiplicationFree;
use pipecoder::mcoder::MCoder;
use pipecoder::pipe::{Mux, Preset};
use pipecoder::trace::{EventKind, Trace};
use pipecoder::{BinDecoder, BinEncoder, Context, Engine, Probability};
use serde_json::Value;
use std::path::Path;
use stranger::Stranger;

fn golden(name: &str, make: impl FnOnce() -> Vec<u8>) -> Vec<u8> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden/streams").join(name);
    if std::env::var_os("GOLDEN").is_some_and(|mode| mode == "add") && !path.exists() {
        // Two tests may make the same stream, and neither must read half of it. The crate `tempfile`
        // does not link with every C library for WASI.
        let unfinished = path.with_file_name(format!(".{:?}", std::thread::current().id()));
        std::fs::write(&unfinished, make()).unwrap();
        std::fs::rename(unfinished, &path).unwrap();
    }
    std::fs::read(&path).unwrap_or_else(|error| panic!("{name}: {error}"))
}

fn published_preset(name: &str) -> Value {
    let path = format!("{}/presets/{name}.json", env!("CARGO_MANIFEST_DIR"));
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

fn source() -> Trace {
    Trace::parse(&golden("source.trace", || Trace::generate(1, 9000).to_bytes())).unwrap()
}

/// Bins at every level of probability.
fn sweep() -> impl Iterator<Item = (u16, bool)> {
    (0..4096u32)
        .map(|index| (index * 2473 % 4096 * 16) as u16)
        .zip(0u32..)
        .map(|(ones, index)| (ones, (index.wrapping_mul(0x9E37_79B1) >> 16) < ones.into()))
}

/// The source's segments, then the sweep. Encoders must also go on writing exactly this.
fn check_stream(name: &str, engine: &impl Engine) -> Vec<u8> {
    let (trace, mut written) = (source(), Vec::new());
    let mut encoder = engine.encoder(&mut written);
    trace.encode(&mut encoder).unwrap();
    sweep().for_each(|(ones, bin)| encoder.encode_with(Probability::new(ones), bin));
    encoder.finish().unwrap();
    drop(encoder);
    let bytes = golden(&format!("{name}.raw"), || written.clone());

    let (mut decoder, mut bins) = (engine.decoder(&bytes[..]), vec![false; trace.bin_count()]);
    let used = trace.decode(&mut decoder, &mut bins).unwrap();
    assert!(
        trace.bins().eq(bins)
            && sweep().all(|(ones, bin)| decoder.decode_with(Probability::new(ones)) == bin),
        "{name}"
    );
    assert!(used + decoder.finish().unwrap() == bytes.len() && written == bytes, "{name}");
    written
}

fn check_with_stranger(preset: &Value, mut bytes: &[u8]) {
    for segment in source().segments() {
        let mut decoder = Stranger::new(preset, bytes).unwrap();
        let mut contexts =
            Vec::from_iter(segment.contexts().iter().map(|context| context.to_byte()));
        for event in segment.events() {
            let bin = match event.kind() {
                EventKind::Context(index) => decoder.context(&mut contexts[usize::from(index)]),
                EventKind::Bypass => decoder.bypass(1).map(|bit| bit == 1),
                EventKind::Terminate => decoder.terminate(),
            };
            assert_eq!(bin, Some(event.bin()));
        }
        bytes = &bytes[decoder.used..];
    }
    let mut decoder = Stranger::new(preset, bytes).unwrap();
    assert!(
        sweep().all(|(ones, bin)| decoder.explicit(ones) == Some(bin))
            && decoder.used == bytes.len()
    );
}

#[test]
fn every_preset_with_every_multiplexer() {
    let muxes = [Mux::chunked(), Mux::interleaved(), Mux::partitioned()]
        .map(|mux| (mux.kind().name(), mux));
    let others = [
        ("wide-chunks", Mux::chunked().with_chunk_bits(72)),
        ("threshold", Mux::chunked().with_threshold(45)),
        ("chunk-ring", Mux::chunked().with_chunk_bits(8).with_ring(12)),
        ("word-ring", Mux::interleaved().with_ring(12)),
    ];
    // `stream` has the codes of `default`.
    for name in Preset::names().filter(|&name| name != "stream") {
        let (named, mut file) = (Preset::named(name).unwrap(), published_preset(name));
        for &(label, mux) in muxes.iter().chain(others.iter().filter(|_| name == "default")) {
            let preset = named.with_mux(mux).unwrap();
            file["mux"] = serde_json::from_str::<Value>(&preset.to_json()).unwrap()["mux"].take();
            check_with_stranger(&file, &check_stream(&format!("{name}-{label}"), &preset));
        }
    }
}

#[cfg(feature = "cli")]
#[test]
fn presets_never_change() {
    let line = |name: &str| {
        format!("{name} {:08x}\n", crc32fast::hash(published_preset(name).to_string().as_bytes()))
    };
    let frozen = String::from_utf8(golden("presets.txt", || {
        Preset::names().map(line).collect::<String>().into()
    }))
    .unwrap();
    assert_eq!(
        frozen.lines().map(|known| line(known.split(' ').next().unwrap())).collect::<String>(),
        frozen
    );
}

#[test]
fn the_other_engines() {
    check_stream("m", &MCoder);
    check_stream("mul-free", &MultiplicationFree);
}

#[cfg(feature = "threads")]
#[test]
fn the_index() {
    use pipecoder::slices::{self, Index};

    let bytes = golden("slices.raw", || {
        let mut bytes = Vec::new();
        let code = |count, encoder: &mut pipecoder::pipe::Encoder<_>| {
            (0..70 * count).for_each(|value| encoder.encode_bypass_bits(value as u32, 8));
            Ok(())
        };
        slices::encode(&Preset::fast(), 3, &mut bytes, code).map(|_| bytes).unwrap()
    });
    let index = Index::parse(&bytes).unwrap();
    let right = index.decode(&Preset::fast(), |count, decoder| {
        Ok((0..70 * count as u32).all(|value| decoder.decode_bypass_bits(8) == value))
    });
    assert_eq!(right.unwrap(), [true; 3]);
    assert!(
        stranger::segments(&bytes)
            .unwrap()
            .into_iter()
            .eq((0..3).filter_map(|number| index.segment(number)))
    );
}

/// The example of `docs/format.md`.
#[test]
fn the_worked_example() {
    let states = [
        (15, false),
        (0, true),
        (15, true),
        (10, false),
        (0, false),
        (15, false),
        (10, false),
        (0, true),
        (15, false),
    ];
    let expected: [(Mux, &[u8]); 3] = [
        (Mux::chunked(), &[0x05, 0x05, 0x00]),
        (Mux::interleaved(), &[0x4D]),
        (Mux::partitioned(), &[1, 0, 1, 1, 0, 0, 0, 0, 0x05, 0x00, 0x05]),
    ];
    for (mux, bytes) in expected {
        let mut encoder =
            Preset::named("systematic").unwrap().with_mux(mux).unwrap().encoder(Vec::new());
        states.iter().for_each(|&(state, bin)| {
            encoder.encode(&mut Context::new(state, false).unwrap(), bin)
        });
        encoder.finish().unwrap();
        assert_eq!(encoder.output(), bytes);
    }
}
