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
    pub(super) is_coarse: bool,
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

    /// The comparisons, for a loop over rows.
    #[inline(always)]
    pub(super) fn allocator(&self) -> RowAllocator<'_> {
        // A step that no key passes fills up the first few.
        let step = |index: usize| match self.ranges.get(index..index + 2) {
            Some(pair) => Step::between(pair),
            None => Step { above: i8::MAX, change: 0 },
        };
        RowAllocator {
            is_coarse: self.is_coarse,
            lowest: self.ranges[0].coder,
            first_steps: [step(0), step(1), step(2)],
            later_ranges: self.ranges.get(3..).unwrap_or_default(),
        }
    }
}

/// Each probability's key, and its high byte, whose top bit is the MPS.
#[inline(always)]
pub(super) fn keys(probabilities: &[Probability; ROW], is_coarse: bool) -> ([u8; ROW], [u8; ROW]) {
    let (mut keys, mut highs) = ([0; ROW], [0; ROW]);
    for place in 0..ROW {
        highs[place] = (probabilities[place].get() >> 8) as u8;
    }
    if is_coarse {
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

/// From one interval to the next: for keys `above` this, the coder's bits in `change` flip.
#[derive(Clone, Copy)]
struct Step {
    above: i8,
    change: u8,
}

impl Step {
    #[inline(always)]
    fn between(pair: &[KeyRange]) -> Self {
        Self { above: pair[0].last_key, change: pair[0].coder ^ pair[1].coder }
    }

    #[inline(always)]
    fn apply(self, keys: &[u8; ROW], coders: &mut [u8; ROW]) {
        for place in 0..ROW {
            coders[place] ^= if keys[place] as i8 > self.above { self.change } else { 0 };
        }
    }
}

/// [`Intervals`] with the first steps by value, so that they stay in vector registers.
#[derive(Clone, Copy)]
pub(super) struct RowAllocator<'a> {
    is_coarse: bool,
    lowest: u8,
    first_steps: [Step; 3],
    later_ranges: &'a [KeyRange],
}

impl RowAllocator<'_> {
    /// Each probability's coder, with [`LPS`] added where a 0 would be the LPS.
    #[inline(always)]
    pub fn symbols(&self, probabilities: &[Probability; ROW]) -> [u8; ROW] {
        let (keys, mut symbols) = keys(probabilities, self.is_coarse);
        for symbol in &mut symbols {
            *symbol = *symbol & LPS | self.lowest;
        }
        for step in self.first_steps {
            step.apply(&keys, &mut symbols);
        }
        for pair in self.later_ranges.windows(2) {
            Step::between(pair).apply(&keys, &mut symbols);
        }
        symbols
    }
}
