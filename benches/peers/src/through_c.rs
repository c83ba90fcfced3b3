//! The trace loop in C, around the library's C interface.

use crate::race::{Contender, Entry};
use crate::traces::check_and_spoil;
use pipecoder::trace::{Event, Trace};
use pipecoder::{Context, Result};
use std::ffi::{CStr, c_char, c_int};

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
        is_inline: c_int,
        segments: *const Segment,
        count: usize,
        output: *mut u8,
        room: usize,
    ) -> usize;
    fn decode_through_c(
        preset: *const c_char,
        is_inline: c_int,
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
    is_inline: bool,
    segments: Vec<Segment>,
    buffer: Vec<u8>,
    decoded: Vec<bool>,
}

/// x264 and FFmpeg, and then the library's ways to be called from C.
pub fn entries(trace: &Trace) -> Result<Vec<Entry<'_>>> {
    let mut entries = vec![crate::assembly::entry(trace)?];
    entries.extend([c"default", c"fast", c"stream", c"m"].map(|preset| entry(trace, preset, true)));
    entries.extend([c"default", c"fast", c"m"].map(|preset| entry(trace, preset, false)));
    Ok(entries)
}

/// A name of no preset gives the M coder.
fn entry<'a>(trace: &'a Trace, preset: &'static CStr, is_inline: bool) -> Entry<'a> {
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
    let name =
        format!("{}, {}", preset.to_string_lossy(), if is_inline { "inline" } else { "calls" });
    (
        name,
        Box::new(ThroughC {
            trace,
            preset,
            is_inline,
            segments: segments.collect(),
            buffer,
            decoded,
        }),
    )
}

impl Contender for ThroughC<'_> {
    fn encode(&mut self, stream: &mut Vec<u8>) -> Result<()> {
        let Self { preset, segments, buffer, .. } = self;
        // SAFETY: the segments point into the borrowed trace, and the buffer has its stated room.
        let length = unsafe {
            encode_through_c(
                preset.as_ptr(),
                self.is_inline.into(),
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
                self.is_inline.into(),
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
