//! Designs the shape for a histogram of symbols.
//!
//! A deep tree with a V2V code on every bin would follow the histogram best, and be slow. So time has
//! a price in bits: for each value that passes a branch, and for each bit that a V2V coder writes. The
//! cheapest tree then comes from dynamic programming over ranges of symbols, as an optimal search tree
//! does. It tends to cut where the two sides are even, so that the bin can stay raw.

use super::math::log2;
use crate::array::bins::Route;
use crate::array::shape::{Leaf, MAX_DEPTH, MAX_WIDTH, Node, Shape};
use alloc::{vec, vec::Vec};
use core::array::from_fn;

/// By symbol, how often it occurs.
pub(super) type Histogram = [f64; 256];

/// What a V2V code writes over the entropy, on average.
const REDUNDANCY: f64 = 0.005;
/// The bits of a leaf and its branch in a saved model.
const LEAF_BITS: f64 = 8.0;
/// The bits of a route in a saved model, and the gain that mere chance would give it.
const ROUTE_BITS: f64 = 9.0;
/// A value of a bin that was never seen counts as seen this often.
const UNSEEN: f64 = 0.4;

/// What time is worth, in bits.
#[derive(Clone, Copy)]
pub(super) struct Prices {
    /// For a value that passes a branch.
    pub branch: f64,
    /// For a bit that a V2V coder writes.
    pub coded_bit: f64,
}

/// About the bits that raw planes would waste on these symbols, but for the sign: Pearson's χ² against
/// even weights within each sign, less what chance gives.
fn unevenness(weights: &[f64]) -> f64 {
    let of_sign = |sign: usize| {
        let weights = weights[sign..].iter().step_by(2);
        let (sum, squares) = (
            weights.clone().sum::<f64>(),
            weights.clone().map(|weight| weight * weight).sum::<f64>(),
        );
        squares * weights.len() as f64 / (sum + UNSEEN) - sum
    };
    0.72 * (of_sign(0) + of_sign(1)) - 2.0 * weights.len() as f64
}

/// The symbols at which a tree may be cut. The time to design it grows with the cube of their number, so
/// they are dense only where the weight is. Leaves are powers of two wide, and can start at 0, or at 1
/// when 0 is a leaf of its own.
fn cuts(histogram: &Histogram, below: &[f64; 257], end: usize) -> Vec<usize> {
    let (mut cuts, mut symbol, total) = (vec![0], 0usize, below[256]);
    while symbol < end {
        // A step holds at most an eighth of the weight, and holds it evenly. After a peak near 0, steps
        // grow no faster than octaves do.
        let fits = |&step: &usize| {
            symbol.is_multiple_of(step)
                && below[symbol + step] - below[symbol] <= total / 8.0
                && (step <= symbol.max(2) || 8.0 * below[symbol + 1] <= total)
                && unevenness(&histogram[symbol..][..step]) <= total / 256.0
        };
        let step = [32, 16, 8, 4, 2].into_iter().find(fits).unwrap_or(1);
        if step > 1 {
            cuts.push(symbol + 1);
        }
        symbol += step;
        cuts.push(symbol);
    }
    cuts.push(symbol + 1);
    cuts.retain(|&cut| cut < 256);
    cuts.push(256);
    cuts
}

struct Designer<'a> {
    histogram: &'a Histogram,
    prices: Prices,
    /// By symbol: the weight below it, and that of the odd symbols alone.
    below: [f64; 257],
    odd_below: [f64; 257],
    cuts: Vec<usize>,
    /// By two cuts, in either order: the lowest price for the symbols between them.
    best: Vec<f64>,
    /// The same less their [`coded_term`](Self::coded_term).
    best_less_term: Vec<f64>,
}

/// How a range of symbols is coded.
enum Choice {
    Leaf,
    Branch { cut: usize, is_coded: bool },
}

