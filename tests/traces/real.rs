//! Tests on the real traces in the folder that `PIPECODER_DATA` names.

use pipecoder::cost::{Counter, Rates};
use pipecoder::pipe::{self, Mux, Preset};
use pipecoder::trace::{Player, Statistics, Trace};
use pipecoder::{BinDecoder, BinEncoder, Engine, mcoder};
use std::path::PathBuf;

/// Every trace with its file name.
pub fn traces() -> Vec<(String, Trace)> {
    let data =
        std::env::var_os("PIPECODER_DATA").expect("PIPECODER_DATA must name the data folder");
    let mut traces = Vec::new();
    for entry in std::fs::read_dir(PathBuf::from(data).join("traces")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "bins") {
            let bytes = std::fs::read(&path).unwrap();
            let trace = Trace::parse(&bytes).unwrap();
            assert!(trace.to_bytes() == bytes);
            traces.push((path.file_name().unwrap().to_string_lossy().into_owned(), trace));
        }
    }
    assert!(!traces.is_empty(), "the data folder has no traces");
    traces
}

#[test]
#[ignore = "needs PIPECODER_DATA"]
fn the_m_coder_is_bit_exact() {
    let mut player = Player::new();
    for (name, trace) in traces() {
        for segment in trace.segments() {
            let reference = segment.reference();
            let mut decoder = mcoder::Decoder::new(reference);
            let mut bins = vec![false; segment.events().len()];
            player.decode(segment, &mut decoder, &mut bins);
            assert_eq!(decoder.finish().unwrap(), reference.len(), "{name}");
            assert!(segment.bins().eq(bins), "{name}");

            let mut encoder = mcoder::Encoder::new(Vec::new());
            player.encode(segment, &mut encoder);
            encoder.finish().unwrap();
            let mut bytes = encoder.into_output();
            if name.starts_with("h264") {
                // x264 may set the last bit of the padding.
                *bytes.last_mut().unwrap() |= reference.last().unwrap() & 1;
            }
            assert!(bytes == reference, "{name}");
        }
    }
}

#[test]
#[ignore = "needs PIPECODER_DATA"]
fn statistics_match_the_published_ones() {
    let (_, trace) = traces().into_iter().find(|(name, _)| name == "tiny-hevc.bins").unwrap();
    let counts = trace.statistics();
    assert_eq!((counts.segments, counts.bins, counts.reference_bytes), (5, 25_035, 2657));
    assert!((counts.ideal_bytes() - 2648.0).abs() < 1.0);
}

#[test]
#[ignore = "needs PIPECODER_DATA"]
fn every_preset_and_multiplexer_round_trips() {
    for (name, trace) in traces() {
        let mut bins = vec![false; trace.bin_count()];
        for mux in [Mux::chunked(), Mux::interleaved(), Mux::partitioned()] {
            for preset in
                Preset::names().map(|name| Preset::named(name).unwrap().with_mux(mux).unwrap())
            {
                let mut encoder = pipe::Encoder::new(Vec::new(), &preset);
                let size = trace.encode(&mut encoder).unwrap();
                let used = trace
                    .decode(&mut pipe::Decoder::new(&encoder.output()[..], &preset), &mut bins);
                assert!(
                    used.unwrap() == size && trace.bins().eq(bins.iter().copied()),
                    "{name} {preset:?}"
                );
                if (preset.name(), mux) == ("systematic", Mux::interleaved())
                    && !name.starts_with("tiny")
                {
                    assert!(
                        size as f64 <= 1.008 * trace.statistics().reference_bytes as f64,
                        "{name}"
                    );
                }
            }
        }
    }
}

fn long_traces() -> Vec<(String, Trace)> {
    let is_long = |counts: Statistics| counts.reference_bytes >= 3000 * counts.segments;
    let long =
        Vec::from_iter(traces().into_iter().filter(|(_, trace)| is_long(trace.statistics())));
    assert_eq!(long.len(), 5);
    long
}

fn size(trace: &Trace, engine: &impl Engine) -> f64 {
    trace.encode(&mut engine.encoder(Vec::new())).unwrap() as f64
}

#[test]
#[ignore = "needs PIPECODER_DATA"]
fn counted_bits_are_within_half_a_percent() {
    for (name, trace) in long_traces() {
        let presets = Preset::names().map(|name| Preset::named(name).unwrap());
        let engines = presets.map(|preset| (Rates::of(&preset), size(&trace, &preset)));
        for (rates, real) in engines.chain([(Rates::m_coder(), size(&trace, &mcoder::MCoder))]) {
            let counted = trace.encode(&mut Counter::new(&rates)).unwrap() as f64;
            println!("{name}: {:+.3}%", 100.0 * (counted / real - 1.0));
            assert!((counted / real - 1.0).abs() < 0.005, "{name}: {counted} for {real}");
        }
    }
}

#[test]
#[ignore = "needs PIPECODER_DATA"]
fn a_ring_of_512_bytes_costs_at_most_a_quarter_percent() {
    let no_ring = Mux::chunked().with_chunk_bits(8);
    for (name, trace) in long_traces() {
        for preset in [Preset::default(), Preset::named("systematic").unwrap()] {
            let [with, without] = [no_ring.with_ring(512), no_ring]
                .map(|mux| size(&trace, &preset.with_mux(mux).unwrap()));
            assert!(with <= 1.0025 * without, "{name}: {with} for {without}");
        }
    }
}
