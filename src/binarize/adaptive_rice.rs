//! An adaptive Rice coder for prediction residuals, as in LOCO-I (Merhav, Seroussi and Weinberger
//! 1998, section 4). It keeps the count and the sum of the magnitudes so far, and picks the Rice
//! order for the next value from their mean.

use super::select::Mean;
use super::tsg_counts::Counts;
use super::{BinContexts, IntegerCode, Rice, unzigzag, zigzag};
use crate::{BinDecoder, BinEncoder, Result};

/// How [`AdaptiveRice`] picks its order from t values whose distances from 0 or -1 add up to S.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RiceRule {
    /// The code with the least expected length for the mean S / t (lemma 7).
    Exact,
    /// LOCO-I's approximation, which compares S + 3t/8 with t times the powers of two.
    LocoI,
}

/// Codes prediction residuals with the [`Rice`] code that suits those before, after
/// [`zigzag`](super::zigzag). The unary bins are offered contexts.
///
/// For a small mean it picks order 0, order 0 with -1 first, or order 1, by which is largest of
/// the count of other values, the count of negative ones, and S. A tie goes to the earlier in this
/// list. It refuses a value whose prefix would pass [`MAX_PREFIX`](super::MAX_PREFIX), which no
/// value from -32768 to 32767 does.
///
/// ```
/// use pipecoder::binarize::{AdaptiveRice, BitWriter, Bypass, RiceRule};
///
/// let mut code = AdaptiveRice::new(RiceRule::LocoI).halving_at(64)?;
/// let mut writer = BitWriter::new(Vec::new());
/// for residual in [3, -12, 9, 20] {
///     code.encode(&mut writer, &mut Bypass, residual)?;
/// }
/// assert_eq!(code.order(), 4);
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AdaptiveRice {
    rule: RiceRule,
    counts: Counts,
}

impl AdaptiveRice {
    /// A coder that has seen nothing, and forgets nothing before 2^32 - 1 values.
    pub const fn new(rule: RiceRule) -> Self {
        Self { rule, counts: Counts::NONE }
    }

    /// Halves the counts whenever they reach `samples` values, to follow a changing source. Fails
    /// if `samples` is below 2.
    pub fn halving_at(self, samples: u32) -> Result<Self> {
        Ok(Self { counts: self.counts.halving_at(samples)?, ..self })
    }

    /// The order of the code for the next value.
    #[inline]
    pub fn order(&self) -> u32 {
        self.choice().0.order
    }

    /// Whether the next value `x` is coded as `-1 - x`.
    #[inline]
    pub fn is_mirrored(&self) -> bool {
        self.choice().1
    }

    /// Learns from a value, as coding it would.
    #[inline]
    pub fn update(&mut self, value: i64) {
        self.counts.add(value);
    }

    #[inline]
    fn choice(&self) -> (Rice, bool) {
        let Counts { samples, negatives, sum, .. } = self.counts;
        let distance_order = match self.rule {
            RiceRule::Exact => Mean::new(sum, samples.into()).rice_order(),
            RiceRule::LocoI => {
                loco_order(8 * sum + 3 * u128::from(samples), 8 * u128::from(samples))
            }
        };
        let others = samples - negatives;
        // The sign is the lowest bit of the suffix, if there is a suffix.
        let has_suffix = distance_order > 0 || sum > others.max(negatives).into();
        let order = (distance_order + u32::from(has_suffix)).min(63);
        (Rice { order }, !has_suffix && negatives > others)
    }

    /// Codes `value` and learns from it, or refuses it and does neither.
    #[inline]
    pub fn encode(
        &mut self,
        encoder: &mut (impl BinEncoder + ?Sized),
        contexts: &mut (impl BinContexts + ?Sized),
        value: i64,
    ) -> Result<()> {
        let (code, mirrored) = self.choice();
        code.encode(encoder, contexts, zigzag(value) ^ u64::from(mirrored))?;
        self.update(value);
        Ok(())
    }

    /// Decodes a value and learns from it.
    #[inline]
    pub fn decode(
        &mut self,
        decoder: &mut (impl BinDecoder + ?Sized),
        contexts: &mut (impl BinContexts + ?Sized),
    ) -> Result<i64> {
        let (code, mirrored) = self.choice();
        let value = unzigzag(code.decode(decoder, contexts)? ^ u64::from(mirrored));
        self.update(value);
        Ok(value)
    }
}

/// ⌊log₂(sum / count)⌋ without a division, or 0 if the quotient is at most 2.
#[inline]
fn loco_order(sum: u128, count: u128) -> u32 {
    if sum <= 2 * count {
        return 0;
    }
    let shift = count.leading_zeros() - sum.leading_zeros();
    shift - u32::from(count << shift > sum)
}
