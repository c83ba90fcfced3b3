//! Chooses a preset's codes from the candidates: either those that make one source smallest, or
//! those with the least redundancy over a whole range of probabilities.

use super::costs::Costs;
use super::p_coder::check_count;
use super::{Candidates, PCoder, Statistics};
use crate::design::pool::in_pool;
use crate::design::search::portable_entropy;
use crate::error::error;
use crate::limits::MAX_CODERS;
use crate::v2v::{Code, Leaf};
use crate::{Probability, Result};
use rayon::prelude::*;

/// Even a state that was never seen gets this share, so that spare coders go where they may help.
const LEAST_SHARE: f64 = 1e-6;

impl Candidates {
    /// The `count` codes that make the source of `statistics` smallest. The first is the identity
    /// code, for the bypass bins.
    ///
    /// Each code is charged its unfinished last word once a segment, so short segments get smaller
    /// codes. Fails if `count` is 0, or above [`MAX_CODERS`] or the number of candidates.
    pub fn train(&self, count: usize, statistics: &Statistics) -> Result<PCoder> {
        check_count(count, self.codes().len().min(MAX_CODERS))?;
        let mut classes = statistics.ranked_classes();
        classes.iter_mut().for_each(|(_, class)| class.share = class.share.max(LEAST_SHARE));
        let tails = self.tail_bits().iter().map(|bits| bits * statistics.segments_per_bin());
        let costs = Costs::of_codes(self.codes(), &classes).with_fixed(tails.collect());
        PCoder::of_indices(self.codes(), costs.requiring_first().choose_by_runs(count), statistics)
    }

    /// `count` codes that keep the worst redundancy low over all explicit LPS probabilities from
    /// `lowest` to 0.5. The first is the identity code. The statistics only map the states to them.
    ///
    /// Fails like [`train`](Self::train), or unless `lowest` is from 1/4096 to 1/4.
    pub fn cover(&self, count: usize, lowest: f64, statistics: &Statistics) -> Result<PCoder> {
        check_count(count, self.codes().len().min(MAX_CODERS))?;
        if !(1.0 / 4096.0..=0.25).contains(&lowest) {
            return Err(error!(InvalidSettings, "the lowest probability is from 1/4096 to 1/4"));
        }
        let edges = level_edges();
        let first = usize::from(Probability::new((lowest * 65536.0) as u16).level());
        let points: Vec<(f64, f64)> = (edges[first..].iter().rev())
            .map(|&edge| f64::from(edge) / 65536.0)
            .map(|p| (p, portable_entropy(p)))
            .collect();
        let row = |code: &Code| {
            let leaves = code.leaves();
            let excess = |&(p, entropy): &(f64, f64)| Leaf::rate(&leaves, p) / entropy - 1.0;
            let excesses: Vec<f64> = points.iter().map(excess).collect();
            // A sum of 64th powers is ruled by the worst level, yet still cares for the others.
            let cost = |ends: &[f64]| (0..6).fold(ends[0].max(ends[1]), |power, _| power * power);
            excesses.windows(2).map(cost).collect()
        };
        let costs = Costs::new(in_pool(|| self.codes().par_iter().map(row).collect()));
        let chosen = costs.requiring_first().choose_by_runs(count);
        PCoder::new(chosen.into_iter().map(|c| self.codes()[c].clone()).collect(), statistics)
    }
}

/// The lowest LPS probability of each [`Probability::level`], then 0.5, in units of 2^-16.
pub(super) fn level_edges() -> Vec<u16> {
    let mut edges: Vec<u16> = (0..1 << 15).collect();
    edges.dedup_by_key(|lps| Probability::new(*lps).level());
    edges.push(1 << 15);
    edges
}
