//! The *lower envelope* of some codes: for each probability, the one with the lowest rate. Rates
//! are kept as exact ratios of polynomials, so the points at which the best code changes are exact
//! too.

use super::SourceTree;
use super::exact::{Piece, Polynomial, Probe, Sweep};
use super::lengths::code_lengths;
use crate::v2v::Leaf;
use std::cmp::Ordering;
use std::sync::Arc;

/// The best code for each part of a cell.
pub(super) type Envelope = Vec<Piece<Arc<Rated>>>;

/// A canonical code with its mean word lengths. The rate is `bits` / `bins`.
#[derive(Debug, PartialEq)]
pub(super) struct Rated {
    pub leaves: Vec<Leaf>,
    pub bits: Polynomial,
    pub bins: Polynomial,
}

impl Rated {
    pub fn new(mut leaves: Vec<Leaf>) -> Arc<Self> {
        leaves.sort_unstable();
        let (mut bits, mut bins) = (Polynomial::default(), Polynomial::default());
        for run in leaves.chunk_by(Leaf::eq) {
            let (leaf, count) = (run[0], run.len() as u32);
            let weight = Polynomial::weight(leaf.mps, leaf.lps);
            bits.add_multiple(&weight, count * leaf.code_len);
            bins.add_multiple(&weight, count * (leaf.mps + leaf.lps));
        }
        Arc::new(Self { leaves, bits, bins })
    }

    /// The two rates over their common denominator.
    fn cross(&self, other: &Self) -> (Polynomial, Polynomial) {
        (&self.bits * &other.bins, &other.bits * &self.bins)
    }

    pub fn compare_rate(&self, other: &Self, probe: &mut Probe) -> Ordering {
        let (own, other) = self.cross(other);
        probe.compare(&own, &other)
    }

    /// Among codes of one rate the smallest is kept: a composite never displaces its factors.
    fn compare_size(&self, other: &Self) -> Ordering {
        (self.leaves.len(), &self.leaves).cmp(&(other.leaves.len(), &other.leaves))
    }
}

/// Runs an algorithm that designs one code.
pub(super) fn design(
    sweep: &mut Sweep,
    algorithm: impl FnMut(&mut Probe) -> Vec<Leaf>,
) -> Envelope {
    let rate = |Piece { end, value }| Piece { end, value: Rated::new(value) };
    sweep.run(algorithm).into_iter().map(rate).collect()
}

/// The Huffman codes of a source tree, or its package merge codes under a limit.
pub(super) fn of_tree(sweep: &mut Sweep, tree: &SourceTree, code_height: Option<u32>) -> Envelope {
    let weights: Vec<_> = tree.words().iter().map(|&(m, l)| Polynomial::weight(m, l)).collect();
    design(sweep, |probe| {
        tree.with_lengths(code_lengths(&weights, code_height, |a, b| probe.compare(a, b)))
    })
}

/// The lower of two envelopes at each probability.
pub(super) fn merge(sweep: &mut Sweep, first: &Envelope, second: &Envelope) -> Envelope {
    sweep.run(|probe| {
        let (a, b) = (probe.select(first), probe.select(second));
        let order = a.compare_rate(b, probe).then_with(|| a.compare_size(b));
        Arc::clone(if order.is_le() { a } else { b })
    })
}

/// Joins neighbours whose rates are the same function of the probability.
pub(super) fn join_equal_rates(mut envelope: Envelope) -> Envelope {
    envelope.dedup_by(|next, kept| {
        let (a, b) = next.value.cross(&kept.value);
        if a == b {
            kept.end = next.end.clone();
            if next.value.compare_size(&kept.value).is_lt() {
                kept.value = next.value.clone();
            }
        }
        a == b
    });
    envelope
}
