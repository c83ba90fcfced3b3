//! Signed values for the unsigned codes: either interleaved by magnitude (0, −1, 1, …), or as a
//! magnitude and a sign bin.

use super::bins::{REFUSED, value_too_large};
use super::code::BinCounter;
use super::{BinContexts, Bypass, IntegerCode};
use crate::{BinDecoder, BinEncoder, Result};

/// Maps 0, -1, 1, -2, 2, … to 0, 1, 2, 3, 4, ….
#[inline]
pub const fn zigzag(value: i64) -> u64 {
    (value << 1 ^ value >> 63) as u64
}

/// The inverse of [`zigzag`].
#[inline]
pub const fn unzigzag(index: u64) -> i64 {
    (index >> 1) as i64 ^ -((index & 1) as i64)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mapping {
    Zigzag,
    PositiveFirst,
    SignBit,
}

/// A code for `i64`, made of an [`IntegerCode`] and a way to carry the sign. Its methods are those
/// of that trait.
///
/// ```
/// use pipecoder::binarize::{Signed, UnaryExpGolomb};
///
/// const MOTION: Signed<UnaryExpGolomb> = Signed::sign_bit(UnaryExpGolomb::H264_MOTION);
/// assert_eq!((MOTION.length(0), MOTION.length(-2)), (Some(1), Some(4)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signed<C> {
    code: C,
    mapping: Mapping,
}

impl<C: IntegerCode> Signed<C> {
    /// Codes the place in 0, -1, 1, -2, 2, …, as JPEG-LS and FLAC do.
    #[inline]
    pub const fn zigzag(code: C) -> Self {
        Self { code, mapping: Mapping::Zigzag }
    }

    /// Codes the place in 0, 1, -1, 2, -2, …, as H.264's `se(v)` does. It refuses `i64::MIN`.
    #[inline]
    pub const fn positive_first(code: C) -> Self {
        Self { code, mapping: Mapping::PositiveFirst }
    }

    /// Codes the magnitude and, unless that is 0, a bypass bin that is 1 for a negative value.
    #[inline]
    pub const fn sign_bit(code: C) -> Self {
        Self { code, mapping: Mapping::SignBit }
    }

    /// Codes `value`, or refuses it and writes nothing.
    #[inline]
    pub fn encode(
        &self,
        encoder: &mut (impl BinEncoder + ?Sized),
        contexts: &mut (impl BinContexts + ?Sized),
        value: i64,
    ) -> Result<()> {
        let index = match self.mapping {
            Mapping::Zigzag => zigzag(value),
            Mapping::PositiveFirst if value == i64::MIN => return Err(REFUSED),
            Mapping::PositiveFirst => zigzag(-value),
            Mapping::SignBit => value.unsigned_abs(),
        };
        self.code.encode(encoder, contexts, index)?;
        if self.mapping == Mapping::SignBit && value != 0 {
            encoder.encode_bypass(value < 0);
        }
        Ok(())
    }

    /// Decodes a value.
    #[inline]
    pub fn decode(
        &self,
        decoder: &mut (impl BinDecoder + ?Sized),
        contexts: &mut (impl BinContexts + ?Sized),
    ) -> Result<i64> {
        let index = self.code.decode(decoder, contexts)?;
        let value = match self.mapping {
            Mapping::Zigzag => Some(unzigzag(index)),
            Mapping::PositiveFirst => unzigzag(index).checked_neg(),
            Mapping::SignBit => with_sign(index, index != 0 && decoder.decode_bypass()),
        };
        value.ok_or_else(|| value_too_large(decoder))
    }

    /// Codes `value` in bypass bins alone.
    #[inline]
    pub fn encode_bypass(
        &self,
        encoder: &mut (impl BinEncoder + ?Sized),
        value: i64,
    ) -> Result<()> {
        self.encode(encoder, &mut Bypass, value)
    }

    /// Decodes a value from bypass bins alone.
    #[inline]
    pub fn decode_bypass(&self, decoder: &mut (impl BinDecoder + ?Sized)) -> Result<i64> {
        self.decode(decoder, &mut Bypass)
    }

    /// The number of bins in the code word of `value`, if it has one.
    #[inline]
    pub fn length(&self, value: i64) -> Option<u64> {
        BinCounter::count(|counter| self.encode_bypass(counter, value)).ok()
    }
}

/// Signs are random, so this takes no branch on one.
#[inline]
pub(super) fn with_sign(magnitude: u64, negative: bool) -> Option<i64> {
    let flip = -i64::from(negative);
    let fits = magnitude <= i64::MAX as u64 + u64::from(negative);
    fits.then_some((magnitude as i64 ^ flip).wrapping_sub(flip))
}
