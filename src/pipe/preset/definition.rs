//! The form in which the built-in presets are stored. A code is given by its rule or its leaves,
//! which takes far less room than its words, and is expanded when the preset is first used.

use super::Preset;
use crate::Result;
use crate::mux::Mux;
use crate::v2v::{Code, Leaf};
use alloc::vec::Vec;

pub(super) enum Spec {
    /// [`Code::run_length`].
    Run(u32),
    BinPipe(u32),
    ThreeBin,
    /// Each leaf's MPS count, LPS count and code length.
    Leaves(&'static [[u8; 3]]),
}

pub(super) struct Definition {
    pub name: &'static str,
    pub codes: &'static [Spec],
    /// The first state and the code of each run of states.
    pub states: &'static [(u8, u8)],
    /// As for the builder, or empty for none.
    pub intervals: &'static [(u16, u8)],
    pub mux: Mux,
}

impl Spec {
    pub fn code(&self) -> Result<Code> {
        match *self {
            Self::Run(bins) => Code::run_length(bins),
            Self::BinPipe(degree) => Code::bin_pipe(degree),
            Self::ThreeBin => Ok(Code::three_bin()),
            Self::Leaves(leaves) => {
                let leaf =
                    |&[mps, lps, bits]: &[u8; 3]| Leaf::new(mps.into(), lps.into(), bits.into());
                Code::from_leaves(&leaves.iter().map(leaf).collect::<Vec<_>>())
            }
        }
    }
}

impl Definition {
    pub fn build(&self) -> Result<Preset> {
        let codes = self.codes.iter().map(Spec::code).collect::<Result<_>>()?;
        let run_of = |state| self.states.partition_point(|&(first, _)| usize::from(first) <= state);
        let states = core::array::from_fn(|state| self.states[run_of(state) - 1].1);
        let builder = Preset::builder(self.name, codes, states).mux(self.mux);
        match self.intervals {
            [] => builder.build(),
            intervals => builder.intervals(intervals.into()).build(),
        }
    }
}