pub(super) fn design(histogram: &Histogram, prices: Prices) -> Shape {
    let (mut below, mut odd_below) = ([0.0; 257], [0.0; 257]);
    for (symbol, weight) in histogram.iter().enumerate() {
        below[symbol + 1] = below[symbol] + weight;
        odd_below[symbol + 1] = odd_below[symbol] + weight * (symbol % 2) as f64;
    }
    // Symbols from `end` on are too rare to plan for.
    let cuts = cuts(
        histogram,
        &below,
        below.partition_point(|&weight| below[256] - weight > UNSEEN / 4.0),
    );
    let (count, table) = (cuts.len(), vec![0.0; cuts.len() * cuts.len()]);
    let mut designer = Designer {
        histogram,
        prices,
        below,
        odd_below,
        cuts,
        best: table.clone(),
        best_less_term: table,
    };
    for span in 1..count {
        (0..count - span).for_each(|start| designer.solve(start, start + span));
    }
    let mut shape = Shape::default();
    designer.build(0, count - 1, 0, &mut shape.nodes);
    shape
}

/// The lowest of the sums of two lists, in four independent lanes.
fn lowest_sum(first: &[f64], second: &[f64]) -> f64 {
    let lower = |a: f64, b: f64| if a < b { a } else { b };
    let ((first, first_rest), (second, second_rest)) =
        (first.as_chunks::<4>(), second.as_chunks::<4>());
    let mut lanes = [f64::INFINITY; 4];
    for (first, second) in first.iter().zip(second) {
        lanes = from_fn(|lane| lower(lanes[lane], first[lane] + second[lane]));
    }
    lanes
        .into_iter()
        .chain(first_rest.iter().zip(second_rest).map(|(a, b)| a + b))
        .fold(f64::INFINITY, lower)
}

