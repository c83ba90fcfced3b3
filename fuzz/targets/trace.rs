//! The parser of traces.
#![no_main]

use pipecoder::trace::{Recorder, Trace};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let layout = Trace::parse_layout(data);
    let Ok(trace) = Trace::parse(data) else { return };
    assert!(
        trace.to_bytes() == data && layout.unwrap().bin_count() as u64 == trace.statistics().bins
    );
    let mut recorder = Recorder::new();
    trace.encode(&mut recorder).unwrap();
    assert!(recorder.to_trace().unwrap().bins().eq(trace.bins()));
});
