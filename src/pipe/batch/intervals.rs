//! From a row of probabilities to their coders.

use super::partitions::KeyRange;
use crate::Probability;
use crate::mux::LPS;
use crate::pipe::allocator::Allocator;
use crate::simd::ROW;
use alloc::vec::Vec;

/// Vectors compare signed bytes, so this keeps the order.
#[inline(always)]
fn signed(level: u8) -> i8 {
    (level ^ 0x80) as i8
}

/// The map from probabilities to coders as comparisons, which vectorise where look-ups would not.
#[derive(Debug, PartialEq)]
pub(in crate::pipe) struct Intervals {
    /// The lowest LPS probability and the coder of each, rising.
    pub starts: Vec<(u16, u8)>,
    /// Whether a probability's high byte decides. That is then the key, and otherwise its level.
    is_coarse: bool,
    pub(super) ranges: Vec<KeyRange>,
    /// Whether no coder has two intervals.
    pub is_one_to_one: bool,
}

impl Intervals {
    pub fn new(allocator: &Allocator) -> Self {
        let mut intervals: Vec<_> = (0..Probability::LEVELS as u8).zip(allocator.levels).collect();
        intervals.dedup_by_key(|&mut (_, coder)| coder);
        let start = |level| Probability::start_of_level(level);
        let is_coarse = intervals.iter().all(|&(level, _)| start(level) % 256 == 0);
        let key = |level: u8| if is_coarse { (start(level) >> 8) as i8 } else { signed(level) };
        let last_keys = intervals[1..].iter().map(|&(level, _)| key(level) - 1).chain([i8::MAX]);
        let range = |(&(_, coder), last_key)| KeyRange { coder, last_key };
        let coders = intervals.iter().fold(0u32, |seen, &(_, coder)| seen | 1 << coder);
        Self {
            starts: intervals.iter().map(|&(level, coder)| (start(level), coder)).collect(),
            is_coarse,
            ranges: intervals.iter().zip(last_keys).map(range).collect(),
            is_one_to_one: coders.count_ones() as usize == intervals.len(),
        }
    }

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
