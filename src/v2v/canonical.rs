//! The canonical form of a code, and the way back from it to words.
//!
//! A source word's probability depends only on how many MPS and LPS it has, not on their order. So
//! a code's rate is fixed by its *leaves*: those two counts and the codeword's length, for each
//! word. Searches and the built-in presets deal only in leaves. The *prefix merge algorithm* finds
//! source words for them, by joining sibling leaves from the bottom of the tree up.

use super::code::check_limits;
use super::{Code, Word};
use crate::Result;
use crate::error::error;
use alloc::collections::{BTreeMap, VecDeque};
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

/// All that the rate needs to know of one word. Leaves sort by code length, then MPS count, then
/// LPS count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Leaf {
    /// Bits in the code word.
    pub code_len: u32,
    /// Most probable symbols in the source word.
    pub mps: u32,
    /// Least probable symbols in the source word.
    pub lps: u32,
}

impl Leaf {
    /// A leaf from its MPS count, LPS count and code length.
    pub const fn new(mps: u32, lps: u32, code_len: u32) -> Self {
        Self { code_len, mps, lps }
    }

    /// Bits per bin of the code with these leaves, when each bin is the LPS with probability `p`.
    pub fn rate(leaves: &[Self], p: f64) -> f64 {
        let (mut bits, mut bins) = (0.0, 0.0);
        for leaf in leaves {
            let weight = power(1.0 - p, leaf.mps) * power(p, leaf.lps);
            bits += weight * f64::from(leaf.code_len);
            bins += weight * (f64::from(leaf.mps) + f64::from(leaf.lps));
        }
        bits / bins
    }
}

/// `f64::powi`, which `core` lacks, and with the same result on every platform.
fn power(mut base: f64, mut exponent: u32) -> f64 {
    let mut result = 1.0;
    while exponent > 0 {
        if exponent & 1 == 1 {
            result *= base;
        }
        base *= base;
        exponent >>= 1;
    }
    result
}

impl Code {
    /// The one code that stands for a canonical form. The order of `leaves` does not matter.
    ///
    /// The source tree comes from the prefix merge algorithm, and the code words count upwards in
    /// the order of code length, LPS count and MPS count. Both choices are part of the stream format.
    pub fn from_leaves(leaves: &[Leaf]) -> Result<Self> {
        let lengths =
            |leaf: &Leaf| (u64::from(leaf.mps) + u64::from(leaf.lps), leaf.code_len.into());
        check_limits(leaves.iter().map(lengths))?;
        let mut leaves = leaves.to_vec();
        leaves.sort_unstable_by_key(|leaf| (leaf.code_len, leaf.lps, leaf.mps));
        let words = merge_prefixes(&leaves)?.into_iter().zip(count_up(&leaves)?);
        Self::new(words.map(|(source, code)| Word::new(source, code)).collect())
    }
}

/// The source word of each leaf. Of the longest subtrees, one with the most MPS must be the MPS
/// child of its parent, and its sibling must have one LPS more; merging the two leaves a smaller
/// problem of the same kind.
fn merge_prefixes(leaves: &[Leaf]) -> Result<Vec<Vec<bool>>> {
    let no_tree = || error!(InvalidSettings, "the leaves' MPS and LPS counts form no source tree");
    let mut reversed_words = vec![Vec::new(); leaves.len()];
    // A subtree is the list of its leaves, queued under the depth and LPS count of its root.
    let mut queues: BTreeMap<(Reverse<u32>, u32), VecDeque<Vec<usize>>> = BTreeMap::new();
    for (index, leaf) in leaves.iter().enumerate() {
        queues.entry((Reverse(leaf.mps + leaf.lps), leaf.lps)).or_default().push_back(vec![index]);
    }
    while let Some(((Reverse(depth), lps), queue)) = queues.pop_first() {
        if depth == 0 && queue.len() == 1 {
            reversed_words.iter_mut().for_each(|word| word.reverse());
            return Ok(reversed_words);
        }
        for mut subtree in queue {
            let siblings = queues.get_mut(&(Reverse(depth), lps + 1));
            let sibling = siblings.and_then(VecDeque::pop_front).ok_or_else(no_tree)?;
            subtree.iter().for_each(|&leaf| reversed_words[leaf].push(false));
            sibling.iter().for_each(|&leaf| reversed_words[leaf].push(true));
            subtree.extend(sibling);
            queues.entry((Reverse(depth - 1), lps)).or_default().push_back(subtree);
        }
    }
    Err(no_tree())
}

/// Canonical Huffman words for sorted leaves.
fn count_up(leaves: &[Leaf]) -> Result<Vec<Vec<bool>>> {
    let height = leaves.last().map_or(0, |leaf| leaf.code_len);
    let mut next = 0u64;
    let mut word = |leaf: &Leaf| {
        let value = next;
        next += 1 << (height - leaf.code_len);
        (1..=leaf.code_len).map(|digit| value >> (height - digit) & 1 == 1).collect()
    };
    let words = leaves.iter().map(&mut word).collect();
    if next != 1 << height {
        return Err(error!(
            InvalidSettings,
            "the leaves' code lengths have a Kraft sum other than 1"
        ));
    }
    Ok(words)
}
