//! The trace loop in C, which calls the library's C interface for each bin.

use crate::race::{Contender, Entry};
use crate::traces::check_and_spoil;
use pipecoder::trace::{Event, Trace};
use pipecoder::{Context, Result};
use std::ffi::{CStr, c_char};

/// The C loop's view of a segment.
#[repr(C)]
struct Segment {
    states: *const Context,
    state_count: usize,
    events: *const Event,
    count: usize,
}

unsafe extern "C" {
    fn encode_through_c(
        preset: *const c_char,
        segments: *const Segment,
        count: usize,
        output: *mut u8,
        room: usize,
    ) -> usize;
    fn decode_through_c(
        preset: *const c_char,
        segments: *const Segment,
        count: usize,
        input: *const u8,
        length: usize,
        bins: *mut bool,
    );
}

struct ThroughC<'a> {
    trace: &'a Trace,
    preset: &'static CStr,
    segments: Vec<Segment>,
    buffer: Vec<u8>,
    decoded: Vec<bool>,
}

/// A name of no preset gives the M coder.
pub fn entry<'a>(trace: &'a Trace, preset: &'static CStr) -> Entry<'a> {
    let segments = trace.segments().iter().map(|segment| {
        let (states, events) = (segment.contexts(), segment.events());
        Segment {
            states: states.as_ptr(),
            state_count: states.len(),
            events: events.as_ptr(),
            count: events.len(),
        }
    });
    let (buffer, decoded) = (vec![0; 2 * trace.bin_count()], vec![false; trace.bin_count()]);
    let name = format!("{}, from C", preset.to_string_lossy());
    (name, Box::new(ThroughC { trace, preset, segments: segments.collect(), buffer, decoded }))
}

impl Contender for ThroughC<'_> {
    fn encode(&mut self, stream: &mut Vec<u8>) -> Result<()> {
        let Self { preset, segments, buffer, .. } = self;
        // SAFETY: the segments point into the borrowed trace, and the buffer has its stated room.
        let length = unsafe {
            encode_through_c(
                preset.as_ptr(),
                segments.as_ptr(),
                segments.len(),
                buffer.as_mut_ptr(),
                buffer.len(),
            )
        };
        stream.extend_from_slice(&buffer[..length]);
        Ok(())
    }

    fn decode(&mut self, stream: &[u8]) -> Result<()> {
        let Self { preset, segments, decoded, .. } = self;
        // SAFETY: as above, and `decoded` has a place for each event, which gets 0 or 1.
        unsafe {
            decode_through_c(
                preset.as_ptr(),
                segments.as_ptr(),
                segments.len(),
                stream.as_ptr(),
                stream.len(),
                decoded.as_mut_ptr(),
            )
        };
        Ok(())
    }

    fn check(&mut self) -> bool {
        check_and_spoil(&mut self.decoded, self.trace.bins())
    }
}
