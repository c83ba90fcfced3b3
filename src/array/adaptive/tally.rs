//! What the adaptive model knows about one shape: how often each leaf and each plane's ones occurred.
//!
//! The block passes have these numbers anyway, as the lengths of lists and the ones in masks.

use crate::array::bins::Route;
use crate::array::shape::{Leaf, MAX_WIDTH, Shape, octaves};
use core::array::from_fn;

/// The weight of one value.
const UNIT: u32 = 256;
/// The most planes of a leaf in [`octaves`].
const PLANES: usize = 6;
/// A plane starts as if it had seen this weight of zeros and of ones, so that chance does not make it
/// leave the raw coder.
const PLANE_PRIOR: u64 = 8 * UNIT as u64;

#[derive(Clone, Default)]
pub struct Tally {
    /// By leaf, and never 0.
    weights: [u32; octaves::COUNT],
    /// By leaf and plane.
    ones: [[u32; PLANES]; octaves::COUNT],
    /// The weight that was added since the shape was built, and the total that it was left with then.
    added: u32,
    settled: u32,
}

impl Tally {
    /// A weak guess for symbols whose mean leaf is `spread` / 2^16: the two leaves around the mean
    /// share the weight, which falls off gently below them and steeply above.
    pub(super) fn guess(spread: u32) -> Self {
        let (lower, fraction) = ((spread >> 16) as usize, u64::from(spread & 0xFFFF));
        // A sparse shape gets enough weight to have seen one value other than 0.
        let total = u64::from(UNIT * 16.max((1 << 16) / spread));
        let upper_weight = (total * fraction) >> 16;
        let (lower_weight, upper_weight) = match lower {
            0 => (total - upper_weight, upper_weight),
            _ => (total - upper_weight / 2, (total + upper_weight) / 2),
        };
        let weight = |leaf: usize| match leaf <= lower {
            true => lower_weight >> (lower - leaf),
            false => upper_weight.unbounded_shr(3 * (leaf - lower - 1) as u32),
        };
        let weights: [u32; _] = from_fn(|leaf| weight(leaf) as u32 + 1);
        Self { weights, ones: weights.map(|weight| [weight / 2; PLANES]), added: 0, settled: 0 }
    }

    #[inline(always)]
    pub fn add_leaf(&mut self, leaf: &Leaf, count: usize, ones: &[usize; MAX_WIDTH]) {
        let index = usize::from(octaves::OF_SYMBOL[usize::from(leaf.first)]);
        self.weights[index] += UNIT * count as u32;
        self.ones[index].iter_mut().zip(ones).for_each(|(sum, &ones)| *sum += UNIT * ones as u32);
        self.added += UNIT * count as u32;
    }

    #[inline(always)]
    pub fn add_zeros(&mut self, count: usize) {
        self.weights[0] += UNIT * count as u32;
        self.added += UNIT * count as u32;
    }

    /// Adds one symbol of `leaf`.
    #[inline(always)]
    pub fn add_symbol(&mut self, leaf: &Leaf, symbol: u8) {
        self.add_leaf(
            leaf,
            1,
            &from_fn(|plane| usize::from(symbol.wrapping_sub(leaf.first) >> plane & 1)),
        );
    }

    /// Whether enough is new to be worth building the shape again.
    pub(super) fn is_due(&self) -> bool {
        self.added > self.settled / 8
    }

    /// Builds `shape` from the weights, and then lets the past fade.
    pub(super) fn build(&mut self, shape: &mut Shape) {
        let mut first = 0u8;
        let leaves: [_; octaves::COUNT] = from_fn(|index| {
            let (width, weight) = (octaves::WIDTHS[index], u64::from(self.weights[index]));
            let mut leaf = Leaf { first, width, routes: [Route::RAW; MAX_WIDTH] };
            for (route, &ones) in leaf.routes.iter_mut().zip(&self.ones[index][..width.into()]) {
                *route = Route::for_weights(
                    weight - u64::from(ones) + PLANE_PRIOR,
                    u64::from(ones) + PLANE_PRIOR,
                );
            }
            first = first.wrapping_add(1 << width);
            (leaf, weight)
        });
        shape.balance(&leaves);
        // A probability is as good as the count of its rarer side, so sparse shapes remember longer.
        loop {
            self.settled = self.weights.iter().sum();
            if self.settled - self.weights[0] <= UNIT << 12 && self.settled <= UNIT << 20 {
                break;
            }
            self.weights.iter_mut().for_each(|weight| *weight = weight.div_ceil(2));
            self.ones.as_flattened_mut().iter_mut().for_each(|ones| *ones /= 2);
        }
        self.added = 0;
    }
}
