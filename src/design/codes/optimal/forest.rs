//! One of two ways to hold the search's candidates: a plain list of source trees, each with its
//! Huffman or package merge codes. It works for any limits, as long as the trees are few enough to
//! list.

use super::Candidates;
use super::screen::{Coefficient, Screen};
use crate::design::codes::SourceTree;
use crate::design::codes::envelope::{self, Envelope};
use crate::design::codes::exact::{Cell, Sweep};
use crate::design::codes::lengths::code_lengths;
use crate::v2v::Leaf;
use rayon::prelude::*;

/// Trees that one thread merges with one cache of roots.
const BATCH: usize = 2048;

pub struct Forest<'a> {
    trees: Vec<&'a SourceTree>,
    code_height: Option<u32>,
}

impl<'a> Forest<'a> {
    pub fn new(trees: &'a [SourceTree], code_height: Option<u32>) -> Self {
        Self { trees: trees.iter().collect(), code_height }
    }

    fn best_code(&self, tree: &SourceTree, weight: impl Fn(u32, u32) -> f64) -> Vec<Leaf> {
        let weights: Vec<_> = tree.words().iter().map(|&(mps, lps)| weight(mps, lps)).collect();
        tree.with_lengths(code_lengths(&weights, self.code_height, f64::total_cmp))
    }

    fn is_admitted(&self, tree: &SourceTree, coefficient: &Coefficient) -> bool {
        let leaves = self.best_code(tree, |mps, lps| coefficient.per_bit(mps, lps));
        coefficient.admits(leaves.into_iter().map(|leaf| coefficient.of_leaf(leaf)).sum())
    }
}

impl Candidates for Forest<'_> {
    const MIN_BITS: usize = 0;

    fn size(&self) -> usize {
        self.trees.len()
    }

    fn best_at(&self, p: f64) -> Vec<Leaf> {
        let rated = self.trees.par_iter().map(|tree| {
            let leaves = self.best_code(tree, |mps, lps| super::weight_at(p, mps, lps));
            (Leaf::rate(&leaves, p), leaves)
        });
        rated.min_by(|a, b| a.0.total_cmp(&b.0)).expect("the best tree is never dropped").1
    }

    fn screened(&self, screen: &Screen) -> Self {
        let stays =
            |tree: &&SourceTree| screen.coefficients.iter().any(|c| self.is_admitted(tree, c));
        Self { trees: self.trees.par_iter().copied().filter(stays).collect(), ..*self }
    }

    fn solve(&self, cell: &Cell, reference: Vec<Leaf>) -> Envelope {
        let mut sweep = Sweep::new(cell);
        let start = envelope::design(&mut sweep, |_| reference.clone());
        let merge_batch = |trees: &[&SourceTree]| {
            let mut sweep = Sweep::new(cell);
            trees.iter().fold(start.clone(), |best, tree| {
                let codes = envelope::of_tree(&mut sweep, tree, self.code_height);
                envelope::merge(&mut sweep, &best, &codes)
            })
        };
        let batches: Vec<_> = self.trees.par_chunks(BATCH).map(merge_batch).collect();
        batches.iter().fold(start, |best, batch| envelope::merge(&mut sweep, &best, batch))
    }
}
