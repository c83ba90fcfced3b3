//! The adaptive model's shapes: a ladder from almost all zeros to the whole range of `i32`.
//!
//! All have the leaves of [`octaves`]. They differ in the tree above those, which is balanced for the
//! rung, and in the probabilities that their estimators start with. A distribution that does not fit
//! its tree just takes more bins; the estimators still learn it.
//!
//! A class's *spread* is the mean number of its symbols' leaves, in units of 2^-16.

use super::estimator::{Estimator, UNIT};
use crate::array::bins::Route;
use crate::array::shape::{Leaf, MAX_SHAPES, MAX_WIDTH, Node, Shape, octaves};
use core::array::from_fn;
use core::ops::Range;

const ONE: u32 = 1 << 16;
/// The lowest spread of shapes 1 and up. A step should cost a class about the same share of its bits
/// everywhere, so the rungs are geometric at first. From the last one on they are [`STEP`] apart.
const RUNGS: [u32; 12] =
    [0, 64, 400, 1_500, 4_000, 9_000, 18_000, 32_000, 50_000, 72_000, 100_000, 2 * ONE];
const STEP: u32 = ONE;
const _: () = assert!(RUNGS.len() + (octaves::COUNT as u32 * ONE / STEP) as usize <= MAX_SHAPES);
/// The spread that shape 0, for young classes, starts with.
const YOUNG_SPREAD: u32 = 3 * ONE / 2;
/// The weight that a plane starts with on each value, so that chance does not make it leave the raw coder.
const PLANE_WEIGHT: u32 = 8 * UNIT;

pub(super) fn shape_for(spread: u32) -> usize {
    RUNGS.partition_point(|&rung| rung <= spread)
        + (spread.saturating_sub(RUNGS[RUNGS.len() - 1]) / STEP) as usize
}

/// The middle of a shape's range of spreads.
fn typical_spread(shape: usize) -> u32 {
    match shape {
        0 => YOUNG_SPREAD,
        _ if shape < RUNGS.len() => (RUNGS[shape - 1] + RUNGS[shape]) / 2,
        _ => RUNGS[RUNGS.len() - 1] + (shape - RUNGS.len()) as u32 * STEP + STEP / 2,
    }
}

/// A weak guess at each leaf's weight: the two leaves around the spread share most of it, and it falls
/// off gently below them and steeply above.
fn guess(spread: u32) -> [u32; octaves::COUNT] {
    // A sparse shape gets enough weight to have seen one value other than 0.
    let (lower, total) = ((spread / ONE) as usize, UNIT * 16.max(ONE / spread));
    let above = (u64::from(total) * u64::from(spread % ONE) / u64::from(ONE)) as u32;
    let (lower_weight, upper_weight) = match lower {
        0 => (total - above, above),
        _ => (total - above / 2, (total + above) / 2),
    };
    from_fn(|leaf| match leaf <= lower {
        true => 1 + (lower_weight >> (lower - leaf)),
        false => 1 + upper_weight.unbounded_shr(3 * (leaf - lower - 1) as u32),
    })
}

/// A shape's estimators, by leaf: one for each plane, and last that of the branch which splits just
/// below the leaf.
#[derive(Clone, Default)]
pub struct Estimators([[Estimator; MAX_WIDTH]; octaves::COUNT]);

impl Estimators {
    #[inline(always)]
    pub fn of_branch(&mut self, split: u8) -> &mut Estimator {
        self.of_plane(split, MAX_WIDTH - 1)
    }

    #[inline(always)]
    pub fn of_plane(&mut self, first: u8, plane: usize) -> &mut Estimator {
        &mut self.0[usize::from(octaves::OF_SYMBOL[usize::from(first)])][plane]
    }
}

/// Makes `shape` and `estimators` those of rung `index`. The routes in `shape` are not used.
pub(super) fn set_up(index: usize, shape: &mut Shape, estimators: &mut Estimators) {
    // A bin that stays raw at 24 64ths wastes 0.046 bits, which only values of several bits can afford.
    let spread = typical_spread(index);
    let raw_share = if spread < ONE {
        29
    } else if spread < 5 * ONE / 2 {
        26
    } else {
        24
    };
    *estimators = Estimators([[Estimator::new(PLANE_WEIGHT, PLANE_WEIGHT, raw_share); _]; _]);
    shape.nodes.clear();
    Builder { weights: guess(spread), raw_share, shape, estimators }.subtree(0..octaves::COUNT);
}

struct Builder<'a> {
    weights: [u32; octaves::COUNT],
    raw_share: u8,
    shape: &'a mut Shape,
    estimators: &'a mut Estimators,
}

impl Builder<'_> {
    /// Each branch splits its weight as evenly as it can, which keeps the bins of a value few.
    fn subtree(&mut self, leaves: Range<usize>) {
        if leaves.len() == 1 {
            let (first, width) = (octaves::FIRSTS[leaves.start], octaves::WIDTHS[leaves.start]);
            return self.shape.nodes.push(Node::Leaf(Leaf {
                first,
                width,
                routes: [Route::RAW; _],
            }));
        }
        let total: u32 = self.weights[leaves.clone()].iter().sum();
        let (mut middle, mut lower) = (leaves.start + 1, self.weights[leaves.start]);
        // The next leaf goes to the lower side if its own middle lies below the subtree's.
        while middle + 1 < leaves.end && 2 * lower + self.weights[middle] < total {
            (middle, lower) = (middle + 1, lower + self.weights[middle]);
        }
        let (index, split) = (self.shape.nodes.len(), octaves::FIRSTS[middle]);
        *self.estimators.of_branch(split) = Estimator::new(lower, total - lower, self.raw_share);
        self.shape.nodes.push(Node::Branch { split, route: Route::RAW, upper: 0 });
        self.subtree(leaves.start..middle);
        self.shape.nodes[index] =
            Node::Branch { split, route: Route::RAW, upper: self.shape.nodes.len() as u16 };
        self.subtree(middle..leaves.end);
    }
}
