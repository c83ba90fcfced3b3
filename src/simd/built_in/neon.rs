//! NEON for the shuffle kernel. Only targets that always have it build this, so it needs no check.

use crate::simd::ROW;
use crate::simd::vector::{BIT_OF_PLACE, InstructionSet, Vector};
use core::arch::aarch64::*;
use core::hint::assert_unchecked;

#[derive(Clone, Copy)]
pub(in crate::simd) struct Neon;

/// In each byte, its number of ones. Every count of bits takes a trip through a vector register, so
/// one trip serves all the counts of a mask.
#[inline(always)]
fn ones_by_byte(mask: u64) -> u64 {
    // SAFETY: the target has NEON.
    unsafe { vget_lane_u64::<0>(vreinterpret_u64_u8(vcnt_u8(vcreate_u8(mask)))) }
}

impl InstructionSet for Neon {
    type Vector = Register;

    #[inline(always)]
    fn splat(self, word: u64) -> Register {
        // SAFETY: the target has NEON.
        Register(unsafe { vreinterpretq_u8_u64(vdupq_n_u64(word)) })
    }

    #[inline(always)]
    fn splat_byte(self, byte: u8) -> Register {
        // SAFETY: the target has NEON.
        Register(unsafe { vdupq_n_u8(byte) })
    }

    #[inline(always)]
    fn table(self, entries: &[u8; 16]) -> Register {
        self.load(entries)
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> Register {
        // SAFETY: the target has NEON, and the slice has the 16 bytes.
        Register(unsafe { vld1q_u8(bytes[..16].as_ptr()) })
    }

    #[inline(always)]
    fn load_words(self, words: &[u64]) -> Register {
        // SAFETY: the target has NEON, and the slice has the 16 bytes.
        Register(unsafe { vld1q_u8(words[..2].as_ptr().cast()) })
    }

    #[inline(always)]
    fn mask_of(self, row: &[u8; ROW], test: impl Fn(Register) -> Register) -> u64 {
        // NEON has no instruction for this. Each byte keeps the bit of its place among eight, and three
        // rounds of pairwise sums bring the eight together.
        let bit_of_place = self.splat(BIT_OF_PLACE);
        let bits = |start: usize| test(self.load(&row[start..])).and(bit_of_place).0;
        // SAFETY: the target has NEON.
        unsafe {
            let fours = vpaddq_u8(vpaddq_u8(bits(0), bits(16)), vpaddq_u8(bits(32), bits(48)));
            vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)))
        }
    }

    #[inline(always)]
    fn has_bit(self, bytes: Register, bit: u32) -> Register {
        // SAFETY: the target has NEON.
        Register(unsafe { vtstq_u8(bytes.0, vdupq_n_u8(1 << bit)) })
    }

    #[inline(always)]
    fn ones_of_byte(self, mask: &u64, index: usize) -> usize {
        let ones = usize::from((ones_by_byte(*mask) >> (8 * index)) as u8);
        // SAFETY: a byte has eight bits.
        unsafe { assert_unchecked(ones <= 8) };
        ones
    }

    #[inline(always)]
    fn ones_before_quarters(self, mask: u64) -> [usize; 4] {
        // Each byte of the product is the sum of the bytes up to it.
        let sums = ones_by_byte(mask).wrapping_mul(u64::MAX / 0xFF).to_le_bytes().map(usize::from);
        // SAFETY: these count the ones among 16, 32 and 48 bits.
        unsafe {
            assert_unchecked(sums[1] <= 16);
            assert_unchecked(sums[3] <= 32);
            assert_unchecked(sums[5] <= 48);
        }
        [0, sums[1], sums[3], sums[5]]
    }

    #[inline(always)]
    fn count_up_to(self, values: &[i16; 16], limit: i16) -> usize {
        // SAFETY: the target has NEON, and the array has the 32 bytes.
        let negated = unsafe {
            let (values, limit) = (vld1q_s16_x2(values.as_ptr()), vdupq_n_s16(limit));
            vaddvq_u16(vaddq_u16(vcleq_s16(values.0, limit), vcleq_s16(values.1, limit)))
        };
        negated.wrapping_neg().into()
    }
}

