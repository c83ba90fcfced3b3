//! The integers that the passes compute in: twice as wide as a sample, and no wider, since a vector
//! holds twice as many of a type half the size.

use pipecoder::array::Value;
use std::num::Wrapping;
use std::ops::{Add, BitAnd, BitXor, Mul, Shl, Shr, Sub};

/// A signed integer whose arithmetic wraps.
pub trait Word:
    Copy
    + Default
    + Ord
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + BitAnd<Output = Self>
    + BitXor<Output = Self>
    + Shl<usize, Output = Self>
    + Shr<usize, Output = Self>
{
    /// A prediction error as it is coded, modulo the range of a sample.
    type Residual: Value + Copy + Default;
    const BITS: usize;
    const SAMPLE_BYTES: usize = Self::BITS / 16;

    /// The low bits of `number`.
    fn of(number: i32) -> Self;
    fn get(self) -> i32;
    fn of_residual(residual: Self::Residual) -> Self;
    fn to_residual(self) -> Self::Residual;

    /// A sample from its bytes. One of 8 bits has only the first.
    #[inline(always)]
    fn of_bytes(first: u8, second: u8) -> Self {
        let [first, second] = [i32::from(first), i32::from(second)];
        Self::of(if Self::SAMPLE_BYTES == 1 { first } else { first << 8 | second })
    }

    #[inline(always)]
    fn to_bytes(self) -> [u8; 2] {
        [(self >> (8 * Self::SAMPLE_BYTES - 8)).get() as u8, self.get() as u8]
    }
}

/// For samples of up to 8 bits.
pub type Short = Wrapping<i16>;
/// For samples of 16 bits.
pub type Long = Wrapping<i32>;

macro_rules! word {
    ($word:ty, $residual:ty) => {
        impl Word for Wrapping<$word> {
            type Residual = $residual;
            const BITS: usize = <$word>::BITS as usize;

            #[inline(always)]
            fn of(number: i32) -> Self {
                Self(number as $word)
            }

            #[inline(always)]
            fn get(self) -> i32 {
                self.0.into()
            }

            #[inline(always)]
            fn of_residual(residual: $residual) -> Self {
                Self(residual.into())
            }

            #[inline(always)]
            fn to_residual(self) -> $residual {
                self.0 as $residual
            }
        }
    };
}

word!(i16, i8);
word!(i32, i16);
