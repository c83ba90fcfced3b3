//! The dynamic program behind the search.
//!
//! A subtree of the source tree gets a *budget*: its share of the Kraft sum, in units of
//! 2^-(code height). Its root either is a leaf, with the shortest code word that the budget pays
//! for, or splits the budget between its children. Given that the root is reached, what happens
//! below it does not depend on the path to it, so a subtree is known by its budget and by the
//! height that it has left.

use super::Search;
use crate::v2v::Leaf;
use rayon::prelude::*;

/// Fewer budgets than this are not worth a task of their own.
const BUDGETS_PER_TASK: usize = 256;

pub(super) struct Table<'a> {
    search: &'a Search,
    p: f64,
    price: f64,
    /// The least expected bits − price · bins of a subtree, by height left and budget. The layers
    /// stop once more height gains nothing.
    layers: Vec<Vec<f64>>,
}

impl<'a> Table<'a> {
    /// Whether a layer is large enough to be split among threads.
    pub(super) fn is_parallel(search: &Search) -> bool {
        1 << search.code_height >= 2 * BUDGETS_PER_TASK
    }

    pub(super) fn fill(search: &'a Search, p: f64, price: f64) -> Self {
        let mut table = Self { search, p, price, layers: Vec::new() };
        let leaves = (1..=1 << search.code_height).map(|budget| table.leaf_cost(budget));
        let mut layer: Vec<f64> = [f64::INFINITY].into_iter().chain(leaves).collect();
        while table.layers.last() != Some(&layer) {
            table.layers.push(layer);
            if table.layers.len() == search.source_height as usize {
                break;
            }
            layer = table.next_layer();
        }
        table
    }

    fn word_len(&self, budget: usize) -> u32 {
        self.search.code_height - budget.ilog2()
    }

    fn leaf_cost(&self, budget: usize) -> f64 {
        self.search.charge(self.word_len(budget))
    }

    fn next_layer(&self) -> Vec<f64> {
        let below = &self.layers[self.layers.len() - 1];
        let mps: Vec<f64> = below.iter().map(|cost| (1.0 - self.p) * cost).collect();
        // Reversed, so that the two children's costs are read in the same direction.
        let lps: Vec<f64> = below.iter().rev().map(|cost| self.p * cost).collect();
        let cost = |budget: usize| {
            if budget < 2 {
                return below[budget];
            }
            let shares = mps_shares(budget);
            let lps = &lps[lps.len() - 1 - budget / 2..lps.len() - 1];
            self.leaf_cost(budget).min(least_sum(&mps[shares], lps) - self.price)
        };
        (0..below.len()).into_par_iter().with_min_len(BUDGETS_PER_TASK).map(cost).collect()
    }

    /// The plain twin of the split in `next_layer`: its cost, and the MPS child's budget.
    fn best_split(&self, height: u32, budget: usize) -> Option<(f64, usize)> {
        let below = &self.layers[(height.checked_sub(1)? as usize).min(self.layers.len() - 1)];
        let cost = |share: usize| (1.0 - self.p) * below[share] + self.p * below[budget - share];
        let splits = mps_shares(budget).map(|share| (cost(share) - self.price, share));
        splits.min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The best code. The root is always split, since a source word cannot be empty.
    pub(super) fn best_leaves(&self) -> Vec<Leaf> {
        let mut leaves = Vec::new();
        let mut nodes = vec![(0, 0, 1usize << self.search.code_height)];
        while let Some((mps, lps, budget)) = nodes.pop() {
            match self.best_split(self.search.source_height - mps - lps, budget) {
                Some((cost, share)) if mps + lps == 0 || cost < self.leaf_cost(budget) => {
                    nodes.extend([(mps + 1, lps, share), (mps, lps + 1, budget - share)]);
                }
                _ => leaves.push(Leaf::new(mps, lps, self.word_len(budget))),
            }
        }
        spend_spare_budget(&mut leaves, self.search.code_height);
        leaves
    }
}

/// The budgets worth giving to the MPS child. More budget never costs more, so the likelier child
/// takes at least half.
fn mps_shares(budget: usize) -> core::ops::Range<usize> {
    budget.div_ceil(2)..budget
}

/// The least `a[i] + b[i]`, in independent lanes that the compiler turns into vectors.
fn least_sum(a: &[f64], b: &[f64]) -> f64 {
    const LANES: usize = 8;
    let lower = |x: f64, y: f64| if x < y { x } else { y };
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut least = [f64::INFINITY; LANES];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..LANES {
            least[lane] = lower(least[lane], a[lane] + b[lane]);
        }
    }
    a_rest.iter().zip(b_rest).map(|(a, b)| a + b).chain(least).fold(f64::INFINITY, lower)
}

/// Brings the Kraft sum up to 1. Budget is left over only at words too rare to show in a sum of
/// floating-point numbers. It is a multiple of what the longest word takes, so that word can
/// always be shortened.
fn spend_spare_budget(leaves: &mut [Leaf], code_height: u32) {
    let taken = |leaf: &Leaf| 1usize << (code_height - leaf.code_len);
    let mut spare = (1 << code_height) - leaves.iter().map(taken).sum::<usize>();
    while spare > 0
        && let Some(longest) = leaves.iter_mut().max()
    {
        spare -= taken(longest);
        longest.code_len -= 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_layer_agrees_with_the_plain_split() {
        let search = Search::new(9, 7).unwrap();
        let table = Table::fill(&search, 0.13, 0.56);
        assert_eq!(table.layers.len(), 9);
        for (height, layer) in (0..).zip(&table.layers) {
            for (budget, &cost) in layer.iter().enumerate().skip(1) {
                let split = table.best_split(height, budget).map_or(f64::INFINITY, |split| split.0);
                assert_eq!(cost, split.min(table.leaf_cost(budget)));
            }
        }
    }
}
