//! Unary, Rice and Golomb codes. Each writes a value's quotient by a fixed divisor in unary, and
//! then the remainder. They are the best prefix codes for geometric sources.

use super::MAX_PREFIX;
use super::bins::{REFUSED, WordReader, bad_parameter, write_modelled, write_run};
use super::code::integer_code;
use super::select::{GroupSizes, Mean};
use super::stem::{Group, Stem, stem_code};
use crate::Result;

/// `value` ones and a zero, for values up to [`MAX_PREFIX`]. Every bin is offered a context.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Unary;

stem_code!(Unary, |self| &Rice { order: 0 });

/// [`Unary`] with a largest value, which needs no closing zero. Every bin is offered a context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TruncatedUnary {
    max: u32,
}

impl TruncatedUnary {
    /// The code for `0..=max`. Fails if `max` is above [`MAX_PREFIX`].
    #[inline]
    pub const fn new(max: u32) -> Result<Self> {
        if max > MAX_PREFIX {
            return Err(bad_parameter("a truncated unary code ends at 65536 at most"));
        }
        Ok(Self { max })
    }
}

integer_code!(
    TruncatedUnary,
    |self, encoder, contexts, value| {
        if value > u64::from(self.max) {
            return Err(REFUSED);
        }
        let ones = value as u32;
        let length = self.max.min(ones + 1);
        let written = write_modelled(encoder, contexts, length, |at| at < ones);
        if written < length {
            write_run(encoder, true, length - written - 1);
            encoder.encode_bypass(ones == self.max);
        }
        Ok(())
    },
    |decoder| Ok(WordReader::new(decoder, contexts).ones(self.max).into()),
);

/// `value >> order` in [`Unary`], then the low `order` bits. The unary bins are offered contexts.
///
/// It carries the values whose unary part is at most [`MAX_PREFIX`].
///
/// ```
/// use pipecoder::binarize::{IntegerCode, Rice};
///
/// assert_eq!(Rice::new(2)?.length(13), Some(6)); // 1110 01
/// assert_eq!(Rice::new(2)?.length(u64::MAX), None);
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rice {
    pub(super) order: u32,
}

impl Rice {
    /// The code with the divisor 2^`order`. Fails if `order` is above 63.
    #[inline]
    pub const fn new(order: u32) -> Result<Self> {
        if order > 63 {
            return Err(bad_parameter("the order of a Rice code is above 63"));
        }
        Ok(Self { order })
    }

    /// The best code for a geometric source whose `count` samples add up to `sum`. A count of 0
    /// is taken as 1.
    #[inline]
    pub fn for_mean(sum: u64, count: u64) -> Self {
        Self { order: Mean::new(sum.into(), count.into()).rice_order() }
    }

    /// The length of the suffix.
    #[inline]
    pub const fn order(self) -> u32 {
        self.order
    }
}

#[inline]
fn checked_depth(quotient: u64) -> Option<u32> {
    (quotient <= u64::from(MAX_PREFIX)).then_some(quotient as u32)
}

impl Stem for Rice {
    #[inline]
    fn max_depth(&self) -> u32 {
        checked_depth(u64::MAX >> self.order).unwrap_or(MAX_PREFIX)
    }

    #[inline]
    fn locate(&self, value: u64) -> Option<(u32, Group)> {
        let depth = checked_depth(value >> self.order)?;
        Some((depth, self.group(depth)?))
    }

    #[inline]
    fn group(&self, depth: u32) -> Option<Group> {
        Some(Group::dyadic(u64::from(depth) << self.order, self.order))
    }

    #[inline]
    fn fewest_bits(&self, _depth: u32) -> u32 {
        self.order
    }
}

stem_code!(Rice, |self| self);

/// `value / divisor` in [`Unary`], then the remainder in
/// [`TruncatedBinary`](super::TruncatedBinary). The unary bins are offered contexts.
///
/// It carries the values whose unary part is at most [`MAX_PREFIX`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Golomb {
    divisor: u64,
    first: Group,
}

impl Golomb {
    /// Fails if `divisor` is 0.
    #[inline]
    pub const fn new(divisor: u64) -> Result<Self> {
        if divisor == 0 {
            return Err(bad_parameter("the divisor of a Golomb code is 0"));
        }
        Ok(Self::of(divisor))
    }

    /// The best code with a divisor out of `sizes` for a geometric source whose `count` samples
    /// add up to `sum`. A count of 0 is taken as 1.
    #[inline]
    pub fn for_mean(sum: u64, count: u64, sizes: GroupSizes) -> Self {
        Self::of(Mean::new(sum.into(), count.into()).best_size(sizes))
    }

    #[inline]
    pub(super) const fn of(divisor: u64) -> Self {
        Self { divisor, first: Group::sized(0, divisor) }
    }

    /// The number of values that share a prefix.
    #[inline]
    pub const fn divisor(self) -> u64 {
        self.divisor
    }
}

impl Stem for Golomb {
    #[inline]
    fn max_depth(&self) -> u32 {
        MAX_PREFIX
    }

    #[inline]
    fn locate(&self, value: u64) -> Option<(u32, Group)> {
        let depth = checked_depth(value / self.divisor)?;
        Some((depth, self.group(depth)?))
    }

    #[inline]
    fn group(&self, depth: u32) -> Option<Group> {
        Some(Group { start: self.divisor.checked_mul(depth.into())?, ..self.first })
    }

    #[inline]
    fn fewest_bits(&self, _depth: u32) -> u32 {
        self.first.bits
    }
}

stem_code!(Golomb, |self| self);
