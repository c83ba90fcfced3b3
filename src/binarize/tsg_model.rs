//! An adaptive model for two-sided geometric sources (Merhav, Seroussi and Weinberger 1998, theorem
//! 1). Where a prefix code rounds to whole bits, this computes each bin's probability from the
//! values so far, and leaves the rest to the engine.

use super::MAX_PREFIX;
use super::bins::{REFUSED, prefix_too_long};
use super::tsg_counts::{Counts, fold};
use crate::{BinDecoder, BinEncoder, Probability, Result};

/// Codes prediction residuals with explicit probabilities instead of contexts. It learns both the
/// spread and the bias of a two-sided geometric source, at a cost of about log₂ n bits for n values.
///
/// A value is its sign, then in unary its distance from 0 or -1, so the time grows with the
/// magnitude. It carries -65537 to 65536 (see [`MAX_PREFIX`]).
///
/// ```
/// use pipecoder::binarize::TsgModel;
/// use pipecoder::{BinEncoder, Result};
///
/// fn write_row(encoder: &mut impl BinEncoder, residuals: &[i16]) -> Result<()> {
///     let mut model = TsgModel::new().halving_at(64)?;
///     residuals.iter().try_for_each(|&residual| model.encode(encoder, residual.into()))
/// }
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TsgModel(Counts);

impl TsgModel {
    /// A model that has seen nothing, and forgets nothing before 2^32 - 1 values.
    pub const fn new() -> Self {
        Self(Counts::NONE)
    }

    /// Halves the counts whenever they reach `samples` values, to follow a changing source. Fails
    /// if `samples` is below 2.
    pub fn halving_at(self, samples: u32) -> Result<Self> {
        self.0.halving_at(samples).map(Self)
    }

    /// (N + ½) / (t + 1).
    #[inline]
    fn negative(&self) -> Probability {
        let Counts { samples, negatives, .. } = self.0;
        Probability::from_ratio(2 * u64::from(negatives) + 1, 2 * u64::from(samples) + 2)
    }

    /// (S + j + ½) / (S + t + j + 1). The sum is of short distances, so it is below 2^48.
    #[inline]
    fn farther_than(&self, distance: u64) -> Probability {
        let ones = self.0.sum as u64 + distance;
        Probability::from_ratio(2 * ones + 1, 2 * (ones + u64::from(self.0.samples) + 1))
    }

    /// Codes `value` and learns from it, or refuses it and does neither.
    #[inline]
    pub fn encode(&mut self, encoder: &mut (impl BinEncoder + ?Sized), value: i64) -> Result<()> {
        let (negative, distance) = fold(value);
        if distance > u64::from(MAX_PREFIX) {
            return Err(REFUSED);
        }
        encoder.encode_with(self.negative(), negative);
        for passed in 0..distance + 1 {
            encoder.encode_with(self.farther_than(passed), passed < distance);
        }
        self.0.add(value);
        Ok(())
    }

    /// Decodes a value and learns from it.
    #[inline]
    pub fn decode(&mut self, decoder: &mut (impl BinDecoder + ?Sized)) -> Result<i64> {
        let negative = decoder.decode_with(self.negative());
        let mut distance = 0;
        while decoder.decode_with(self.farther_than(distance)) {
            distance += 1;
            if distance > u64::from(MAX_PREFIX) {
                return Err(prefix_too_long(decoder));
            }
        }
        let value = distance as i64 ^ -i64::from(negative);
        self.0.add(value);
        Ok(value)
    }
}

impl Default for TsgModel {
    fn default() -> Self {
        Self::new()
    }
}
