//! Codes for a geometric source whose mean is only estimated, from a few earlier samples (Said
//! 2006, sections 4.1 and 4.2).
//!
//! A Golomb code for a wrong mean can need a very long prefix. These codes revise the estimate with
//! each prefix bin that says "larger", so their groups of values grow, and an outlier stays cheap.

use super::bins::bad_parameter;
use super::select::{GroupSizes, Mean};
use super::stem::{Group, Stem, stem_code};
use super::{BinContexts, IntegerCode, MAX_PREFIX};
use crate::{BinDecoder, BinEncoder, Result};

/// The weight of one whole sample.
const WHOLE: u128 = 1 << 16;

/// How the ratio ρ of a geometric source is estimated from N samples with the sum Σ:
/// ρ = (Σ + a) / (Σ + N + 2a).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Estimator {
    /// a = 0. With no samples that is undefined, and [`Uniform`](Self::Uniform) stands in.
    MaximumLikelihood,
    /// a = 1: the Bayesian estimate under a uniform prior.
    Uniform,
    /// a = ½: the Bayesian estimate under the Dirichlet prior.
    Dirichlet,
}

/// The unary-stem code for a geometric source of which only a few samples are known.
///
/// Each stem bin that says "larger" is evidence too, so the ratio is estimated again at every
/// depth and the groups grow. That makes an outlier cheap where a Golomb code would need a long
/// prefix. The stem bins are offered contexts, and a value takes time in proportion to their
/// number, which is at most [`MAX_PREFIX`].
///
/// ```
/// use pipecoder::binarize::{EstimatedStem, Estimator, GroupSizes};
///
/// let code = EstimatedStem::new(Estimator::MaximumLikelihood, GroupSizes::Any).given(1, 1);
/// assert!(code.group_sizes().take(6).eq([1, 2, 3, 5, 9, 15]));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EstimatedStem {
    estimator: Estimator,
    sizes: GroupSizes,
    samples: u128,
    sum: u128,
}

impl EstimatedStem {
    /// The code before any sample.
    #[inline]
    pub const fn new(estimator: Estimator, sizes: GroupSizes) -> Self {
        Self { estimator, sizes, samples: 0, sum: 0 }
    }

    /// The code for `samples` values that add up to `sum`, such as a pixel's neighbours.
    #[inline]
    #[must_use]
    pub const fn given(self, samples: u64, sum: u64) -> Self {
        Self { samples: samples as u128 * WHOLE, sum: sum as u128 * WHOLE, ..self }
    }

    /// The code for weighted samples: `weights` is the total of the weights and `sum` that of
    /// weight times value, both in units of 2^-16.
    #[inline]
    #[must_use]
    pub const fn given_weighted(self, weights: u64, sum: u64) -> Self {
        Self { samples: weights as u128, sum: sum as u128, ..self }
    }

    /// The size of each group, up to the last that the code has.
    pub fn group_sizes(&self) -> impl Iterator<Item = u64> + use<> {
        self.spans().map(|(_, size)| size)
    }

    /// The start and size of each group.
    #[inline]
    fn spans(self) -> impl Iterator<Item = (u64, u64)> {
        let prior = match self.estimator {
            Estimator::MaximumLikelihood if self.samples > 0 => 0,
            Estimator::MaximumLikelihood | Estimator::Uniform => WHOLE,
            Estimator::Dirichlet => WHOLE / 2,
        };
        let mut next = Some(0u64);
        (0..=MAX_PREFIX).map_while(move |_| {
            let start = next?;
            let sum = u128::from(start) * WHOLE + self.sum + prior;
            let size = Mean::new(sum, self.samples + prior).best_size(self.sizes);
            next = start.checked_add(size);
            Some((start, size))
        })
    }
}

impl Stem for EstimatedStem {
    #[inline]
    fn max_depth(&self) -> u32 {
        MAX_PREFIX
    }

    #[inline]
    fn locate(&self, value: u64) -> Option<(u32, Group)> {
        let (depth, (start, size)) =
            (0..).zip(self.spans()).find(|&(_, (start, size))| value - start < size)?;
        Some((depth, Group::sized(start, size)))
    }

    #[inline]
    fn group(&self, depth: u32) -> Option<Group> {
        self.spans().nth(depth as usize).map(|(start, size)| Group::sized(start, size))
    }

    #[inline]
    fn fewest_bits(&self, _depth: u32) -> u32 {
        0
    }
}

stem_code!(EstimatedStem, |self| self);

/// An [`EstimatedStem`] that learns from the values it codes, the recent ones most. It carries
/// every `u64`.
///
/// ```
/// use pipecoder::binarize::{AdaptiveStem, BitWriter, Bypass, Estimator, GroupSizes};
///
/// let mut code = AdaptiveStem::new(Estimator::Dirichlet, GroupSizes::Dyadic, 4)?;
/// let mut writer = BitWriter::new(Vec::new());
/// for value in [900, 1100, 40, u64::MAX] {
///     code.encode(&mut writer, &mut Bypass, value)?;
/// }
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AdaptiveStem {
    code: EstimatedStem,
    memory_log2: u32,
}

impl AdaptiveStem {
    /// Remembers about 2^`memory_log2` values: each new one takes that share off the weights of
    /// the others. Fails if `memory_log2` is above 10, where an outlier could pass [`MAX_PREFIX`].
    pub const fn new(estimator: Estimator, sizes: GroupSizes, memory_log2: u32) -> Result<Self> {
        if memory_log2 > 10 {
            return Err(bad_parameter("an adaptive stem code remembers at most 2^10 values"));
        }
        Ok(Self { code: EstimatedStem::new(estimator, sizes), memory_log2 })
    }

    /// The code for the next value.
    #[inline]
    pub const fn code(&self) -> EstimatedStem {
        self.code
    }

    /// Learns from a value, as coding it would.
    #[inline]
    pub fn update(&mut self, value: u64) {
        let fade = |total: u128| total - (total >> self.memory_log2);
        self.code.samples = fade(self.code.samples) + WHOLE;
        self.code.sum = fade(self.code.sum) + u128::from(value) * WHOLE;
    }

    /// Codes `value` and learns from it.
    #[inline]
    pub fn encode(
        &mut self,
        encoder: &mut (impl BinEncoder + ?Sized),
        contexts: &mut (impl BinContexts + ?Sized),
        value: u64,
    ) -> Result<()> {
        self.code.encode(encoder, contexts, value).map(|()| self.update(value))
    }

    /// Decodes a value and learns from it.
    #[inline]
    pub fn decode(
        &mut self,
        decoder: &mut (impl BinDecoder + ?Sized),
        contexts: &mut (impl BinContexts + ?Sized),
    ) -> Result<u64> {
        self.code.decode(decoder, contexts).inspect(|&value| self.update(value))
    }
}
