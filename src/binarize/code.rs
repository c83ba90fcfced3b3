//! [`IntegerCode`], the trait that every code for unsigned integers implements.

use super::{BinContexts, Bypass};
use crate::{BinDecoder, BinEncoder, Context, Probability, Result};

/// A prefix code for unsigned integers. [`Signed`](super::Signed) makes one carry signs, and the
/// [module](super#errors) lists the errors.
pub trait IntegerCode {
    /// Codes `value`, or refuses it and writes nothing.
    fn encode(
        &self,
        encoder: &mut (impl BinEncoder + ?Sized),
        contexts: &mut (impl BinContexts + ?Sized),
        value: u64,
    ) -> Result<()>;

    /// Decodes a value. Whatever the input, it is one that [`encode`](Self::encode) accepts.
    fn decode(
        &self,
        decoder: &mut (impl BinDecoder + ?Sized),
        contexts: &mut (impl BinContexts + ?Sized),
    ) -> Result<u64>;

    /// Codes `value` in bypass bins alone.
    #[inline]
    fn encode_bypass(&self, encoder: &mut (impl BinEncoder + ?Sized), value: u64) -> Result<()> {
        self.encode(encoder, &mut Bypass, value)
    }

    /// Decodes a value from bypass bins alone.
    #[inline]
    fn decode_bypass(&self, decoder: &mut (impl BinDecoder + ?Sized)) -> Result<u64> {
        self.decode(decoder, &mut Bypass)
    }

    /// The number of bins in the code word of `value`, if it has one.
    #[inline]
    fn length(&self, value: u64) -> Option<u64> {
        BinCounter::count(|counter| self.encode_bypass(counter, value)).ok()
    }
}

/// Measures code words by coding them, so that no length formula can disagree with an encoder.
pub(super) struct BinCounter(u64);

impl BinCounter {
    #[inline]
    pub(super) fn count(encode: impl FnOnce(&mut Self) -> Result<()>) -> Result<u64> {
        let mut counter = Self(0);
        encode(&mut counter).map(|()| counter.0)
    }
}

impl BinEncoder for BinCounter {
    #[inline]
    fn encode(&mut self, _: &mut Context, bin: bool) {
        self.encode_bypass(bin);
    }

    #[inline]
    fn encode_with(&mut self, _: Probability, bin: bool) {
        self.encode_bypass(bin);
    }

    #[inline]
    fn encode_bypass(&mut self, _: bool) {
        self.0 += 1;
    }

    #[inline]
    fn encode_bypass_bits(&mut self, _: u32, count: u32) {
        self.0 += u64::from(count);
    }

    #[inline]
    fn encode_terminate(&mut self, bin: bool) {
        self.encode_bypass(bin);
    }

    fn finish(&mut self) -> Result<usize> {
        Ok(core::mem::take(&mut self.0).div_ceil(8) as usize)
    }
}

/// Implements [`IntegerCode`] from two expressions, to state its long signatures once.
macro_rules! integer_code {
    (
        $code:ty,
        |$this:ident, $encoder:ident, $contexts:ident, $value:ident| $encode:expr,
        |$decoder:ident| $decode:expr $(,)?
    ) => {
        impl $crate::binarize::IntegerCode for $code {
            #[inline]
            fn encode(
                &$this,
                $encoder: &mut (impl $crate::BinEncoder + ?Sized),
                $contexts: &mut (impl $crate::binarize::BinContexts + ?Sized),
                $value: u64,
            ) -> $crate::Result<()> {
                $encode
            }

            #[inline]
            fn decode(
                &$this,
                $decoder: &mut (impl $crate::BinDecoder + ?Sized),
                $contexts: &mut (impl $crate::binarize::BinContexts + ?Sized),
            ) -> $crate::Result<u64> {
                $decode
            }
        }
    };
}
pub(super) use integer_code;
