//! The systematic codes, which follow from a rule and a parameter and need no search: run-length
//! codes for skewed bins, and bin-pipe and three-bin codes for more even ones.

use super::{Code, Leaf};
use crate::Result;
use crate::error::error;
use crate::limits::{MAX_CODE_HEIGHT, MAX_SOURCE_HEIGHT};
use alloc::vec::Vec;

impl Code {
    /// One bit for each bin: the code for even odds and for bypass bins.
    pub fn identity() -> Self {
        Self::unary_to_rice(0).expect("degree 0 is within the limits")
    }

    /// The unary-to-Rice code, for skewed bins: a run of 2^`degree` MPS takes one bit, and a
    /// shorter run with its closing LPS takes `degree` + 1.
    pub fn unary_to_rice(degree: u32) -> Result<Self> {
        let limit = MAX_SOURCE_HEIGHT.ilog2();
        if degree > limit {
            return Err(error!(LimitExceeded, "a unary-to-Rice degree is at most {limit}"));
        }
        Self::run_length(1 << degree)
    }

    /// The Golomb run-length code: `run` MPS take one bit, and a shorter run with its closing LPS
    /// takes one bit and a truncated binary number.
    pub fn run_length(run: u32) -> Result<Self> {
        if !(1..=MAX_SOURCE_HEIGHT).contains(&run) {
            return Err(error!(InvalidSettings, "a run has 1 to {MAX_SOURCE_HEIGHT} bins"));
        }
        let short_words = (2 << run.ilog2()) - run;
        let word = |mps| Leaf::new(mps, 1, 1 + run.ilog2() + u32::from(mps >= short_words));
        Self::from_leaves(&(0..run).map(word).chain([Leaf::new(run, 0, 1)]).collect::<Vec<_>>())
    }

    /// The bin-pipe code, for nearly even odds: `degree` MPS take a bit less than their number,
    /// `degree` − 1 LPS a bit more, and every other word is as long as its code word.
    pub fn bin_pipe(degree: u32) -> Result<Self> {
        if !(2..=MAX_CODE_HEIGHT).contains(&degree) {
            return Err(error!(InvalidSettings, "a bin-pipe degree is 2 to {MAX_CODE_HEIGHT}"));
        }
        let mps_runs = (1..degree).map(|run| Leaf::new(run, 1, run + 1));
        let lps_runs = (1..degree - 1).map(|run| Leaf::new(1, run, run + 1));
        let ends = [Leaf::new(degree, 0, degree - 1), Leaf::new(0, degree - 1, degree)];
        Self::from_leaves(&mps_runs.chain(lps_runs).chain(ends).collect::<Vec<_>>())
    }

    /// The three-bin code: three bins take 1 bit with no LPS, 3 with one, and 5 with more.
    pub fn three_bin() -> Self {
        let leaf = |lps: u32| Leaf::new(3 - lps, lps, 1 + 2 * lps.min(2));
        Self::from_leaves(&[0, 1, 1, 1, 2, 2, 2, 3].map(leaf)).expect("both trees are full")
    }
}
