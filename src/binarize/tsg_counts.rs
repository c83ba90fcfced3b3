//! The statistics that the adaptive coders for two-sided geometric sources keep: the number of
//! values so far, how many were negative, and the sum of their magnitudes. Nothing else about the
//! past says anything of such a source's parameters.

use super::bins::bad_parameter;
use crate::Result;

/// Whether `value` is negative, and its distance from 0 or -1, whichever is on its side.
#[inline]
pub(super) const fn fold(value: i64) -> (bool, u64) {
    (value < 0, (value ^ value >> 63) as u64)
}

/// The sufficient statistics t, N and S of Merhav, Seroussi and Weinberger.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Counts {
    pub(super) samples: u32,
    pub(super) negatives: u32,
    /// The sum of the folded values, below 2^95.
    pub(super) sum: u128,
    halve_at: u32,
}

impl Counts {
    pub(super) const NONE: Self = Self { samples: 0, negatives: 0, sum: 0, halve_at: u32::MAX };

    pub(super) const fn halving_at(self, samples: u32) -> Result<Self> {
        if samples < 2 {
            return Err(bad_parameter("counts cannot be halved at fewer than 2 samples"));
        }
        Ok(Self { halve_at: samples, ..self })
    }

    #[inline]
    pub(super) fn add(&mut self, value: i64) {
        let (negative, distance) = fold(value);
        self.samples += 1;
        self.negatives += u32::from(negative);
        self.sum += u128::from(distance);
        if self.samples >= self.halve_at {
            self.samples /= 2;
            self.negatives /= 2;
            self.sum /= 2;
        }
    }
}
