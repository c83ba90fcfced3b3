//! The map from a context or a probability to its coder.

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

/// Tables by context byte cover all 256 bytes, so that indexing needs no bounds check.
#[derive(Clone, Debug)]
pub(super) struct Allocator {
    /// By context, then bin.
    pub encode_steps: [[EncodeStep; 2]; 256],
    /// By context.
    pub coders: [u8; 256],
    /// By context: what follows the MPS, and the LPS.
    pub successors: [[Context; 2]; 256],
    /// By [`Probability::level`].
    pub levels: [u8; 256],
    /// The coder of terminate bins.
    pub terminate: u8,
}

impl Allocator {
    pub fn new(states: &[u8; Context::STATES], levels: [u8; 256]) -> Self {
        let mut allocator = Self {
            encode_steps: [Default::default(); _],
            coders: [0; _],
            successors: [Default::default(); _],
            levels,
            terminate: states[Context::STATES - 1],
        };
        for context in Context::all() {
            let (byte, mps) = (usize::from(context.to_byte()), context.mps());
            let coder = states[usize::from(context.state())];
            let step =
                |bin| EncodeStep { next: context.after(bin), symbol: symbol(coder, bin != mps) };
            allocator.encode_steps[byte] = [false, true].map(step);
            allocator.coders[byte] = coder;
            allocator.successors[byte] = [mps, !mps].map(|bin| context.after(bin));
        }
        allocator
    }

    #[inline(always)]
    pub fn coder_for(&self, probability: Probability) -> u8 {
        self.levels[usize::from(probability.level())]
    }

    /// The first level and the coder of each interval, by rising LPS probability.
    pub fn intervals(&self) -> Vec<(u8, u8)> {
        let mut intervals: Vec<_> = (0..Probability::LEVELS as u8).zip(self.levels).collect();
        intervals.dedup_by_key(|&mut (_, coder)| coder);
        intervals
    }
}

#[inline(always)]
pub(super) fn symbol(coder: u8, is_lps: bool) -> u8 {
    coder | (u8::from(is_lps) * LPS)
}

/// Each probability's coder, with [`LPS`] added where a 0 would be the LPS. A comparison for each
/// interval vectorises, which a look-up would not.
#[inline(always)]
pub(super) fn allocate_row(
    intervals: &[(u8, u8)],
    probabilities: &[Probability; ROW],
) -> [u8; ROW] {
    let (mut levels, mut flags, mut coders) = ([0; ROW], [0; ROW], [0; ROW]);
    for place in 0..ROW {
        levels[place] = probabilities[place].level();
        flags[place] = (probabilities[place].get() >> 8) as u8 & LPS;
    }
    for &(first, coder) in intervals {
        for place in 0..ROW {
            coders[place] = if levels[place] >= first { coder } else { coders[place] };
        }
    }
    for place in 0..ROW {
        coders[place] |= flags[place];
    }
    coders
}
