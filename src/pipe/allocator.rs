//! The allocator, which picks the coder for a context's state or an explicit probability.
//!
//! Single bins use tables, in which one look-up gives both the coder and the context's next state.
//! Batches use [`Intervals`], the same map as comparisons, which vectorise.

use super::ContextWord;
use super::batch::KeyRange;
use crate::mux::LPS;
use crate::simd::ROW;
use crate::{Context, Probability};
use alloc::vec::Vec;

/// What coding one bin with a context does.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(2))]
pub(super) struct EncodeStep {
    pub next: Context,
    pub symbol: u8,
}

/// Both successors load before the bin is known.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(4))]
pub(super) struct DecodeStep {
    pub coder: u8,
    pub after_mps: Context,
    pub after_lps: Context,
}

/// Tables by context byte cover all 256 bytes, so that indexing needs no bounds check.
#[derive(Clone, Debug)]
pub(super) struct Allocator {
    /// By context, then bin.
    pub encode_steps: [[EncodeStep; 2]; 256],
    /// By context.
    pub decode_steps: [DecodeStep; 256],
    /// By context: the words after an MPS and after an LPS.
    pub word_steps: [[ContextWord; 2]; 256],
    /// By [`Probability::level`].
    pub levels: [u8; 256],
    /// The coder of terminate bins.
    pub terminate: u8,
}

impl Allocator {
    pub fn new(states: &[u8; Context::STATES], levels: [u8; 256]) -> Self {
        let mut allocator = Self {
            encode_steps: [[Default::default(); _]; _],
            decode_steps: [Default::default(); _],
            word_steps: [[ContextWord::new(Context::default(), 0); _]; _],
            levels,
            terminate: states[Context::STATES - 1],
        };
        for context in Context::all() {
            let (byte, mps) = (usize::from(context.to_byte()), context.mps());
            let coder = states[usize::from(context.state())];
            let step =
                |bin| EncodeStep { next: context.after(bin), symbol: symbol(coder, bin != mps) };
            allocator.encode_steps[byte] = [false, true].map(step);
            let [after_mps, after_lps] = [mps, !mps].map(|bin| context.after(bin));
            allocator.decode_steps[byte] = DecodeStep { coder, after_mps, after_lps };
            let word = |next: Context| ContextWord::new(next, states[usize::from(next.state())]);
            allocator.word_steps[byte] = [after_mps, after_lps].map(word);
        }
        allocator
    }

    #[inline(always)]
    pub fn coder_for(&self, probability: Probability) -> u8 {
        self.levels[usize::from(probability.level())]
    }

    #[inline(always)]
    pub fn encode_step(&self, context: Context, bin: bool) -> EncodeStep {
        self.encode_steps[usize::from(context.to_byte())][usize::from(bin)]
    }

    pub fn intervals(&self) -> Intervals {
        let mut intervals: Vec<_> = (0..Probability::LEVELS as u8).zip(self.levels).collect();
        intervals.dedup_by_key(|&mut (_, coder)| coder);
        let start = |level| Probability::start_of_level(level);
        let is_coarse = intervals.iter().all(|&(level, _)| start(level) % 256 == 0);
        let key = |level: u8| if is_coarse { (start(level) >> 8) as i8 } else { signed(level) };
        let last_keys = intervals[1..].iter().map(|&(level, _)| key(level) - 1).chain([i8::MAX]);
        let range = |(&(_, coder), last_key)| KeyRange { coder, last_key };
        let coders = intervals.iter().fold(0u32, |seen, &(_, coder)| seen | 1 << coder);
        Intervals {
            starts: intervals.iter().map(|&(level, coder)| (start(level), coder)).collect(),
            is_coarse,
            ranges: intervals.iter().zip(last_keys).map(range).collect(),
            is_one_to_one: coders.count_ones() as usize == intervals.len(),
        }
    }
}

#[inline(always)]
pub(super) fn symbol(coder: u8, is_lps: bool) -> u8 {
    coder | (u8::from(is_lps) * LPS)
}

/// Vectors compare signed bytes, so this keeps the order.
#[inline(always)]
fn signed(level: u8) -> i8 {
    (level ^ 0x80) as i8
}

/// The map from probabilities to coders as comparisons, which vectorise where look-ups would not.
#[derive(Debug, PartialEq)]
pub(super) struct Intervals {
    /// The lowest LPS probability and the coder of each, rising.
    pub starts: Vec<(u16, u8)>,
    /// Whether a probability's high byte decides. That is then the key, and otherwise its level.
    is_coarse: bool,
    pub ranges: Vec<KeyRange>,
    /// Whether no coder has two intervals.
    pub is_one_to_one: bool,
}

impl Intervals {
    /// Each probability's key, and its high byte, whose top bit is the MPS.
    #[inline(always)]
    pub fn keys(&self, probabilities: &[Probability; ROW]) -> ([u8; ROW], [u8; ROW]) {
        let (mut keys, mut highs) = ([0; ROW], [0; ROW]);
        for place in 0..ROW {
            highs[place] = (probabilities[place].get() >> 8) as u8;
        }
        if self.is_coarse {
            for place in 0..ROW {
                keys[place] = highs[place] ^ (highs[place] as i8 >> 7) as u8;
            }
        } else {
            for place in 0..ROW {
                keys[place] = signed(probabilities[place].level()) as u8;
            }
        }
        (keys, highs)
    }

    /// Each probability's coder, with [`LPS`] added where a 0 would be the LPS.
    #[inline(always)]
    pub fn allocate(&self, probabilities: &[Probability; ROW]) -> [u8; ROW] {
        let ((keys, highs), mut coders) = (self.keys(probabilities), [self.ranges[0].coder; ROW]);
        for pair in self.ranges.windows(2) {
            let (below, coder) = (pair[0].last_key, pair[1].coder);
            for place in 0..ROW {
                coders[place] = if keys[place] as i8 > below { coder } else { coders[place] };
            }
        }
        for place in 0..ROW {
            coders[place] |= highs[place] & LPS;
        }
        coders
    }
}
