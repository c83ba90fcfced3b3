//! The streams of each released format version, which every later release must decode.
//!
//! `GOLDEN=add cargo test --test golden` writes those that are missing. It never changes one.
#![cfg(feature = "cli")]

mod bin_ring;
mod container;
mod containers_v2;
#[path = "../common/frames.rs"]
mod frames;
#[path = "../common/sandbox.rs"]
mod sandbox;
#[path = "../common/stranger.rs"]
mod stranger;

use pipecoder::baseline::MultiplicationFree;
use pipecoder::mcoder::MCoder;
use pipecoder::pipe::{Mux, Preset};
use pipecoder::slices::{self, Index};
use pipecoder::trace::{EventKind, Trace};
use pipecoder::{BinDecoder, BinEncoder, Context, Engine, Probability};
use sandbox::Sandbox;
use serde_json::Value;
use std::path::Path;
use stranger::Stranger;

fn golden(name: &str, make: impl FnOnce() -> Vec<u8>) -> Vec<u8> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden/streams").join(name);
    if std::env::var_os("GOLDEN").is_some_and(|mode| mode == "add") && !path.exists() {
        let file = tempfile::NamedTempFile::new_in(path.parent().unwrap()).unwrap();
        std::fs::write(&file, make()).unwrap();
        file.persist(&path).unwrap();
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
fn the_other_engines_and_the_index() {
    check_stream("m", &MCoder);
    check_stream("mul-free", &MultiplicationFree);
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

fn picture(header: &str, length: usize, byte: impl Fn(usize) -> usize) -> Vec<u8> {
    header.bytes().chain((0..length).map(|at| byte(at) as u8)).collect()
}

#[test]
fn containers() {
    let sandbox = Sandbox::new();
    sandbox.write("own.json", Preset::fast().to_json().replace("fast", "own").as_bytes());
    let text =
        || (0..300).flat_map(|n| format!("{} squared is {}\n", n, n * n).into_bytes()).collect();
    let cases: [(&str, &str, Vec<u8>); 8] = [
        ("empty", "", Vec::new()),
        ("text", "", text()),
        ("text-m", "--engine m", text()),
        ("text-own", "--preset own.json", text()),
        ("text-ring", "--preset compact --ring 20", text()),
        (
            "colour",
            "",
            picture("P6 31 20 255\n", 1860, |at| {
                at % 93 * (1 + at % 3) + at / 93 * 3 + at * at % 7
            }),
        ),
        (
            "deep",
            "--preset fast",
            picture("P5 24 20 65535\n", 960, |at| {
                if at % 2 == 0 { at % 48 + at / 48 } else { at * at / 7 }
            }),
        ),
        (
            "flat",
            "",
            picture("P4 77 60\n", 600, |at| if at % 10 < at / 70 { 255 } else { at / 300 * 3 }),
        ),
    ];
    for (name, options, content) in cases {
        sandbox.write("in", &content);
        let file =
            golden(&format!("{name}.pipe"), || sandbox.ok(&format!("compress in -o - {options}")));
        sandbox.write("packed", &file);
        assert!(sandbox.ok("decompress packed -o -") == content, "{name}");
        assert!(name == "text-m" || container::content(&file) == Some(content), "{name}");
    }
}

#[test]
fn a_container_of_a_png() {
    let sandbox = Sandbox::new();
    let raster = picture("", 4 * 19 * 23, |at| at % 76 * 2 + at / 76 * (at % 4) + at * at % 11);
    let file = golden("alpha.pipe", || {
        let mut encoder =
            png::Encoder::new(std::fs::File::create(sandbox.path("in")).unwrap(), 19, 23);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_compression(png::Compression::NoCompression);
        encoder.write_header().unwrap().write_image_data(&raster).unwrap();
        sandbox.ok("compress in -o -")
    });
    sandbox.write("packed", &file);
    sandbox.ok("decompress packed -o out");
    let mut reader =
        png::Decoder::new(std::io::Cursor::new(sandbox.read("out"))).read_info().unwrap();
    let mut decoded = vec![0; raster.len()];
    reader.next_frame(&mut decoded).unwrap();
    assert!(
        decoded == raster && container::content(&file).unwrap()[33..][..raster.len()] == raster
    );
}

#[test]
fn streams_that_must_be_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("like", &source().to_bytes());
    let raw = [
        ("short", sandbox.ok("trace encode like -o - --preset fast")[..99].to_vec(), "truncated"),
        ("overrun", vec![0; 4], "partition ends"),
        ("padded-length", vec![0x80, 0, 0, 0, 0], "shortest form"),
    ];
    for (name, bytes, cause) in raw {
        sandbox.write("bad", &golden(&format!("refused-{name}.raw"), || bytes));
        sandbox.fails("trace decode bad --like like -o out --preset fast", 1, cause);
    }
    let header = || (b'H', vec![0]);
    let containers = [
        ("no-end", frames::sealed(1, &[header(), (b'S', vec![1])]), "truncated"),
        (
            "wrong-end",
            frames::sealed(1, &[header(), (b'S', vec![1]), (b'E', vec![0; 12])]),
            "checksum",
        ),
        ("two-headers", frames::sealed(1, &[header(), header()]), "out of place"),
    ];
    for (name, bytes, cause) in containers {
        sandbox.write("bad", &golden(&format!("refused-{name}.pipe"), || bytes));
        sandbox.fails("decompress bad -o out", 1, cause);
    }
}