#[derive(Clone, Copy)]
pub(in crate::simd) struct Register(uint8x16_t);

impl Vector for Register {
    const BYTES: usize = 16;

    #[inline(always)]
    fn store(self, bytes: &mut [u8]) {
        // SAFETY: the target has NEON, and the slice has the 16 bytes.
        unsafe { vst1q_u8(bytes[..16].as_mut_ptr(), self.0) }
    }

    #[inline(always)]
    fn store_words(self, words: &mut [u64]) {
        // SAFETY: the target has NEON, and the slice has the 16 bytes.
        unsafe { vst1q_u8(words[..2].as_mut_ptr().cast(), self.0) }
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        // SAFETY: the target has NEON.
        Self(unsafe { vandq_u8(self.0, other.0) })
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        // SAFETY: the target has NEON.
        Self(unsafe { vorrq_u8(self.0, other.0) })
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        // SAFETY: the target has NEON.
        Self(unsafe { veorq_u8(self.0, other.0) })
    }

    #[inline(always)]
    fn choose(self, ones: Self, zeros: Self) -> Self {
        // SAFETY: the target has NEON.
        Self(unsafe { vbslq_u8(self.0, ones.0, zeros.0) })
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        // SAFETY: the target has NEON.
        Self(unsafe { vaddq_u8(self.0, other.0) })
    }

    #[inline(always)]
    fn subtract(self, other: Self) -> Self {
        // SAFETY: the target has NEON.
        Self(unsafe { vsubq_u8(self.0, other.0) })
    }

    #[inline(always)]
    fn equal(self, other: Self) -> Self {
        // SAFETY: the target has NEON.
        Self(unsafe { vceqq_u8(self.0, other.0) })
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        // SAFETY: the target has NEON.
        Self(unsafe { vcgtq_s8(vreinterpretq_s8_u8(self.0), vreinterpretq_s8_u8(other.0)) })
    }

    #[inline(always)]
    fn at_least(self, other: Self) -> Self {
        // SAFETY: the target has NEON.
        Self(unsafe { vcgeq_u8(self.0, other.0) })
    }

    #[inline(always)]
    fn look_up_or_zero(self, indices: Self) -> Self {
        self.look_up(indices)
    }

    #[inline(always)]
    fn look_up(self, indices: Self) -> Self {
        // SAFETY: the target has NEON.
        Self(unsafe { vqtbl1q_u8(self.0, indices.0) })
    }

    #[inline(always)]
    fn shift_left<const BITS: u32>(self, count: u32) -> Self {
        self.shift_all::<BITS>(count as i8)
    }

    #[inline(always)]
    fn shift_right<const BITS: u32>(self, count: u32) -> Self {
        self.shift_all::<BITS>(-(count as i8))
    }

    #[inline(always)]
    fn shift_each_left<const BITS: u32>(self, counts: Self) -> Self {
        let (values, counts) = (self.0, counts.0);
        // SAFETY: the target has NEON.
        Self(unsafe {
            match BITS {
                8 => vshlq_u8(values, vreinterpretq_s8_u8(counts)),
                16 => vreinterpretq_u8_u16(vshlq_u16(
                    vreinterpretq_u16_u8(values),
                    vreinterpretq_s16_u8(counts),
                )),
                32 => vreinterpretq_u8_u32(vshlq_u32(
                    vreinterpretq_u32_u8(values),
                    vreinterpretq_s32_u8(counts),
                )),
                _ => vreinterpretq_u8_u64(vshlq_u64(
                    vreinterpretq_u64_u8(values),
                    vreinterpretq_s64_u8(counts),
                )),
            }
        })
    }
}

impl Register {
    /// NEON shifts right by a negative count. The compiler makes an immediate of a constant one.
    #[inline(always)]
    fn shift_all<const BITS: u32>(self, count: i8) -> Self {
        // SAFETY: the target has NEON.
        let counts = unsafe {
            match BITS {
                16 => vreinterpretq_u8_s16(vdupq_n_s16(count.into())),
                32 => vreinterpretq_u8_s32(vdupq_n_s32(count.into())),
                _ => vreinterpretq_u8_s64(vdupq_n_s64(count.into())),
            }
        };
        self.shift_each_left::<BITS>(Self(counts))
    }
}
