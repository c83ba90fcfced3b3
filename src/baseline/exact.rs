//! Exact logarithms of ratios, rounded up to integers.
//!
//! The coder's steps are such logarithms, and they decide the bitstream. A platform's `log2` may
//! differ in its last digit, and so round the other way. This module instead bounds a power of the
//! ratio from both sides in integer arithmetic, with more digits until the two bounds agree.

use alloc::{vec, vec::Vec};
use core::cmp::Ordering;

/// A positive number: `limbs`, the lowest first and the highest not zero, times 2^`exponent`.
#[derive(Clone, Debug)]
pub(super) struct Dyadic {
    limbs: Vec<u64>,
    exponent: i64,
}

impl Dyadic {
    /// `mantissa` · 2^`exponent`, for a mantissa above 0.
    pub(super) fn new(mantissa: u128, exponent: i64) -> Self {
        Self::trimmed(vec![mantissa as u64, (mantissa >> 64) as u64], exponent)
    }

    fn trimmed(mut limbs: Vec<u64>, exponent: i64) -> Self {
        while limbs.last() == Some(&0) {
            limbs.pop();
        }
        Self { limbs, exponent }
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let mut limbs = vec![0; self.limbs.len() + other.limbs.len()];
        for (row, &left) in self.limbs.iter().enumerate() {
            let mut carry = 0;
            for (limb, &right) in limbs[row..].iter_mut().zip(&other.limbs) {
                carry += u128::from(left) * u128::from(right) + u128::from(*limb);
                *limb = carry as u64;
                carry >>= 64;
            }
            limbs[row + other.limbs.len()] = carry as u64;
        }
        Self::trimmed(limbs, self.exponent + other.exponent)
    }

    /// Rounds to the highest `keep` limbs.
    fn rounded(mut self, keep: usize, up: bool) -> Self {
        let excess = self.limbs.len().saturating_sub(keep);
        let mut carry = self.limbs.drain(..excess).any(|limb| limb != 0) && up;
        self.exponent += 64 * excess as i64;
        for limb in &mut self.limbs {
            (*limb, carry) = limb.overflowing_add(carry.into());
        }
        self.limbs.extend(carry.then_some(1));
        self
    }

    /// A bound on a power from above or below, computed with `keep` limbs.
    fn power_bound(&self, power: u32, keep: usize, up: bool) -> Self {
        let base = self.clone().rounded(keep, up);
        (0..power.ilog2()).rev().fold(base.clone(), |result, bit| {
            let square = result.times(&result);
            (if power >> bit & 1 == 1 { square.times(&base) } else { square }).rounded(keep, up)
        })
    }

    fn leading_zeros(&self) -> u32 {
        self.limbs[self.limbs.len() - 1].leading_zeros()
    }

    /// ⌊log₂⌋ + 1.
    fn magnitude(&self) -> i64 {
        self.exponent + 64 * self.limbs.len() as i64 - i64::from(self.leading_zeros())
    }

    /// The 64 bits that start `64 · index` bits behind the highest one.
    fn digit(&self, index: usize) -> u64 {
        let limb = |index| u128::from(self.limbs.iter().rev().nth(index).copied().unwrap_or(0));
        ((limb(index) << 64 | limb(index + 1)) << self.leading_zeros() >> 64) as u64
    }

    /// Compares as if both had the same magnitude.
    fn compare_digits(&self, other: &Self) -> Ordering {
        let indices = 0..self.limbs.len().max(other.limbs.len());
        indices.clone().map(|at| self.digit(at)).cmp(indices.map(|at| other.digit(at)))
    }

    /// ⌈log₂(self / other)⌉.
    fn ceil_log_over(&self, other: &Self) -> i64 {
        self.magnitude() - other.magnitude() + i64::from(self.compare_digits(other).is_gt())
    }
}

/// ⌈`scale` · log₂(`above` / `below`)⌉, for a scale above 0.
pub(super) fn ceil_scaled_log(scale: u32, above: &Dyadic, below: &Dyadic) -> i64 {
    // Only a power of two has a rational logarithm, and no bounds could settle it.
    if above.compare_digits(below).is_eq() {
        return i64::from(scale) * above.ceil_log_over(below);
    }
    let mut keep = 2;
    loop {
        let [lower, upper] = [false, true].map(|up| {
            above.power_bound(scale, keep, up).ceil_log_over(&below.power_bound(scale, keep, !up))
        });
        if lower == upper {
            return lower;
        }
        keep *= 2;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn log(scale: u32, above: u128, below: u128) -> i64 {
        ceil_scaled_log(scale, &Dyadic::new(above, 0), &Dyadic::new(below, 0))
    }

    #[test]
    fn small_cases_equal_plain_integer_powers() {
        for (above, below) in (1..40u128).flat_map(|above| (1..40).map(move |b| (above, b))) {
            for scale in [1, 2, 3, 7, 10] {
                let (left, right) = (above.pow(scale), u128::pow(below, scale));
                let fits = |&log: &i64| left << (-log).max(0) <= right << log.max(0);
                assert_eq!(Some(log(scale, above, below)), (-60..60).find(fits));
            }
        }
    }

    #[test]
    fn ratios_next_to_a_root_of_two_fall_on_the_right_side() {
        // Pell's numbers: above² − 2 below² alternates between −1 and 1.
        let (mut above, mut below, mut is_over) = (3u128, 2u128, true);
        while above < 1 << 125 {
            assert_eq!(log(2, above, below), 1 + i64::from(is_over));
            if above > 1 << 16 {
                assert_eq!(log(1000, above, below), 500 + i64::from(is_over));
            }
            (above, below, is_over) = (above + 2 * below, above + below, !is_over);
        }
        assert_eq!(log(1000, u128::MAX, 1), 128_000);
        assert_eq!(log(1000, 3 << 70, 3), 70_000);
    }
}
