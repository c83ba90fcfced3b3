//! A shape: the binarization and the coders for one distribution of symbols.
//!
//! It is a binary search tree over the 256 symbols. A branch's bin tells whether the symbol is at
//! least its split. A leaf covers 2^width consecutive symbols, and the bits of the place among them
//! follow as bit planes. Every bin has a fixed [`Route`], so all bins of a node are one batch.

use super::bins::Route;
use alloc::vec::Vec;
use core::ops::Range;

/// The most branches above a leaf.
pub(super) const MAX_DEPTH: usize = 32;
/// The most bit planes in a leaf.
pub(super) const MAX_WIDTH: usize = 8;
/// The most bins of a value, without its extra bits.
pub(super) const MAX_BINS_PER_VALUE: usize = MAX_DEPTH + MAX_WIDTH;
/// The most shapes in a model.
pub(super) const MAX_SHAPES: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Leaf {
    pub first: u8,
    /// The last leaf may reach past symbol 255, and then wraps around.
    pub width: u8,
    /// By plane. Plane 0, the lowest bit, is the sign or its complement.
    pub routes: [Route; MAX_WIDTH],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Node {
    Leaf(Leaf),
    /// The lower child is the next node.
    Branch {
        split: u8,
        route: Route,
        upper: u16,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Shape {
    /// In preorder.
    pub nodes: Vec<Node>,
}

impl Shape {
    /// Makes this the tree over `leaves`, whose weights are above 0 and below 2^40 together.
    ///
    /// Each branch splits its weight as evenly as it can. That keeps the bins of a value few, and
    /// many of them so even that they can stay raw.
    pub fn balance(&mut self, leaves: &[(Leaf, u64)]) {
        self.nodes.clear();
        self.push_subtree(
            leaves,
            0..leaves.len(),
            leaves.iter().map(|&(_, weight)| weight).sum(),
            0,
        );
    }

    fn push_subtree(
        &mut self,
        leaves: &[(Leaf, u64)],
        range: Range<usize>,
        weight: u64,
        depth: usize,
    ) {
        if range.len() == 1 {
            return self.nodes.push(Node::Leaf(leaves[range.start].0));
        }
        // Halving the number of leaves, of at most 256, ends within eight more levels.
        let must_halve = depth + 8 >= MAX_DEPTH;
        let (mut middle, mut lower) = (range.start + 1, leaves[range.start].1);
        while match must_halve {
            true => middle < range.start + range.len() / 2,
            // The next leaf goes to the lower side if its own middle lies below the subtree's.
            false => middle + 1 < range.end && 2 * lower + leaves[middle].1 < weight,
        } {
            (middle, lower) = (middle + 1, lower + leaves[middle].1);
        }
        let (index, route) = (self.nodes.len(), Route::for_weights(lower, weight - lower));
        let branch = |upper: usize| Node::Branch {
            split: leaves[middle].0.first,
            route,
            upper: upper as u16,
        };
        self.nodes.push(branch(0));
        self.push_subtree(leaves, range.start..middle, lower, depth + 1);
        self.nodes[index] = branch(self.nodes.len());
        self.push_subtree(leaves, middle..range.end, weight - lower, depth + 1);
    }

    /// Whether a node stands for the symbol 0 alone, which needs no list of symbols.
    #[inline(always)]
    pub fn is_zero(&self, node: usize) -> bool {
        matches!(self.nodes[node], Node::Leaf(Leaf { first: 0, width: 0, .. }))
    }
}

/// Leaves about an octave wide, which suit any distribution: 0 alone, then ±1, ±2, ±3 to ±4, and so on.
pub(super) mod octaves {
    pub const COUNT: usize = 24;
    /// Each leaf's number of planes. From 64 on, an octave is eight symbols.
    pub const WIDTHS: [u8; COUNT] =
        [0, 1, 1, 2, 3, 4, 5, 6, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3];

    /// By symbol, its leaf.
    pub static OF_SYMBOL: [u8; 256] = {
        let (mut table, mut symbol, mut octave, mut end) = ([0; 256], 0, 0, 1);
        while symbol < 256 {
            if symbol == end {
                octave += 1;
                end += 1 << WIDTHS[octave];
            }
            table[symbol] = octave as u8;
            symbol += 1;
        }
        table
    };
}
