//! The search for the best codes within limits, for all probabilities.
//!
//! Exact arithmetic is too slow to rank all candidates, but over a narrow range of probabilities
//! few of them have a chance. So the range is halved into ever smaller *cells*. In each, floating
//! point drops the candidates that are provably worse than one good code, and exact arithmetic
//! ranks the rest.

mod forest;
mod graph;
mod screen;

use super::Family;
use super::envelope::Envelope;
use super::exact::Cell;
use super::limits::{Bounds, capacity};
use super::trees::Odometer;
use crate::Result;
use crate::error::error;
use crate::v2v::Leaf;
use forest::Forest;
use graph::Graph;
use screen::Screen;
use std::sync::Mutex;

/// Screening starts in cells of width 2^-`COARSEST` and ends, at the latest, at 2^-`FINEST`.
const COARSEST: usize = 5;
const FINEST: usize = 14;

/// A set of codes that holds the best one for every probability of some cell.
trait Candidates: Sized + Sync {
    /// Cells are halved at least until their width is 2^-`MIN_BITS`.
    const MIN_BITS: usize;

    /// A measure of the work in [`solve`](Self::solve).
    fn size(&self) -> usize;

    /// The best code at `p`, as far as floating point can tell.
    fn best_at(&self, p: f64) -> Vec<Leaf>;

    /// Drops only codes that the screen proves to be worse than its reference.
    fn screened(&self, screen: &Screen) -> Self;

    /// The exact envelope, given one good code of the set.
    fn solve(&self, cell: &Cell, reference: Vec<Leaf>) -> Envelope;
}

pub(super) fn search(bounds: Bounds, progress: &(dyn Fn(f64) + Sync)) -> Result<Envelope> {
    let search = Search { source_height: bounds.source_height, done: Mutex::new(0.0), progress };
    if let Some(graph) = graph_within_limit(bounds) {
        return Ok(search.cell(&Cell::ALL, &graph));
    }
    let limit = Family::MAX_SOURCE_TREES;
    // The trees with one inner node a level already number 2^(height − 1).
    let may_fit = bounds.source_height - 1 <= limit.ilog2();
    if !may_fit || Odometer::new(bounds).nth(limit).is_some() {
        let heights = Family::MAX_HEIGHTS.map(|(bins, bits)| format!("{bins} and {bits}"));
        return Err(error!(
            LimitExceeded,
            "the search covers more than {limit} canonical source trees; that is allowed only \
             with no limit on leaves, and source and code height at most {}",
            heights.join(", or ")
        ));
    }
    let trees: Vec<_> = Odometer::new(bounds).collect();
    Ok(search.cell(&Cell::ALL, &Forest::new(&trees, bounds.code_height)))
}

/// The graph knows nothing of leaf counts, so the heights must imply the limit on them.
fn graph_within_limit(bounds: Bounds) -> Option<Graph> {
    let (bins, bits) = (bounds.source_height, bounds.code_height?);
    let fits = Family::MAX_HEIGHTS.iter().any(|most| bins <= most.0 && bits <= most.1);
    (fits && bounds.leaves == capacity(bins.min(bits))).then(|| Graph::new(bins, bits))
}

fn weight_at(p: f64, mps: u32, lps: u32) -> f64 {
    (1.0 - p).powi(mps as i32) * p.powi(lps as i32)
}

struct Search<'a> {
    source_height: u32,
    done: Mutex<f64>,
    progress: &'a (dyn Fn(f64) + Sync),
}

impl Search<'_> {
    fn cell<C: Candidates>(&self, cell: &Cell, candidates: &C) -> Envelope {
        if cell.bits() < COARSEST {
            return self.halves(cell, candidates);
        }
        let (low, high) = (cell.start().value(), cell.end().value());
        let reference = candidates.best_at((low + high) / 2.0);
        let rest = candidates.screened(&Screen::new(low, high, &reference, self.source_height));
        // Codes that tie with the best stay however small the cell.
        let shrinking = rest.size() > 16 && rest.size() * 4 < candidates.size() * 3;
        if cell.bits() < C::MIN_BITS || (shrinking && cell.bits() < FINEST) {
            return self.halves(cell, &rest);
        }
        let envelope = rest.solve(cell, reference);
        if let Ok(mut done) = self.done.lock() {
            *done += 2.0 * (high - low);
            (self.progress)(*done);
        }
        envelope
    }

    fn halves<C: Candidates>(&self, cell: &Cell, candidates: &C) -> Envelope {
        let [lower, upper] = cell.halves();
        let (mut envelope, rest) =
            rayon::join(|| self.cell(&lower, candidates), || self.cell(&upper, candidates));
        envelope.extend(rest);
        envelope
    }
}

#[cfg(test)]
mod tests {
    use super::super::envelope::join_equal_rates;
    use super::super::{Limits, source_trees};
    use super::*;

    #[test]
    fn screened_searches_equal_the_exact_merge_of_every_tree() {
        for (bins, bits) in [(3, 2), (3, 4), (4, 3), (4, 4), (4, 6), (7, 3)] {
            let limits = Limits::new().source_height(bins).code_height(bits);
            let trees: Vec<_> = source_trees(limits).unwrap().collect();
            let forest = Forest::new(&trees, Some(bits));
            let summary = |envelope| -> Vec<_> {
                let pieces = join_equal_rates(envelope).into_iter();
                pieces.map(|piece| (piece.end.value(), piece.value.leaves.len())).collect()
            };
            let plain = summary(forest.solve(&Cell::ALL, forest.best_at(0.5)));
            let search = Search { source_height: bins, done: Mutex::new(0.0), progress: &|_| {} };
            assert_eq!(summary(search.cell(&Cell::ALL, &forest)), plain, "S{bins}C{bits}");
            let graph = Graph::new(bins, bits);
            assert_eq!(summary(search.cell(&Cell::ALL, &graph)), plain, "S{bins}C{bits}");
        }
    }
}
