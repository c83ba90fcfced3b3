//! Decodes a *span*, a stretch of one coder's bits, into packed bins. No other coder's bits lie
//! between them, so one load feeds several look-ups, and each look-up decodes several words.

use super::queue::Queue;
use crate::bits::{Packer, SLACK, low_bits, peek};
use crate::limits::{MAX_CODE_HEIGHT, MAX_SOURCE_HEIGHT};
use crate::simd::{Job, Simd};
use crate::v2v::decode_table::{DecodeTable, RUN_BINS, WIDE_BITS};

/// Look-ups for each load of code bits.
const STEPS: usize = 5;
const STEP_BITS: usize = STEPS * WIDE_BITS as usize;
/// Bytes that hold a round's bins.
const WINDOW: usize = 64;
const _: () = assert!(7 + STEPS * (RUN_BINS as usize) < 8 * WINDOW);

/// The size of a buffer in which decoding may stop at `goal` bins.
pub(super) const fn room_for(goal: usize) -> usize {
    (goal + MAX_SOURCE_HEIGHT as usize) / 8 + WINDOW + 3 * SLACK
}

/// The words to decode: from bit `position` on, those that start before `stop` and end by `end`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Span {
    pub position: usize,
    pub stop: usize,
    pub end: usize,
}

/// Appends a span's bins until there are `goal`. It returns the next position and the bins' end.
pub(super) struct DecodeSpan<'a> {
    pub table: &'a DecodeTable,
    pub code: &'a [u8],
    pub span: Span,
    pub bins: &'a mut [u8],
    pub packer: Packer,
    pub goal: usize,
}

impl Job for DecodeSpan<'_> {
    type Output = (usize, Packer);

    #[inline(always)]
    fn run(self, _: impl Simd) -> Self::Output {
        let Self { table, code, span: Span { mut position, stop, end }, bins, mut packer, goal } =
            self;
        let (stop, runs, is_identity) = (stop.min(end), table.runs(), table.is_identity());
        let wide = table.wide_runs();
        while packer.position < goal && position < stop {
            let (mut bits, start) = (peek(code, position), position);
            if position + STEP_BITS > stop {
                // Near the stop, a marker bit keeps the look-ups from seeing past it.
                let mut marked = Queue::new(bits, (stop - position) as u32).0;
                for _ in 0..STEPS {
                    let run = runs.of_marked(marked);
                    if run.is_empty() {
                        break;
                    }
                    packer.put(bins, run.bins(), run.bin_count());
                    marked >>= run.bit_count();
                    position += run.bit_count() as usize;
                }
            } else if is_identity {
                packer.put(bins, bits & low_bits(STEP_BITS as u32), STEP_BITS as u32);
                position += STEP_BITS;
            } else {
                // A window of fixed size saves the look-ups their bounds checks.
                let first = packer.take_bytes();
                let window = &mut bins[first..first + WINDOW + SLACK];
                for _ in 0..STEPS {
                    let (bit_count, run, bin_count) = wide.of(bits);
                    packer.position %= 8 * WINDOW;
                    packer.put(window, run, bin_count);
                    bits >>= bit_count;
                    position += bit_count as usize;
                }
                packer.position += 8 * first;
            }
            if position == start {
                // The next word is too long for the tables, or crosses the stop, or is not whole.
                let held = (end - position).min(MAX_CODE_HEIGHT as usize) as u32;
                let Some((length, pieces)) = table.word(bits, held) else { break };
                for piece in pieces.map(|piece| table.piece(piece)) {
                    packer.put(bins, piece.bins(), piece.bin_count());
                }
                position += length as usize;
            }
        }
        (position, packer)
    }
}
