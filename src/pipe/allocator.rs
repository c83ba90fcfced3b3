//! The allocator, which picks the coder for a context's state or an explicit probability.
//!
//! Single bins use tables, in which one look-up gives both the coder and the context's next state.
//! Batches use [`Intervals`], the same map as comparisons, which vectorise.

use super::ContextWord;
use crate::mux::LPS;
use crate::{Context, Probability};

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
}

#[inline(always)]
pub(super) fn symbol(coder: u8, is_lps: bool) -> u8 {
    coder | (u8::from(is_lps) * LPS)
}
