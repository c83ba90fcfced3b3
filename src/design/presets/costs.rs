//! A table of what each candidate code costs on each *class* of bins, which is one context state or
//! the bypass bins. Choosing a preset's codes means picking the few rows of it that cover all
//! classes most cheaply, and the ways to do that are here.

use super::statistics::Class;
use crate::v2v::{Code, Leaf};

/// A table of costs. The classes are in order of falling LPS probability.
pub(super) struct Costs {
    /// By candidate, then by class.
    rows: Vec<Vec<f64>>,
    /// What a candidate costs for each [`Run`] that it gets.
    fixed: Vec<f64>,
}

/// Neighbouring classes that share a candidate.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Run {
    pub candidate: usize,
    pub classes: core::ops::Range<usize>,
}

impl Costs {
    /// There must be a row, and all rows must have the same length above 0.
    pub(super) fn new(rows: Vec<Vec<f64>>) -> Self {
        Self { fixed: vec![0.0; rows.len()], rows }
    }

    /// The bits that each code spends on each class.
    pub(super) fn of_codes<'a>(
        codes: impl IntoIterator<Item = &'a Code>,
        classes: &[(usize, Class)],
    ) -> Self {
        let row = |code: &Code| {
            let leaves = code.leaves();
            classes.iter().map(|(_, class)| class.share * Leaf::rate(&leaves, class.p)).collect()
        };
        Self::new(codes.into_iter().map(row).collect())
    }

    pub(super) fn with_fixed(self, fixed: Vec<f64>) -> Self {
        Self { fixed, ..self }
    }

    /// Leaves the first class to the first candidate alone.
    pub(super) fn requiring_first(mut self) -> Self {
        self.rows[1..].iter_mut().for_each(|row| row[0] = f64::INFINITY);
        self
    }

    fn class_count(&self) -> usize {
        self.rows[0].len()
    }

    /// The cost when each class takes the cheapest of `chosen`.
    fn total(&self, chosen: impl Iterator<Item = usize> + Clone) -> f64 {
        let least = |class| chosen.clone().map(|c| self.rows[c][class]).fold(f64::MAX, f64::min);
        (0..self.class_count()).map(least).sum()
    }

    /// Drops from `chosen` the candidate that is missed least, until `count` are left.
    pub(super) fn remove_successively(&self, mut chosen: Vec<usize>, count: usize) -> Vec<usize> {
        while chosen.len() > count {
            let without = |&gone: &usize| self.total(chosen.iter().copied().filter(|&c| c != gone));
            let gone = cheapest(chosen.iter().map(without));
            chosen.remove(gone);
        }
        chosen
    }

    /// Adds to `chosen` the candidate that helps most, until there are `count`.
    fn add_successively(&self, mut chosen: Vec<usize>, count: usize) -> Vec<usize> {
        while chosen.len() < count {
            let rest: Vec<_> = (0..self.rows.len()).filter(|c| !chosen.contains(c)).collect();
            let with = |&new: &usize| self.total(chosen.iter().copied().chain([new]));
            chosen.push(rest[cheapest(rest.iter().map(with))]);
        }
        chosen
    }

    /// The best of all subsets of `count` candidates.
    pub(super) fn best_subset(&self, count: usize) -> Vec<usize> {
        let mut best = (f64::INFINITY, Vec::new());
        let nothing = vec![f64::INFINITY; self.class_count()];
        self.extend_subset(&mut Vec::new(), &nothing, count, &mut best);
        best.1
    }

    /// Tries every way to add `missing` later candidates. `envelope` is each class's least cost so
    /// far.
    fn extend_subset(
        &self,
        chosen: &mut Vec<usize>,
        envelope: &[f64],
        missing: usize,
        best: &mut (f64, Vec<usize>),
    ) {
        if missing == 0 {
            let total = envelope.iter().sum();
            if total < best.0 {
                *best = (total, chosen.clone());
            }
            return;
        }
        let mut lowered = envelope.to_vec();
        for next in chosen.last().map_or(0, |last| last + 1)..=self.rows.len() - missing {
            for ((low, old), new) in lowered.iter_mut().zip(envelope).zip(&self.rows[next]) {
                *low = old.min(*new);
            }
            chosen.push(next);
            self.extend_subset(chosen, &lowered, missing - 1, best);
            chosen.pop();
        }
    }

    /// The cheapest way to cut the classes into `count` runs, each with one candidate. `count` is
    /// from 1 to the number of classes. A candidate may get several runs.
    pub(super) fn best_runs(&self, count: usize) -> Vec<Run> {
        let classes = self.class_count();
        // By number of runs and of classes that they cover: the least cost, and the last run.
        let mut best = vec![vec![(f64::INFINITY, None); classes + 1]; count + 1];
        best[0][0].0 = 0.0;
        for runs in 1..=count {
            for (candidate, (row, fixed)) in self.rows.iter().zip(&self.fixed).enumerate() {
                let (mut cost, mut start) = (f64::INFINITY, 0);
                for (class, class_cost) in row.iter().enumerate() {
                    let fresh = best[runs - 1][class].0 + fixed;
                    if fresh < cost {
                        (cost, start) = (fresh, class);
                    }
                    cost += class_cost;
                    if cost < best[runs][class + 1].0 {
                        let run = Run { candidate, classes: start..class + 1 };
                        best[runs][class + 1] = (cost, Some(run));
                    }
                }
            }
        }
        let mut end = classes;
        let last_run = |layer: &mut Vec<(f64, Option<Run>)>| {
            layer[end].1.take().inspect(|run| end = run.classes.start)
        };
        let mut runs: Vec<_> = best.iter_mut().rev().filter_map(last_run).collect();
        runs.reverse();
        runs
    }

    /// The `count` different candidates that [`best_runs`](Self::best_runs) leads to.
    pub(super) fn choose_by_runs(&self, count: usize) -> Vec<usize> {
        let runs = self.best_runs(count);
        self.add_successively(distinct(runs.iter().map(|run| run.candidate)), count)
    }
}

/// The position of the first of the least costs.
pub(super) fn cheapest(costs: impl IntoIterator<Item = f64>) -> usize {
    costs.into_iter().enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}

/// The first occurrence of each index.
pub(super) fn distinct(indices: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut seen = std::collections::HashSet::new();
    indices.into_iter().filter(|&index| seen.insert(index)).collect()
}
