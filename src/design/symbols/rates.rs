//! The exact mean lengths of the codes, in bits per value with every bin bypassed.

use super::Distribution;
use crate::Result;
use crate::binarize::{Golomb, IntegerCode, MAX_PREFIX, UniversalCode};
use crate::error::error;

/// A probability that no longer shows in a rate.
pub(super) const NEGLIGIBLE: f64 = 1e-15;

/// How many values of a group of `size` have the shorter suffix: all, for a power of two.
pub(super) fn short_words(size: u64) -> u64 {
    (u64::MAX >> size.leading_zeros()) - size + 1
}

/// What a group adds to the rate (Said 2006, proposition 3.2.1), from the tail probabilities at its
/// start, at its first longer suffix and at its end: a stem bin for all that reach it, and the
/// suffixes of those that stay.
pub(super) fn group_cost(size: u64, [start, long, end]: [f64; 3]) -> f64 {
    start + f64::from(size.ilog2()) * (start - end) + (long - end)
}

impl Distribution {
    fn cost_of_group(&self, start: f64, size: u64) -> f64 {
        group_cost(size, [0, short_words(size), size].map(|step| self.tail_at(start + step as f64)))
    }

    /// What the groups from `start` on add if the first has 2^`order` values and they double.
    pub(super) fn cost_of_doubling(&self, mut start: f64, order: u32) -> f64 {
        let (mut cost, mut tail) = (0.0, self.tail_at(start));
        // The heaviest tail falls by √2 a step, so this many steps leave nothing of it.
        for bits in order..order + 256 {
            start += f64::from(bits).exp2();
            let next = self.tail_at(start);
            cost += tail + f64::from(bits) * (tail - next);
            tail = next;
        }
        cost
    }

    /// The rate of the unary-stem code with these group sizes, continued as
    /// [`UnaryStem`](crate::binarize::UnaryStem) does; `[1 << k]` is Exp-Golomb of order k.
    ///
    /// Fails if there is no size, if one is 0, or if the source needs more than [`MAX_PREFIX`].
    pub fn stem_rate(&self, sizes: impl IntoIterator<Item = u64>) -> Result<f64> {
        let (mut rate, mut start, mut last) = (0.0, 0.0, None);
        for (depth, size) in (0..).zip(sizes) {
            if size == 0 {
                return Err(error!(InvalidSettings, "group {depth} is empty"));
            }
            if depth > MAX_PREFIX {
                return Err(error!(LimitExceeded, "the source needs over {MAX_PREFIX} groups"));
            }
            rate += self.cost_of_group(start, size);
            start += size as f64;
            last = Some(size);
            if self.tail_at(start) < NEGLIGIBLE {
                break;
            }
        }
        let last = last.ok_or_else(|| error!(InvalidSettings, "there are no group sizes"))?;
        Ok(rate + self.cost_of_doubling(start, u128::from(last).next_power_of_two().ilog2() + 1))
    }

    /// The rate of a Golomb or Rice code, as if its prefix had no limit. It is infinite if the
    /// mean is. Fails if `divisor` is 0.
    pub fn golomb_rate(&self, divisor: u64) -> Result<f64> {
        let size = Golomb::new(divisor)?.divisor();
        Ok(self.sum(|depth| self.cost_of_group(depth * size as f64, size)))
    }

    /// The mean length of the word of `value + shift`, where 0 has none. Lengths change only at
    /// the powers of two and just after.
    fn mean_length(&self, code: UniversalCode, shift: u64) -> f64 {
        let length = |word: u64| code.length(word).unwrap_or(0) as f64;
        let steps = (1..64).flat_map(|bits| [1 << bits, (1 << bits) + 1]);
        let step_cost = |word: u64| (length(word) - length(word - 1)) * self.tail(word - shift);
        step_cost(1) + steps.map(step_cost).sum::<f64>()
    }

    /// The rate of coding each `value + 1` with `code`.
    pub fn universal_rate(&self, code: UniversalCode) -> f64 {
        self.mean_length(code, 1)
    }

    /// The rate of [`RunLevel`](crate::binarize::RunLevel) over `code` on long blocks (Yan, Lin and
    /// Han 2022, section VI).
    pub fn run_level_rate(&self, code: UniversalCode) -> f64 {
        let levels = self.tail(1);
        levels * Self::any_geometric(1.0 - levels).universal_rate(code) + self.mean_length(code, 0)
    }

    /// Whether coding runs and levels with `code` is shorter than coding each value with it.
    pub fn favours_runs(&self, code: UniversalCode) -> bool {
        self.run_level_rate(code) < self.universal_rate(code)
    }
}
