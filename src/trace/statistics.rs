//! Counts a trace's bins by kind and by context state, and gives the size that an ideal coder would
//! reach.

use super::{Event, EventKind, Player, StateCounts, Trace};
use crate::Context;

/// The bins that were coded in one state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StateCount {
    /// All of them.
    pub bins: u64,
    /// Those that were the least probable symbol.
    pub lps: u64,
}

/// A summary of a whole trace. [`StateCounts`] counts its bins, as it does any codec's.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Segments.
    pub segments: u64,
    /// Bins of every kind.
    pub bins: u64,
    /// Bypass bins.
    pub bypass_bins: u64,
    /// Unbroken runs of bypass bins.
    pub bypass_runs: u64,
    /// Terminate bins.
    pub terminate_bins: u64,
    /// Reference bytes.
    pub reference_bytes: u64,
    /// Context-coded bins, by the state before the bin.
    pub states: [StateCount; Context::STATES],
}

impl Trace {
    /// Counts the bins by kind and state.
    pub fn statistics(&self) -> Statistics {
        let (mut counts, mut player) = (StateCounts::default(), Player::new());
        self.segments.iter().for_each(|segment| player.encode(segment, &mut counts));
        let is_bypass = |event: &Event| event.kind() == EventKind::Bypass;
        // A segment ends with a terminate bin, so another kind of bin follows every run.
        let pairs = self.segments.iter().flat_map(|segment| segment.events.windows(2));
        let run_ends = pairs.filter(|pair| is_bypass(&pair[0]) && !is_bypass(&pair[1]));
        Statistics {
            segments: self.segments.len() as u64,
            bins: self.bin_count() as u64,
            bypass_bins: counts.bypass,
            bypass_runs: run_ends.count() as u64,
            terminate_bins: counts.terminate.iter().sum(),
            reference_bytes: self.segments.iter().map(|s| s.reference.len() as u64).sum(),
            states: counts.states.map(|[mps, lps]| StateCount { bins: mps + lps, lps }),
        }
    }
}

impl Statistics {
    /// Context-coded bins.
    pub fn context_bins(&self) -> u64 {
        self.states.iter().map(|count| count.bins).sum()
    }

    /// The size from a perfect coder of the states' nominal probabilities, with one bit for a
    /// bypass bin and none for a terminate bin.
    #[cfg(feature = "std")]
    pub fn ideal_bytes(&self) -> f64 {
        let state_bits = |(count, lps): (&StateCount, f64)| {
            -(count.lps as f64 * lps.log2() + (count.bins - count.lps) as f64 * (1.0 - lps).log2())
        };
        let states = self.states.iter().zip(crate::model::NOMINAL_LPS);
        (self.bypass_bins as f64 + states.map(state_bits).sum::<f64>()) / 8.0
    }
}
