//! The optimal prefix codes for two-sided geometric (TSG) sources, whose probabilities fall off
//! exponentially on both sides of a peak near 0, as prediction residuals' do. Each maps the value
//! to a Golomb code in one of four ways (Merhav, Seroussi and Weinberger 1998, theorem 2).

use super::bins::{bad_parameter, value_too_large};
use super::code::BinCounter;
use super::signed::with_sign;
use super::{BinContexts, Bypass, Golomb, IntegerCode, unzigzag, zigzag};
use crate::{BinDecoder, BinEncoder, Result};
use core::fmt;

/// The four shapes of a [`TsgCode`] of order ℓ. Below, s is 2^r − ℓ for the bit length r of ℓ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TsgType {
    /// [`zigzag`], then the Golomb code with the divisor 2ℓ − 1.
    I,
    /// The magnitude, with 0 and s exchanged unless s = ℓ, in the Golomb code with the divisor ℓ;
    /// then the sign.
    II,
    /// [`zigzag`], then the Golomb code with the divisor 2ℓ.
    III,
    /// The magnitude in the Golomb code with the divisor ℓ, where 0 and s share the first word and
    /// one more bin tells them apart; then the sign.
    IV,
}

impl fmt::Display for TsgType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["I", "II", "III", "IV"][*self as usize])
    }
}

/// A code for signed values. Every source with P(x) ∝ θ^|x + d| has an optimal prefix code among
/// these, and `pipecoder design tsg` finds it.
///
/// The unary bins of its [`Golomb`] code are offered contexts, and that code sets its range.
///
/// ```
/// use pipecoder::binarize::{TsgCode, TsgType};
///
/// let code = TsgCode::new(TsgType::IV, 3)?;
/// assert_eq!([0, -1, 5].map(|value| code.length(value).unwrap()), [3, 4, 5]);
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TsgCode {
    kind: TsgType,
    order: u64,
    golomb: Golomb,
    mirrored: bool,
}

impl TsgCode {
    /// Fails unless `order` is from 1 to 2^62.
    pub const fn new(kind: TsgType, order: u64) -> Result<Self> {
        if order == 0 || order > 1 << 62 {
            return Err(bad_parameter("the order of a two-sided code must be from 1 to 2^62"));
        }
        let divisor = match kind {
            TsgType::I => 2 * order - 1,
            TsgType::III => 2 * order,
            TsgType::II | TsgType::IV => order,
        };
        Ok(Self { kind, order, golomb: Golomb::of(divisor), mirrored: false })
    }

    /// The code that gives `x` the word that this one gives `-1 - x`, for an offset above ½.
    #[must_use]
    pub const fn mirrored(self) -> Self {
        Self { mirrored: !self.mirrored, ..self }
    }

    /// The type.
    pub const fn kind(&self) -> TsgType {
        self.kind
    }

    /// The order ℓ.
    pub const fn order(&self) -> u64 {
        self.order
    }

    /// Whether it is [`mirrored`](Self::mirrored).
    pub const fn is_mirrored(&self) -> bool {
        self.mirrored
    }

    /// The magnitude s that types II and IV pair with 0.
    #[inline]
    pub(crate) const fn partner(&self) -> u64 {
        (2 << self.order.ilog2()) - self.order
    }

    #[inline]
    fn exchange(&self, magnitude: u64) -> u64 {
        let partner = self.partner();
        let moves = partner != self.order && (magnitude == 0 || magnitude == partner);
        if moves { partner - magnitude } else { magnitude }
    }

    /// Codes `value`, or refuses it and writes nothing.
    #[inline]
    pub fn encode(
        &self,
        encoder: &mut (impl BinEncoder + ?Sized),
        contexts: &mut (impl BinContexts + ?Sized),
        value: i64,
    ) -> Result<()> {
        let value = value ^ -i64::from(self.mirrored);
        let (magnitude, partner) = (value.unsigned_abs(), self.partner());
        let index = match self.kind {
            TsgType::I | TsgType::III => zigzag(value),
            TsgType::II => self.exchange(magnitude),
            TsgType::IV if magnitude == partner => 0,
            TsgType::IV => magnitude - u64::from(magnitude > partner),
        };
        self.golomb.encode(encoder, contexts, index)?;
        if self.kind == TsgType::IV && index == 0 {
            encoder.encode_bypass(value != 0);
        }
        if matches!(self.kind, TsgType::II | TsgType::IV) && value != 0 {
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
        let mirror = -i64::from(self.mirrored);
        let index = self.golomb.decode(decoder, contexts)?;
        let magnitude = match self.kind {
            TsgType::I | TsgType::III => return Ok(unzigzag(index) ^ mirror),
            TsgType::II => self.exchange(index),
            TsgType::IV if index == 0 => self.partner() * u64::from(decoder.decode_bypass()),
            TsgType::IV => index.saturating_add((index >= self.partner()).into()),
        };
        let value = with_sign(magnitude, magnitude != 0 && decoder.decode_bypass());
        Ok(value.ok_or_else(|| value_too_large(decoder))? ^ mirror)
    }

    /// The number of bins in the code word of `value`, if it has one.
    pub fn length(&self, value: i64) -> Option<u64> {
        BinCounter::count(|counter| self.encode(counter, &mut Bypass, value)).ok()
    }
}