impl Designer<'_> {
    fn weight(&self, start: usize, end: usize) -> f64 {
        self.below[self.cuts[end]] - self.below[self.cuts[start]]
    }

    /// Coded bins cost this of their weight, less this of the weights of their zeros and their ones.
    fn coded_term(&self, weight: f64) -> f64 {
        (1.0 + REDUNDANCY + self.prices.coded_bit) * weight * log2(weight)
    }

    /// The bits that a plane saves by being coded, net of the price. It is 0 if it should stay raw.
    fn saving(&self, weight: f64, ones: f64) -> f64 {
        // A bin saves less than the square of its imbalance, which spares most logarithms.
        let (imbalance, zeros) = (2.0 * ones - weight, (weight - ones).max(0.0));
        if imbalance * imbalance <= weight * (weight * self.prices.coded_bit + ROUTE_BITS) {
            return 0.0;
        }
        (weight - self.coded_term(weight) + self.coded_term(zeros) + self.coded_term(ones)
            - ROUTE_BITS)
            .max(0.0)
    }

    /// The planes of a leaf from `first` to `end`, if there can be one. The last leaf may be too wide.
    fn width(first: usize, end: usize) -> Option<usize> {
        (end == 256 || (end - first).is_power_of_two())
            .then(|| (end - first).next_power_of_two().ilog2() as usize)
    }

    /// Of a leaf's planes, only those most likely to be uneven are tried: the sign, and the highest,
    /// which follows the histogram's slope.
    fn leaf_price(&self, start: usize, end: usize) -> f64 {
        let (weight, first, end) = (self.weight(start, end), self.cuts[start], self.cuts[end]);
        let Some(width) = Self::width(first, end) else { return f64::INFINITY };
        let mut price = LEAF_BITS + weight * width as f64;
        if width >= 1 {
            price -= self.saving(weight, self.odd_below[end] - self.odd_below[first]);
        }
        if width >= 2 {
            price -= self.saving(weight, self.below[end] - self.below[first + (1 << (width - 1))]);
        }
        price
    }

    /// The prices of the two sides of each cut between `start` and `end`, from `table`.
    fn sides<'t>(&self, table: &'t [f64], start: usize, end: usize) -> [&'t [f64]; 2] {
        [start, end].map(|row| &table[row * self.cuts.len()..][start + 1..end])
    }

    /// The lowest price for a leaf, a raw branch and a coded branch, the lowest sums of sides that the
    /// last two come from, and the range's coded term.
    fn options(&self, start: usize, end: usize) -> ([f64; 3], [f64; 2], f64) {
        let (weight, term) = (self.weight(start, end), self.coded_term(self.weight(start, end)));
        let sums = [&self.best, &self.best_less_term].map(|table| {
            let [lower, upper] = self.sides(table, start, end);
            lowest_sum(lower, upper)
        });
        let branch = weight * self.prices.branch;
        (
            [
                self.leaf_price(start, end),
                branch + weight + sums[0],
                branch + term + ROUTE_BITS + sums[1],
            ],
            sums,
            term,
        )
    }

    fn solve(&mut self, start: usize, end: usize) {
        let ([leaf, raw, coded], _, term) = self.options(start, end);
        let best = leaf.min(raw).min(coded);
        for index in [start * self.cuts.len() + end, end * self.cuts.len() + start] {
            (self.best[index], self.best_less_term[index]) = (best, best - term);
        }
    }

    fn choice(&self, start: usize, end: usize) -> Choice {
        let ([leaf, raw, coded], sums, _) = self.options(start, end);
        if leaf <= raw.min(coded) {
            return Choice::Leaf;
        }
        let is_coded = coded < raw;
        let [lower, upper] =
            self.sides(if is_coded { &self.best_less_term } else { &self.best }, start, end);
        let offset = lower
            .iter()
            .zip(upper)
            .position(|(lower, upper)| lower + upper == sums[usize::from(is_coded)]);
        Choice::Branch { cut: start + 1 + offset.expect("the lowest sum is one of them"), is_coded }
    }

    fn build(&self, start: usize, end: usize, depth: usize, nodes: &mut Vec<Node>) {
        let Choice::Branch { cut, is_coded } = self.choice(start, end) else {
            return nodes.push(Node::Leaf(self.leaf(self.cuts[start], self.cuts[end])));
        };
        if depth + MAX_WIDTH >= MAX_DEPTH {
            return cover(self.cuts[start], self.cuts[end], nodes);
        }
        let route = if is_coded {
            route_for(self.weight(start, cut), self.weight(cut, end))
        } else {
            Route::RAW
        };
        let index = nodes.len();
        nodes.push(Node::Branch { split: 0, route, upper: 0 });
        self.build(start, cut, depth + 1, nodes);
        nodes[index] =
            Node::Branch { split: self.cuts[cut] as u8, route, upper: nodes.len() as u16 };
        self.build(cut, end, depth + 1, nodes);
    }

    fn leaf(&self, first: usize, end: usize) -> Leaf {
        let width = Self::width(first, end).expect("it was priced");
        let (weights, weight) = (&self.histogram[first..end], self.below[end] - self.below[first]);
        let route = |plane: usize| {
            let ones = weights.iter().enumerate().filter(|(place, _)| place >> plane & 1 == 1);
            let ones = ones.map(|(_, weight)| weight).sum();
            if self.saving(weight, ones) > 0.0 {
                route_for(weight - ones, ones)
            } else {
                Route::RAW
            }
        };
        Leaf {
            first: first as u8,
            width: width as u8,
            routes: from_fn(|plane| if plane < width { route(plane) } else { Route::RAW }),
        }
    }
}

fn route_for(zeros: f64, ones: f64) -> Route {
    let [zeros, ones] = [zeros, ones].map(|weight| ((weight + UNSEEN) * 64.0) as u64);
    Route::for_weights(zeros, ones)
}

/// Covers the symbols from `first` to `end` with raw leaves of falling widths, for a tree that has
/// grown too deep. That takes at most [`MAX_WIDTH`] more levels.
fn cover(first: usize, end: usize, nodes: &mut Vec<Node>) {
    let width = (end - first).ilog2();
    let split = first + (1 << width);
    if split < end {
        nodes.push(Node::Branch {
            split: split as u8,
            route: Route::RAW,
            upper: nodes.len() as u16 + 2,
        });
    }
    nodes.push(Node::Leaf(Leaf {
        first: first as u8,
        width: width as u8,
        routes: [Route::RAW; MAX_WIDTH],
    }));
    if split < end {
        cover(split, end, nodes);
    }
}
