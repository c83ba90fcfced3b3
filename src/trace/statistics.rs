//! Counts a trace's bins by kind and by context state, and gives the size that an ideal coder would
//! reach.

use super::{EventKind, Trace};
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

/// Counts over a whole trace.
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
        let mut counts = Statistics {
            segments: self.segments.len() as u64,
            bins: self.bin_count() as u64,
            bypass_bins: 0,
            bypass_runs: 0,
            terminate_bins: 0,
            reference_bytes: self.segments.iter().map(|s| s.reference.len() as u64).sum(),
            states: [StateCount::default(); Context::STATES],
        };
        let mut in_run = false;
        for (event, context) in self.segments.iter().flat_map(|segment| segment.states()) {
            let bypass = event.kind() == EventKind::Bypass;
            match context {
                Some(context) => {
                    let count = &mut counts.states[usize::from(context.state())];
                    count.bins += 1;
                    count.lps += u64::from(event.bin() != context.mps());
                }
                None if bypass => counts.bypass_bins += 1,
                None => counts.terminate_bins += 1,
            }
            counts.bypass_runs += u64::from(bypass && !in_run);
            in_run = bypass;
        }
        counts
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
