//! WebAssembly's simd128 for the shuffle kernel. A module cannot ask for it while it runs, so only
//! a build with `-Ctarget-feature=+simd128` has this.

use crate::simd::ROW;
use crate::simd::vector::{InstructionSet, Vector, by_multiplying};
use core::arch::wasm32::*;

#[derive(Clone, Copy)]
pub(in crate::simd) struct Simd128;

impl InstructionSet for Simd128 {
    type Vector = v128;

    #[inline(always)]
    fn splat(self, word: u64) -> v128 {
        u64x2_splat(word)
    }

    #[inline(always)]
    fn splat_byte(self, byte: u8) -> v128 {
        u8x16_splat(byte)
    }

    #[inline(always)]
    fn table(self, entries: &[u8; 16]) -> v128 {
        self.load(entries)
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> v128 {
        // SAFETY: the slice has the 16 bytes, and the access needs no alignment.
        unsafe { v128_load(bytes[..16].as_ptr().cast()) }
    }

    #[inline(always)]
    fn load_words(self, words: &[u64]) -> v128 {
        // SAFETY: the slice has the 16 bytes, and the access needs no alignment.
        unsafe { v128_load(words[..2].as_ptr().cast()) }
    }

    #[inline(always)]
    fn mask_of(self, row: &[u8; ROW], test: impl Fn(v128) -> v128) -> u64 {
        let bits = |start: usize| u64::from(u8x16_bitmask(test(self.load(&row[start..])))) << start;
        bits(0) | bits(16) | bits(32) | bits(48)
    }

    #[inline(always)]
    fn count_up_to(self, values: &[i16; 16], limit: i16) -> usize {
        // SAFETY: the array has the 32 bytes, and the access needs no alignment.
        let [first, second] = unsafe { values.as_ptr().cast::<[v128; 2]>().read_unaligned() };
        let limit = i16x8_splat(limit);
        u8x16_bitmask(i8x16_narrow_i16x8(i16x8_le(first, limit), i16x8_le(second, limit)))
            .count_ones() as usize
    }
}

impl Vector for v128 {
    const BYTES: usize = 16;

    #[inline(always)]
    fn store(self, bytes: &mut [u8]) {
        // SAFETY: the slice has the 16 bytes, and the access needs no alignment.
        unsafe { v128_store(bytes[..16].as_mut_ptr().cast(), self) }
    }

    #[inline(always)]
    fn store_words(self, words: &mut [u64]) {
        // SAFETY: the slice has the 16 bytes, and the access needs no alignment.
        unsafe { v128_store(words[..2].as_mut_ptr().cast(), self) }
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        v128_and(self, other)
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        v128_or(self, other)
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        v128_xor(self, other)
    }

    #[inline(always)]
    fn choose(self, ones: Self, zeros: Self) -> Self {
        v128_bitselect(ones, zeros, self)
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        u8x16_add(self, other)
    }

    #[inline(always)]
    fn subtract(self, other: Self) -> Self {
        u8x16_sub(self, other)
    }

    #[inline(always)]
    fn equal(self, other: Self) -> Self {
        u8x16_eq(self, other)
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        i8x16_gt(self, other)
    }

    #[inline(always)]
    fn at_least(self, other: Self) -> Self {
        u8x16_ge(self, other)
    }

    #[inline(always)]
    fn look_up_or_zero(self, indices: Self) -> Self {
        self.look_up(indices)
    }

    #[inline(always)]
    fn look_up(self, indices: Self) -> Self {
        u8x16_swizzle(self, indices)
    }

    #[inline(always)]
    fn shift_left<const BITS: u32>(self, count: u32) -> Self {
        match BITS {
            16 => u16x8_shl(self, count),
            32 => u32x4_shl(self, count),
            _ => u64x2_shl(self, count),
        }
    }

    #[inline(always)]
    fn shift_right<const BITS: u32>(self, count: u32) -> Self {
        match BITS {
            16 => u16x8_shr(self, count),
            32 => u32x4_shr(self, count),
            _ => u64x2_shr(self, count),
        }
    }

    #[inline(always)]
    fn shift_each_left<const BITS: u32>(self, counts: Self) -> Self {
        match BITS {
            8 => by_multiplying::shift_bytes(Simd128, self, counts, |a, b| u16x8_mul(a, b)),
            16 => u16x8_mul(self, by_multiplying::powers_of_two(Simd128, counts)),
            32 => {
                // Byte n of an element looks up `count - 8 * n`. An index past the table finds 0.
                let counts =
                    counts.look_up(u8x16(0, 0, 0, 0, 4, 4, 4, 4, 8, 8, 8, 8, 12, 12, 12, 12));
                let indices = u8x16_sub(counts, u32x4_splat(u32::from_le_bytes([0, 8, 16, 24])));
                u32x4_mul(self, u64x2(0x8040_2010_0804_0201, 0).look_up(indices))
            }
            _ => {
                let first = u64x2_shl(self, u8x16_extract_lane::<0>(counts).into());
                let second = u64x2_shl(self, u8x16_extract_lane::<8>(counts).into());
                u64x2_shuffle::<0, 3>(first, second)
            }
        }
    }
}
