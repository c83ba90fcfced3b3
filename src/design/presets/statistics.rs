//! The source that a preset is designed for: each context state's share of the bins, and how often
//! it meets the LPS. Several sources can be mixed by weight.

use super::StateCounts;
use crate::error::error;
use crate::model::NOMINAL_LPS;
use crate::v2v::entropy;
use crate::{Context, Result};

/// A measured rate starts from this many bins at the nominal rate. That keeps it strictly between
/// 0 and 1, and sensible for a state that is seldom or never seen.
const PRIOR_BINS: f64 = 32.0;

/// Which LPS probability a state is taken to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LpsRates {
    /// The standards' 0.5 · (3/80)^(state/63). Terminate bins are left out.
    Nominal,
    /// The share of LPS that was counted. Terminate bins count for state 62, whose coder takes
    /// them in PIPE.
    Measured,
}

/// Bins that a P coder cannot tell apart: those of one state, or the bypass bins.
#[derive(Clone, Copy, Debug)]
pub(super) struct Class {
    /// Their share of all bins.
    pub share: f64,
    /// Their LPS probability.
    pub p: f64,
}

/// Each state's share of the bins and its LPS probability, over weighted sources.
#[derive(Clone, Debug)]
pub struct Statistics {
    /// The states, then the bypass bins.
    classes: [Class; Context::STATES + 1],
    segments_per_bin: f64,
}

impl Statistics {
    /// Mixes sources, each with its weight. A source counts by its weight alone, however many bins
    /// it has (Kirchhoffer 2016, equation 6.26).
    ///
    /// Fails if a weight is negative or not finite, or if no source has both weight and bins.
    pub fn new<'a>(
        sources: impl IntoIterator<Item = (&'a StateCounts, f64)>,
        rates: LpsRates,
    ) -> Result<Self> {
        let mut used = Vec::new();
        for (counts, weight) in sources {
            if !(weight.is_finite() && weight >= 0.0) {
                return Err(error!(InvalidSettings, "a weight is {weight}; it must be 0 or more"));
            }
            let classes = count_classes(counts, rates);
            let bins: f64 = classes.as_flattened().iter().sum();
            if weight > 0.0 && bins > 0.0 {
                used.push((classes, bins, counts.segments as f64, weight));
            }
        }
        let Some(heaviest) = used.iter().map(|&(.., weight)| weight).reduce(f64::max) else {
            return Err(error!(InvalidValue, "there are no bins to learn from"));
        };
        let total_weight: f64 = used.iter().map(|&(.., weight)| weight / heaviest).sum();

        let mut mix = [[0.0; 2]; Context::STATES + 1];
        let (mut all_bins, mut segments_per_bin) = (0.0, 0.0);
        for (classes, bins, segments, weight) in used {
            let scale = weight / heaviest / total_weight / bins;
            for (sum, count) in mix.as_flattened_mut().iter_mut().zip(classes.as_flattened()) {
                *sum += scale * count;
            }
            all_bins += bins;
            segments_per_bin += scale * segments;
        }

        let prior = PRIOR_BINS / all_bins;
        let mut classes = mix.map(|[mps, lps]| Class { share: mps + lps, p: 0.5 });
        for ((class, [_, lps]), nominal) in classes.iter_mut().zip(mix).zip(NOMINAL_LPS) {
            class.p = match rates {
                LpsRates::Nominal => nominal,
                LpsRates::Measured => (lps + prior * nominal) / (class.share + prior),
            };
        }
        Ok(Self { classes, segments_per_bin })
    }

    /// Each state's share of all bins. With the [bypass share](Self::bypass_share) they sum to 1.
    pub fn shares(&self) -> [f64; Context::STATES] {
        core::array::from_fn(|state| self.classes[state].share)
    }

    /// Each state's LPS probability.
    pub fn lps_rates(&self) -> [f64; Context::STATES] {
        core::array::from_fn(|state| self.classes[state].p)
    }

    /// The bypass bins' share of all bins.
    pub fn bypass_share(&self) -> f64 {
        self.classes[Context::STATES].share
    }

    /// The entropy in bits a bin, given each bin's state.
    pub fn entropy(&self) -> f64 {
        self.classes.iter().map(|class| class.share * entropy(class.p)).sum()
    }

    /// How far `rate`, in bits a bin, lies above the entropy, as a fraction of the entropy.
    pub(super) fn overhead(&self, rate: f64) -> f64 {
        rate / self.entropy() - 1.0
    }

    pub(super) fn segments_per_bin(&self) -> f64 {
        self.segments_per_bin
    }

    /// The states in their order, then the bypass bins.
    pub(super) fn classes(&self) -> &[Class] {
        &self.classes
    }

    /// The bypass bins, then the states by falling LPS probability, each with its index.
    pub(super) fn ranked_classes(&self) -> Vec<(usize, Class)> {
        let mut ranked: Vec<_> = self.classes.into_iter().enumerate().collect();
        ranked.rotate_right(1);
        ranked[1..].sort_by(|a, b| b.1.p.total_cmp(&a.1.p));
        ranked
    }
}

fn count_classes(counts: &StateCounts, rates: LpsRates) -> [[f64; 2]; Context::STATES + 1] {
    let mut classes = [[counts.bypass as f64, 0.0]; Context::STATES + 1];
    for (class, state) in classes.iter_mut().zip(counts.states) {
        *class = state.map(|count| count as f64);
    }
    if rates == LpsRates::Measured {
        for (sum, count) in classes[Context::STATES - 1].iter_mut().zip(counts.terminate) {
            *sum += count as f64;
        }
    }
    classes
}
