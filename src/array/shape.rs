//! A shape: the binarization and the coders for one distribution of symbols.
//!
//! It is a binary search tree over the 256 symbols. A branch's bin tells whether the symbol is at
//! least its split. A leaf covers 2^width consecutive symbols, and the bits of the place among them
//! follow as bit planes. Every bin has a fixed [`Route`], so all bins of a node are one batch.

use super::bins::Route;
use alloc::vec::Vec;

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

    /// Each leaf's first symbol.
    pub const FIRSTS: [u8; COUNT] = {
        let (mut firsts, mut octave) = ([0; COUNT], 1);
        while octave < COUNT {
            firsts[octave] = firsts[octave - 1] + (1 << WIDTHS[octave - 1]);
            octave += 1;
        }
        firsts
    };

    /// By symbol, its leaf.
    pub static OF_SYMBOL: [u8; 256] = {
        let (mut table, mut symbol, mut octave) = ([0; 256], 0, 0);
        while symbol < 256 {
            if octave + 1 < COUNT && symbol == FIRSTS[octave + 1] as usize {
                octave += 1;
            }
            table[symbol] = octave as u8;
            symbol += 1;
        }
        table
    };
}
