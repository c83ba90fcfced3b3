//! x264's encoder and FFmpeg's decoder. Each checks the other, and both the M coder's length.

use crate::race::{Contender, Entry};
use crate::traces::check_and_spoil;
use pipecoder::trace::{Event, Trace};
use pipecoder::{Context, Result, mcoder};

const PADDING: usize = 64;

unsafe extern "C" {
    fn encode_with_x264(
        states: *const Context,
        state_count: usize,
        events: *const Event,
        count: usize,
        output: *mut u8,
        room: usize,
    ) -> usize;
    fn decode_with_ffmpeg(
        states: *const Context,
        state_count: usize,
        events: *const Event,
        count: usize,
        input: *const u8,
        length: usize,
        bins: *mut bool,
    );
}

struct Assembly<'a> {
    trace: &'a Trace,
    /// The segments from byte 1 on, with padding after them.
    buffer: Vec<u8>,
    lengths: Vec<usize>,
    expected_len: usize,
    decoded: Vec<bool>,
}

pub fn entry(trace: &Trace) -> Result<Entry<'_>> {
    assert!(
        trace.segments().iter().all(|segment| segment.contexts().len() <= 1024),
        "x264 has 1024 contexts"
    );
    assert!(
        is_x86_feature_detected!("bmi2") && is_x86_feature_detected!("lzcnt"),
        "x264's coder needs BMI2"
    );
    let buffer = vec![0; 1 + mcoder::max_encoded_len(trace.bin_count()) + PADDING];
    let expected_len = trace.encode(&mut mcoder::Encoder::new(Vec::new()))?;
    let decoded = vec![false; trace.bin_count()];
    Ok((
        "x264/ffmpeg".into(),
        Box::new(Assembly { trace, buffer, lengths: Vec::new(), expected_len, decoded }),
    ))
}

impl Contender for Assembly<'_> {
    fn encode(&mut self, stream: &mut Vec<u8>) -> Result<()> {
        self.lengths.clear();
        let mut end = 1;
        for segment in self.trace.segments() {
            let (states, events, room) =
                (segment.contexts(), segment.events(), self.buffer.len() - end);
            // SAFETY: `entry` checked the CPU and the contexts, and gave the buffer the worst-case
            // size and a byte in front. A segment has at least its terminate bin.
            let length = unsafe {
                let output = self.buffer.as_mut_ptr().add(end);
                encode_with_x264(
                    states.as_ptr(),
                    states.len(),
                    events.as_ptr(),
                    events.len(),
                    output,
                    room,
                )
            };
            self.lengths.push(length);
            end += length;
        }
        // Only its length is used.
        stream.resize(end - 1, 0);
        Ok(())
    }

    fn decode(&mut self, _: &[u8]) -> Result<()> {
        let (mut start, mut done) = (1, 0);
        for (segment, &length) in self.trace.segments().iter().zip(&self.lengths) {
            let (states, events) = (segment.contexts(), segment.events());
            let (input, bins) = (&self.buffer[start..], &mut self.decoded[done..][..events.len()]);
            // SAFETY: the input is padded, and `bins` has a place for each event, which gets 0 or 1.
            unsafe {
                decode_with_ffmpeg(
                    states.as_ptr(),
                    states.len(),
                    events.as_ptr(),
                    events.len(),
                    input.as_ptr(),
                    length + 2,
                    bins.as_mut_ptr(),
                );
            }
            (start, done) = (start + length, done + events.len());
        }
        Ok(())
    }

    fn check(&mut self) -> bool {
        check_and_spoil(&mut self.decoded, self.trace.bins())
            && self.lengths.iter().sum::<usize>() == self.expected_len
    }
}
