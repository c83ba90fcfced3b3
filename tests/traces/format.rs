//! The file format, replay and the generated source.

use pipecoder::trace::{Event, Segment, Trace};
use pipecoder::{Context, ErrorKind, mcoder};

const FILE: &[u8] = b"BINTRACE\x01\0\0\0\x01\0\0\0\x02\0\0\0\x04\0\0\0\x01\0\0\0\
    \x00\x7D\x03\x00\xFE\xFF\xFC\xFF\xFD\xFF\xAB";

fn changed(at: usize, bytes: &[u8]) -> Vec<u8> {
    [&FILE[..at], bytes, &FILE[at + bytes.len()..]].concat()
}

#[test]
fn a_file_written_out_by_hand_parses() {
    let contexts = vec![Context::default(), Context::new(62, true).unwrap()];
    let events = vec![
        Event::context(1, true).unwrap(),
        Event::bypass(false),
        Event::terminate(false),
        Event::terminate(true),
    ];
    let trace = Trace::new(vec![Segment::new(contexts, events, vec![0xAB]).unwrap()]).unwrap();
    assert_eq!(Trace::parse(FILE).unwrap(), trace);
    assert_eq!(trace.to_bytes(), FILE);
    let counts = trace.statistics();
    assert_eq!((counts.bypass_bins, counts.terminate_bins, counts.states[62].bins), (1, 2, 1));
}

#[test]
fn bad_files_name_their_fault() {
    for (bytes, kind, words) in [
        (changed(0, b"b"), ErrorKind::Corrupt, "BINTRACE"),
        (changed(8, &[2]), ErrorKind::Corrupt, "version 2"),
        (changed(12, &[0xFF; 4]), ErrorKind::LimitExceeded, "segments"),
        (changed(12, &[0xFF, 0xFF, 0xFF]), ErrorKind::Truncated, "segment 1"),
        (changed(16, &[0xFF; 4]), ErrorKind::Truncated, "contexts"),
        (changed(20, &[0xFF; 4]), ErrorKind::Truncated, "events"),
        (changed(24, &[0xFF; 4]), ErrorKind::Truncated, "reference"),
        (changed(29, &[126]), ErrorKind::Corrupt, "126"),
        (changed(30, &[4]), ErrorKind::Corrupt, "context 2"),
        (changed(34, &[0xFD]), ErrorKind::Corrupt, "early"),
        (changed(36, &[0xFC]), ErrorKind::Corrupt, "does not end"),
        ([FILE, &[0]].concat(), ErrorKind::Corrupt, "follow"),
    ] {
        let error = Trace::parse(&bytes).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(words), "{error}");
    }
    for length in 8..FILE.len() {
        assert_eq!(Trace::parse(&FILE[..length]).unwrap_err().kind(), ErrorKind::Truncated);
    }
}

#[test]
fn a_layout_ignores_every_bin_value() {
    let flipped = changed(30, b"\x02\x00\xFF\xFF\xFD\xFF\xFC\xFF\x00");
    assert_eq!(Trace::parse_layout(&flipped).unwrap(), Trace::parse_layout(FILE).unwrap());
}

#[test]
fn a_replay_round_trips() {
    let trace = Trace::generate(5, 500_000);
    let mut encoder = mcoder::Encoder::new(Vec::new());
    let length = trace.encode(&mut encoder).unwrap();
    let layout = Trace::parse_layout(&trace.to_bytes()).unwrap();
    let mut bins = vec![false; 500_000];
    let mut decoder = mcoder::Decoder::new(&encoder.output()[..]);
    assert_eq!(layout.decode(&mut decoder, &mut bins).unwrap(), length);
    assert!(trace.bins().eq(bins));
}

#[test]
fn the_generated_source_resembles_video() {
    let counts = Trace::generate(1, 1_000_000).statistics();
    let share = |count: u64| count as f64 / counts.bins as f64;
    assert!((0.24..0.31).contains(&share(counts.bypass_bins)));
    assert!((0.025..0.055).contains(&share(counts.states[0].bins)));
    assert!((0.02..0.06).contains(&share(counts.states[62].bins)));
    assert!((0.78..0.86).contains(&(8.0 * counts.ideal_bytes() / counts.bins as f64)));
    for bins in [0, 1, 2, 1000] {
        let trace = Trace::generate(2, bins);
        assert_eq!(Trace::parse(&trace.to_bytes()).unwrap().bin_count(), bins);
    }
    assert_ne!(Trace::generate(1, 100), Trace::generate(2, 100));
}
