//! Designs the shape for a histogram of symbols.
//!
//! Narrow leaves follow the histogram closely, but each branch above them costs time, and each leaf
//! some bits in the model. With a price in bits on both, dynamic programming finds the cheapest way
//! to cut the symbols into leaves.

use super::math::{binary_bits, log2};
use crate::array::bins::Route;
use crate::array::shape::{Leaf, MAX_WIDTH, Shape};
use alloc::vec::Vec;
use core::array::from_fn;

/// By symbol, how often it occurs.
pub(super) type Histogram = [f64; 256];

/// What a branch's pass over a value is worth, in bits.
const BRANCH_PRICE: f64 = 0.012;
/// What decoding a bin with a V2V code is worth, in bits, together with the code's own redundancy.
const CODING_PRICE: f64 = 0.012;
/// The bits of a leaf and its branch in a saved model.
const LEAF_BITS: f64 = 14.0;
/// The bits of a plane's own route in a saved model, and the gain that mere chance would give it.
const ROUTE_BITS: f64 = 10.0;
/// A leaf that was never seen counts as seen this often.
const UNSEEN: f64 = 0.4;

/// Weights become integers in these units.
fn fixed_point(weight: f64) -> u64 {
    (weight * 64.0) as u64
}

/// The bits that a plane saves by being coded, net of the price. It is 0 if it should stay raw.
fn saving(weight: f64, ones: f64) -> f64 {
    // A bin saves less than the square of its imbalance, which spares most logarithms.
    let imbalance = 2.0 * ones - weight;
    if imbalance * imbalance <= weight * (weight * CODING_PRICE + ROUTE_BITS) {
        return 0.0;
    }
    (weight * (1.0 - CODING_PRICE) - binary_bits((weight - ones).max(0.0), ones) - ROUTE_BITS)
        .max(0.0)
}

/// Sums of the histogram over ranges of symbols.
struct Sums {
    /// By symbol, the weight below it.
    all: [f64; 257],
    /// The same for the odd symbols alone.
    odd: [f64; 257],
}

impl Sums {
    fn new(histogram: &Histogram) -> Self {
        let mut sums = Self { all: [0.0; 257], odd: [0.0; 257] };
        for (symbol, weight) in histogram.iter().enumerate() {
            sums.all[symbol + 1] = sums.all[symbol] + weight;
            sums.odd[symbol + 1] = sums.odd[symbol] + weight * (symbol % 2) as f64;
        }
        sums
    }

    fn between(sums: &[f64; 257], start: usize, end: usize) -> f64 {
        sums[end.min(256)] - sums[start.min(256)]
    }

    /// The price of the leaf of 2^`width` symbols from `first`. Of its planes, only those most likely
    /// to be uneven are tried: the sign, and the highest, which follows the histogram's slope.
    fn leaf_price(&self, first: usize, width: usize, log_total: f64) -> f64 {
        let end = first + (1 << width);
        let weight = Self::between(&self.all, first, end);
        let branch_bits = log_total - log2(weight);
        let mut price =
            LEAF_BITS + weight * (branch_bits + BRANCH_PRICE * branch_bits.max(1.0) + width as f64);
        if width >= 1 {
            price -= saving(weight, Self::between(&self.odd, first, end));
        }
        if width >= 2 {
            price -= saving(weight, Self::between(&self.all, first + (1 << (width - 1)), end));
        }
        price
    }
}

pub(super) fn design(histogram: &Histogram) -> Shape {
    let sums = Sums::new(histogram);
    let log_total = log2(sums.all[256]);
    // Symbols from `end` on are too rare to plan for. One last leaf takes all that are left.
    let end = sums.all.partition_point(|&below| sums.all[256] - below > UNSEEN / 4.0).max(1);
    // By first symbol: the lowest price for the symbols from there on, and the first leaf's width.
    let mut best = [(0.0, 0); 257];
    for first in (0..end).rev() {
        best[first].0 = f64::INFINITY;
        for width in 0..=(end - first).next_power_of_two().ilog2() as usize {
            let price =
                sums.leaf_price(first, width, log_total) + best[end.min(first + (1 << width))].0;
            if price < best[first].0 {
                best[first] = (price, width);
            }
        }
    }
    let (mut leaves, mut first) = (Vec::new(), 0);
    while first < 256 {
        let width = if first < end {
            best[first].1
        } else {
            (256 - first).next_power_of_two().ilog2() as usize
        };
        let weights = &histogram[first..(first + (1 << width)).min(256)];
        let weight: f64 = weights.iter().sum();
        let routes: [Route; MAX_WIDTH] = from_fn(|plane| match plane < width && first < end {
            true => plane_route(weights, weight, plane),
            false => Route::RAW,
        });
        leaves.push((
            Leaf { first: first as u8, width: width as u8, routes },
            fixed_point(weight + UNSEEN),
        ));
        first += 1 << width;
    }
    let mut shape = Shape::default();
    shape.balance(&leaves);
    shape
}

fn plane_route(weights: &[f64], weight: f64, plane: usize) -> Route {
    let ones = weights
        .iter()
        .enumerate()
        .filter(|(place, _)| place >> plane & 1 == 1)
        .map(|(_, weight)| weight)
        .sum();
    match saving(weight, ones) > 0.0 {
        true => Route::for_weights(fixed_point(weight - ones + UNSEEN), fixed_point(ones + UNSEEN)),
        false => Route::RAW,
    }
}
