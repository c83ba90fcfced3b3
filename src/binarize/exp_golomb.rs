//! Exp-Golomb codes, and the codes of H.264 and HEVC that escape to one. Each further prefix bin
//! doubles the range of the suffix, so lengths grow with the logarithm, and each code carries every
//! `u64`.

use super::MAX_PREFIX;
use super::bins::{bad_parameter, low_mask};
use super::stem::{Group, Stem, stem_code};
use crate::Result;

/// The Exp-Golomb code as CABAC has it: `d` ones, a zero and `order + d` bits. The ones and the
/// zero are offered contexts.
///
/// It carries every `u64`, with at most `64 - order` ones. The `ue(v)` of H.264's headers opens
/// with zeros instead; it is [`Gamma`](super::UniversalCode::Gamma) of `value + 1`.
///
/// ```
/// use pipecoder::binarize::{ExpGolomb, IntegerCode};
///
/// assert_eq!(ExpGolomb::new(2)?.length(12), Some(7)); // 110 0000
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExpGolomb {
    pub(super) order: u32,
}

impl ExpGolomb {
    /// The code whose first group has 2^`order` values. Fails if `order` is above 63.
    #[inline]
    pub const fn new(order: u32) -> Result<Self> {
        if order > 63 {
            return Err(bad_parameter("the order of an Exp-Golomb code is above 63"));
        }
        Ok(Self { order })
    }

    /// The length of the shortest suffix.
    #[inline]
    pub const fn order(self) -> u32 {
        self.order
    }

    /// The depth and group of `value` where this code takes over at depth `skipped` and value
    /// `base`.
    #[inline]
    pub(super) fn locate_after(self, skipped: u32, base: u64, value: u64) -> Option<(u32, Group)> {
        let depth = ((value - base) >> self.order).checked_add(1).map_or(64, u64::ilog2);
        Some((skipped + depth, self.group_after(base, depth)?))
    }

    #[inline]
    pub(super) fn group_after(self, base: u64, depth: u32) -> Option<Group> {
        Some(Group::dyadic(base.checked_add(low_mask(depth) << self.order)?, self.order + depth))
    }
}

impl Stem for ExpGolomb {
    #[inline]
    fn max_depth(&self) -> u32 {
        64 - self.order
    }

    #[inline]
    fn locate(&self, value: u64) -> Option<(u32, Group)> {
        self.locate_after(0, 0, value)
    }

    #[inline]
    fn group(&self, depth: u32) -> Option<Group> {
        self.group_after(0, depth)
    }

    #[inline]
    fn fewest_bits(&self, depth: u32) -> u32 {
        self.order + depth
    }
}

stem_code!(ExpGolomb, |self| self);

/// `cutoff` groups of 2^`bits` values, then a bypassed escape whose suffixes are no shorter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Escaped {
    cutoff: u32,
    bits: u32,
    escape: ExpGolomb,
}

impl Escaped {
    #[inline]
    const fn new(cutoff: u32, bits: u32, order: u32) -> Self {
        Self { cutoff, bits, escape: ExpGolomb { order } }
    }

    #[inline]
    const fn allows(cutoff: u32, order: u32) -> bool {
        cutoff <= MAX_PREFIX / 2 && order <= 32
    }

    #[inline]
    fn start(&self, depth: u32) -> u64 {
        u64::from(depth) << self.bits
    }
}

const BAD_ESCAPE: &str = "an escaped code needs a cutoff up to 32768 and an order up to 32";

impl Stem for Escaped {
    #[inline]
    fn max_depth(&self) -> u32 {
        self.cutoff + self.escape.max_depth()
    }

    #[inline]
    fn locate(&self, value: u64) -> Option<(u32, Group)> {
        let base = self.start(self.cutoff);
        if value >= base {
            return self.escape.locate_after(self.cutoff, base, value);
        }
        let depth = (value >> self.bits) as u32;
        Some((depth, self.group(depth)?))
    }

    #[inline]
    fn group(&self, depth: u32) -> Option<Group> {
        match depth.checked_sub(self.cutoff) {
            None => Some(Group::dyadic(self.start(depth), self.bits)),
            Some(beyond) => self.escape.group_after(self.start(self.cutoff), beyond),
        }
    }

    #[inline]
    fn fewest_bits(&self, depth: u32) -> u32 {
        depth.checked_sub(self.cutoff).map_or(self.bits, |beyond| self.escape.fewest_bits(beyond))
    }

    #[inline]
    fn modelled_bins(&self) -> u32 {
        self.cutoff
    }
}

/// H.264's UEGk: [`TruncatedUnary`](super::TruncatedUnary) up to a cutoff, whose bins are offered
/// contexts, and from there a bypassed [`ExpGolomb`] code of the rest. It carries every `u64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnaryExpGolomb(Escaped);

impl UnaryExpGolomb {
    /// H.264's `coeff_abs_level_minus1`: cutoff 14, order 0.
    pub const H264_LEVEL: Self = Self(Escaped::new(14, 0, 0));

    /// H.264's `mvd`, inside [`Signed::sign_bit`](super::Signed::sign_bit): cutoff 9, order 3.
    pub const H264_MOTION: Self = Self(Escaped::new(9, 0, 3));

    /// Fails if `cutoff` is above 32768 or `order` above 32.
    #[inline]
    pub const fn new(cutoff: u32, order: u32) -> Result<Self> {
        if !Escaped::allows(cutoff, order) {
            return Err(bad_parameter(BAD_ESCAPE));
        }
        Ok(Self(Escaped::new(cutoff, 0, order)))
    }
}

stem_code!(UnaryExpGolomb, |self| &self.0);

/// HEVC's truncated Rice code with an escape: a [`Rice`](super::Rice) code of at most `cutoff`
/// unary bins, which are offered contexts, and from there a bypassed [`ExpGolomb`] code of the
/// next order. It carries every `u64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RiceExpGolomb(Escaped);

impl RiceExpGolomb {
    /// Fails if `cutoff` is above 32768 or `order` above 32.
    #[inline]
    pub const fn new(cutoff: u32, order: u32) -> Result<Self> {
        if !Escaped::allows(cutoff, order) {
            return Err(bad_parameter(BAD_ESCAPE));
        }
        Ok(Self(Escaped::new(cutoff, order, order + 1)))
    }

    /// HEVC's `coeff_abs_level_remaining` with the Rice parameter `order`: cutoff 4.
    #[inline]
    pub const fn hevc(order: u32) -> Result<Self> {
        Self::new(4, order)
    }
}

stem_code!(RiceExpGolomb, |self| &self.0);
