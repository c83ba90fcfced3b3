//! Tests on the real traces in the folder that `PIPECODER_DATA` names.

use pipecoder::trace::{Player, Trace};
use pipecoder::{BinDecoder, BinEncoder, mcoder};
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
