//! Enumerates source trees in *canonical form*. Trees whose words have the same MPS and LPS counts
//! give the same rates, so a search needs only one of them. This module also counts how many trees
//! there are in all.

use super::Limits;
use super::limits::Bounds;
use crate::Result;
use crate::error::error;
use crate::limits::MAX_SOURCE_HEIGHT;
use crate::v2v::{Code, Leaf};

/// A source tree in canonical form: the MPS and LPS counts of its words, without their order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SourceTree {
    words: Vec<(u32, u32)>,
}

impl SourceTree {
    /// The source tree of a code.
    pub fn of(code: &Code) -> Self {
        Self::new(code.leaves().iter().map(|leaf| (leaf.mps, leaf.lps)).collect())
    }

    /// The tree of all words of `bins` bins.
    pub(super) fn perfect(bins: u32) -> Self {
        Self::new((0..1u32 << bins).map(u32::count_ones).map(|lps| (bins - lps, lps)).collect())
    }

    fn new(mut words: Vec<(u32, u32)>) -> Self {
        words.sort_unstable_by_key(|&(mps, lps)| (mps + lps, lps));
        Self { words }
    }

    /// The MPS and LPS count of each word, sorted by length, then LPS count.
    pub fn words(&self) -> &[(u32, u32)] {
        &self.words
    }

    /// The length of the longest word.
    pub fn height(&self) -> u32 {
        self.words.last().map_or(0, |(mps, lps)| mps + lps)
    }

    pub(super) fn with_lengths(&self, lengths: Vec<u32>) -> Vec<Leaf> {
        self.words.iter().zip(lengths).map(|(&(mps, lps), len)| Leaf::new(mps, lps, len)).collect()
    }
}

/// Every canonical source tree of a code within `limits`, once each. The iterator is lazy, and
/// skips words longer than [`MAX_SOURCE_HEIGHT`].
///
/// ```
/// use pipecoder::design::codes::{Limits, source_trees};
///
/// assert_eq!(source_trees(Limits::new().source_height(4))?.count(), 253);
/// # Ok::<(), pipecoder::Error>(())
/// ```
pub fn source_trees(limits: Limits) -> Result<impl Iterator<Item = SourceTree>> {
    Ok(Odometer::new(limits.bounds()?))
}

/// A canonical tree is fixed by how many inner nodes it has of each depth and LPS count. These
/// numbers are counted up like the digits of an odometer, the deepest fastest.
pub(super) struct Odometer {
    bounds: Bounds,
    /// By depth, then LPS count. The last level is all zeros; none is left after the last tree.
    inner: Vec<Vec<u32>>,
    leaves: u32,
}

impl Odometer {
    pub fn new(mut bounds: Bounds) -> Self {
        bounds.source_height = bounds.source_height.min(MAX_SOURCE_HEIGHT);
        Self { bounds, inner: vec![vec![1], vec![0; 2]], leaves: 2 }
    }

    /// The nodes of one kind, inner or not.
    fn nodes(&self, depth: usize, lps: usize) -> u32 {
        self.inner[depth - 1][lps.saturating_sub(1)..=lps.min(depth - 1)].iter().sum()
    }

    fn advance(&mut self) {
        for depth in (1..self.inner.len()).rev() {
            let may_split = depth < self.bounds.source_height as usize;
            for lps in (0..=depth).rev() {
                let inner = self.inner[depth][lps];
                if may_split && self.leaves < self.bounds.leaves && inner < self.nodes(depth, lps) {
                    self.inner[depth][lps] += 1;
                    self.leaves += 1;
                    self.inner.push(vec![0; depth + 2]);
                    return;
                }
                self.inner[depth][lps] = 0;
                self.leaves -= inner;
            }
            self.inner.pop();
        }
        self.inner.clear();
    }
}

impl Iterator for Odometer {
    type Item = SourceTree;

    fn next(&mut self) -> Option<SourceTree> {
        let mut words = Vec::with_capacity(self.leaves as usize);
        for (level, depth) in self.inner.get(1..)?.iter().zip(1..) {
            for (lps, inner) in level.iter().enumerate() {
                let word = ((depth - lps) as u32, lps as u32);
                words.extend((*inner..self.nodes(depth, lps)).map(|_| word));
            }
        }
        self.advance();
        Some(SourceTree { words })
    }
}

/// The number of source trees within `limits`, when trees with the same canonical form count
/// separately. It is an error if that does not fit the result.
pub fn count_source_trees(limits: Limits) -> Result<u128> {
    let Bounds { leaves, source_height, .. } = limits.bounds()?;
    let overflow = || error!(LimitExceeded, "there are 2^128 source trees or more");
    // Trees of height 8 alone, which more leaves than this allow, number over 10^45.
    if leaves > 256 {
        return Err(overflow());
    }
    // The trees up to the height reached, by their number of leaves.
    let mut counts = vec![0u128; leaves as usize + 1];
    counts[1] = 1;
    for _ in 0..source_height {
        for size in (2..counts.len()).rev() {
            let add_pairs = |sum: u128, left: usize| {
                sum.checked_add(counts[left].checked_mul(counts[size - left])?)
            };
            counts[size] = (1..size).try_fold(0, add_pairs).ok_or_else(overflow)?;
        }
    }
    counts[2..].iter().try_fold(0u128, |sum, &count| sum.checked_add(count)).ok_or_else(overflow)
}
