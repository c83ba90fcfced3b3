//! Finds the group sizes of the best unary-stem code for a distribution, by Said's dynamic program
//! (2006, section 5.5).
//!
//! Let r(i) be the least cost of coding all values from i on. If the group that starts at i has m
//! values, the cost is that group's own plus r(i + m), and r(i) is the minimum over m. A heavy tail
//! has weight far beyond what a table of every i could hold. So after the first values, r is kept
//! only at some points, the *knots*, and interpolated between them.

use super::Distribution;
use super::numeric::first;
use super::rates::{NEGLIGIBLE, group_cost, short_words};
use crate::Result;
use crate::binarize::{GroupSizes, UnaryStem};

/// Every value up to this one is a knot.
const DENSE: u64 = 8192;
/// After that, the tail probability falls by this factor from knot to knot.
const KNOT_RATIO: f64 = 1.0 - 1.0 / 128.0;
/// The last knot of the heaviest tails.
const HORIZON: u64 = 1 << 60;
/// The list of sizes ends at this tail probability or value, well before the guess at the last
/// knot can sway it.
const LISTED_TAIL: f64 = 1e-9;
const LISTED_VALUES: u64 = 1 << 48;

/// The unary-stem code with the least rate on `source`, every bin bypassed, among those with the
/// given `sizes`.
///
/// It tries every group that ends below 8192, and beyond that ends whose tail probabilities are
/// under 1% apart, so the work is bounded whatever the source: about a second at most. It lists
/// groups until 10⁻⁹ of the probability is left, or up to the value 2^48.
pub fn optimal_stem(source: &Distribution, sizes: GroupSizes) -> Result<UnaryStem> {
    let mut plan = Plan::new(source, sizes);
    for index in (0..plan.knots.len() - 1).rev() {
        let Knot { value, tail, .. } = plan.knots[index];
        plan.knots[index].bits = plan.best_group(value).cost / tail;
    }
    let (mut list, mut start) = (Vec::new(), 0);
    while start < LISTED_VALUES && source.tail(start) >= LISTED_TAIL {
        let size = plan.best_group(start).size;
        list.push(size);
        start += size;
    }
    UnaryStem::new(&list)
}

#[derive(Clone, Copy)]
struct Knot {
    value: u64,
    tail: f64,
    /// r / tail: the bits still to come for a value that gets here. Unlike r it changes slowly.
    bits: f64,
}

#[derive(Clone, Copy)]
struct Choice {
    size: u64,
    cost: f64,
}

struct Plan<'a> {
    source: &'a Distribution,
    any_size: bool,
    /// Rising. The rate has a corner at each power of two, so these are tried even among all sizes.
    round_sizes: Vec<u64>,
    knots: Vec<Knot>,
}

impl<'a> Plan<'a> {
    fn new(source: &'a Distribution, sizes: GroupSizes) -> Self {
        let knot = |value| Knot { value, tail: source.tail(value), bits: 0.0 };
        let (mut knots, mut last) = (Vec::new(), knot(0));
        while last.tail > NEGLIGIBLE && last.value < HORIZON {
            knots.push(last);
            let limit = if last.value < DENSE { last.value + 1 } else { HORIZON };
            let lower = last.tail * KNOT_RATIO;
            last = knot(first(last.value + 1, limit, |value| source.tail(value) < lower));
        }
        if last.tail > 0.0 {
            let costs = (0..64).map(|order| source.cost_of_doubling(last.value as f64, order));
            last.bits = costs.fold(f64::INFINITY, f64::min) / last.tail;
        }
        knots.push(last);

        let mut round_sizes: Vec<u64> = (0..=HORIZON.ilog2()).map(|bits| 1 << bits).collect();
        if sizes != GroupSizes::Dyadic {
            round_sizes.extend((0..HORIZON.ilog2() - 1).map(|bits| 3 << bits));
            round_sizes.sort_unstable();
        }
        Self { source, any_size: sizes == GroupSizes::Any, round_sizes, knots }
    }

    fn tail(&self, value: u64) -> f64 {
        match self.knots.get(value.min(DENSE) as usize) {
            Some(knot) if knot.value == value => knot.tail,
            _ => self.source.tail(value),
        }
    }

    fn first_knot_after(&self, value: u64) -> usize {
        self.knots.partition_point(|knot| knot.value <= value)
    }

    fn interpolate(&self, value: u64) -> Knot {
        let next = self.first_knot_after(value);
        let low = self.knots[next - 1];
        let rise = self.knots.get(next).map_or(0.0, |high| {
            (high.bits - low.bits) * (value - low.value) as f64 / (high.value - low.value) as f64
        });
        Knot { value, tail: self.tail(value), bits: low.bits + rise }
    }

    /// The best group from `start`, which is before the last knot. All later knots must be solved.
    fn best_group(&self, start: u64) -> Choice {
        let later = &self.knots[self.first_knot_after(start)..];
        let round_ends = self.round_sizes.iter().map(|size| start + size);
        let solved = round_ends.filter(|&end| end >= later[0].value);
        let none = Choice { size: 1, cost: f64::INFINITY };
        let best = self.improve(none, start, solved.map(|end| self.interpolate(end)));
        if self.any_size { self.improve(best, start, later.iter().copied()) } else { best }
    }

    /// The better of `best` and the groups from `start` to the rising `ends`.
    fn improve(&self, mut best: Choice, start: u64, ends: impl Iterator<Item = Knot>) -> Choice {
        let tail = self.tail(start);
        for end in ends {
            let size = end.value - start;
            let rest = end.bits * end.tail;
            // Without its longer suffixes a group's cost is quick to find, and rises with its size.
            let at_least = group_cost(size, [tail, end.tail, end.tail]);
            if at_least >= best.cost {
                break;
            }
            if at_least + rest < best.cost {
                let long = self.tail(start + short_words(size));
                let cost = group_cost(size, [tail, long, end.tail]) + rest;
                if cost < best.cost {
                    best = Choice { size, cost };
                }
            }
        }
        best
    }
}
