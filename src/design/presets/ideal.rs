//! A lower bound for presets with K coders. Even perfect coders lose something when K probabilities
//! must stand for all, and this module finds the intervals that lose least.

use super::Statistics;
use super::costs::Costs;
use super::p_coder::check_count;
use super::statistics::Class;
use crate::{Context, Result};

/// A P coder whose bin coders are ideal arithmetic coders, each at one fixed probability
/// (Kirchhoffer 2016, section 2.4).
#[derive(Clone, Debug, PartialEq)]
pub struct IdealCoder {
    probabilities: Vec<f64>,
    /// By class, as in [`Statistics::classes`].
    coders: Vec<usize>,
}

impl IdealCoder {
    /// The optimal one with `count` coders. Fails if `count` is 0 or above the number of states.
    pub fn new(count: usize, statistics: &Statistics) -> Result<Self> {
        check_count(count, Context::STATES)?;
        let mut ranked = statistics.ranked_classes();
        ranked.sort_by(|a, b| b.1.p.total_cmp(&a.1.p));
        // An optimal coder serves an interval and works at its mean, so the means of all intervals
        // are candidates enough.
        let means: Vec<f64> = (0..ranked.len())
            .flat_map(|start| (start + 1..=ranked.len()).map(move |end| start..end))
            .map(|interval| mean_probability(&ranked[interval]))
            .collect();
        let row = |&mean: &f64| ranked.iter().map(|(_, class)| bits(class, mean)).collect();
        let runs = Costs::new(means.iter().map(row).collect()).best_runs(count);

        let mut coders = vec![0; ranked.len()];
        let mut probabilities = Vec::new();
        for (coder, run) in runs.into_iter().enumerate() {
            let members = &ranked[run.classes];
            members.iter().for_each(|&(class, _)| coders[class] = coder);
            probabilities.push(mean_probability(members));
        }
        Ok(Self { probabilities, coders })
    }

    /// Each coder's LPS probability, falling.
    pub fn probabilities(&self) -> &[f64] {
        &self.probabilities
    }

    /// For each state, the index of its coder.
    pub fn state_coders(&self) -> [usize; Context::STATES] {
        core::array::from_fn(|state| self.coders[state])
    }

    /// How far its rate lies above the entropy, as a fraction of the entropy.
    pub fn overhead(&self, statistics: &Statistics) -> f64 {
        let classes = statistics.classes().iter().zip(&self.coders);
        statistics.overhead(classes.map(|(class, &c)| bits(class, self.probabilities[c])).sum())
    }
}

fn mean_probability(members: &[(usize, Class)]) -> f64 {
    let share: f64 = members.iter().map(|(_, class)| class.share).sum();
    if share == 0.0 {
        return members[0].1.p;
    }
    members.iter().map(|(_, class)| class.share / share * class.p).sum()
}

/// What a class costs in an arithmetic coder that assumes the LPS probability `assumed`.
pub(super) fn bits(class: &Class, assumed: f64) -> f64 {
    -class.share * (class.p * assumed.log2() + (1.0 - class.p) * (1.0 - assumed).log2())
}
