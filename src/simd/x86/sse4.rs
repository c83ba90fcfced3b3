//! Vectors of 16 bytes, for the shuffle kernel on CPUs without AVX2.

use super::Sse4;
use crate::simd::ROW;
use crate::simd::vector::{InstructionSet, Vector, by_multiplying};
use core::arch::x86_64::*;

#[derive(Clone, Copy)]
pub(in crate::simd) struct Xmm(__m128i);

impl InstructionSet for Sse4 {
    type Vector = Xmm;

    #[inline(always)]
    fn splat(self, word: u64) -> Xmm {
        // SAFETY: `self` proves SSE4.1.
        Xmm(unsafe { _mm_set1_epi64x(word as i64) })
    }

    #[inline(always)]
    fn splat_byte(self, byte: u8) -> Xmm {
        // SAFETY: `self` proves SSE4.1.
        Xmm(unsafe { _mm_set1_epi8(byte as i8) })
    }

    #[inline(always)]
    fn table(self, entries: &[u8; 16]) -> Xmm {
        // SAFETY: `self` proves SSE4.1, and the array has the 16 bytes.
        Xmm(unsafe { _mm_loadu_si128(entries.as_ptr().cast()) })
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> Xmm {
        // SAFETY: `self` proves SSE4.1, and the slice has the 16 bytes.
        Xmm(unsafe { _mm_loadu_si128(bytes[..16].as_ptr().cast()) })
    }

    #[inline(always)]
    fn load_words(self, words: &[u64]) -> Xmm {
        // SAFETY: `self` proves SSE4.1, and the slice has the 16 bytes.
        Xmm(unsafe { _mm_loadu_si128(words[..2].as_ptr().cast()) })
    }

    #[inline(always)]
    fn mask_of(self, row: &[u8; ROW], test: impl Fn(Xmm) -> Xmm) -> u64 {
        let mut mask = 0;
        for start in [0, 16, 32, 48] {
            let flags = test(self.load(&row[start..]));
            // SAFETY: `self` proves SSE4.1.
            mask |= u64::from(unsafe { _mm_movemask_epi8(flags.0) } as u32) << start;
        }
        mask
    }

    #[inline(always)]
    fn byte_of(self, mask: &u64, index: usize) -> usize {
        super::load_byte_of(mask, index)
    }

    #[inline(always)]
    fn count_up_to(self, values: &[i16; 16], limit: i16) -> usize {
        // SAFETY: `self` proves SSE4.1, and the array has the 32 bytes.
        let above = unsafe {
            let (values, limit) = (values.as_ptr().cast::<__m128i>(), _mm_set1_epi16(limit));
            let first = _mm_cmpgt_epi16(_mm_loadu_si128(values), limit);
            let second = _mm_cmpgt_epi16(_mm_loadu_si128(values.add(1)), limit);
            _mm_movemask_epi8(_mm_packs_epi16(first, second))
        };
        (above | 1 << 16).trailing_zeros() as usize
    }

    #[inline(always)]
    fn prefetch(self, address: *const u8) {
        // SAFETY: every x86-64 CPU has it, and it accesses nothing that could fault.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
    }
}

impl Xmm {
    #[inline(always)]
    fn multiply_16(self, other: Self) -> Self {
        // SAFETY: `self` proves SSE4.1.
        Self(unsafe { _mm_mullo_epi16(self.0, other.0) })
    }
}

impl Vector for Xmm {
    const BYTES: usize = 16;

    #[inline(always)]
    fn store(self, bytes: &mut [u8]) {
        // SAFETY: `self` proves SSE4.1, and the slice has the 16 bytes.
        unsafe { _mm_storeu_si128(bytes[..16].as_mut_ptr().cast(), self.0) }
    }

    #[inline(always)]
    fn store_words(self, words: &mut [u64]) {
        // SAFETY: `self` proves SSE4.1, and the slice has the 16 bytes.
        unsafe { _mm_storeu_si128(words[..2].as_mut_ptr().cast(), self.0) }
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        // SAFETY: `self` proves SSE4.1.
        Self(unsafe { _mm_and_si128(self.0, other.0) })
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        // SAFETY: `self` proves SSE4.1.
        Self(unsafe { _mm_or_si128(self.0, other.0) })
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        // SAFETY: `self` proves SSE4.1.
        Self(unsafe { _mm_xor_si128(self.0, other.0) })
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        // SAFETY: `self` proves SSE4.1.
        Self(unsafe { _mm_add_epi8(self.0, other.0) })
    }

    #[inline(always)]
    fn subtract(self, other: Self) -> Self {
        // SAFETY: `self` proves SSE4.1.
        Self(unsafe { _mm_sub_epi8(self.0, other.0) })
    }

    #[inline(always)]
    fn equal(self, other: Self) -> Self {
        // SAFETY: `self` proves SSE4.1.
        Self(unsafe { _mm_cmpeq_epi8(self.0, other.0) })
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        // SAFETY: `self` proves SSE4.1.
        Self(unsafe { _mm_cmpgt_epi8(self.0, other.0) })
    }

    #[inline(always)]
    fn at_least(self, other: Self) -> Self {
        // SAFETY: `self` proves SSE4.1.
        Self(unsafe { _mm_min_epu8(self.0, other.0) }).equal(other)
    }

    #[inline(always)]
    fn look_up_or_zero(self, indices: Self) -> Self {
        // Adding 0x70 takes each index above 15 to 128 or more, and keeps the low bits of the others.
        // SAFETY: `self` proves SSE4.1.
        self.look_up(Self(unsafe { _mm_adds_epu8(indices.0, _mm_set1_epi8(0x70)) }))
    }

    #[inline(always)]
    fn look_up(self, indices: Self) -> Self {
        // SAFETY: `self` proves SSE4.1.
        Self(unsafe { _mm_shuffle_epi8(self.0, indices.0) })
    }

    #[inline(always)]
    fn shift_left<const BITS: u32>(self, count: u32) -> Self {
        // SAFETY: `self` proves SSE4.1.
        Self(unsafe {
            let count = _mm_cvtsi32_si128(count as i32);
            match BITS {
                16 => _mm_sll_epi16(self.0, count),
                32 => _mm_sll_epi32(self.0, count),
                _ => _mm_sll_epi64(self.0, count),
            }
        })
    }

    #[inline(always)]
    fn shift_right<const BITS: u32>(self, count: u32) -> Self {
        // SAFETY: `self` proves SSE4.1.
        Self(unsafe {
            let count = _mm_cvtsi32_si128(count as i32);
            match BITS {
                16 => _mm_srl_epi16(self.0, count),
                32 => _mm_srl_epi32(self.0, count),
                _ => _mm_srl_epi64(self.0, count),
            }
        })
    }

    #[inline(always)]
    fn shift_each_left<const BITS: u32>(self, counts: Self) -> Self {
        let cpu = Sse4(());
        // SAFETY: `self` proves SSE4.1.
        Self(unsafe {
            match BITS {
                8 => by_multiplying::shift_bytes(cpu, self, counts, Self::multiply_16).0,
                16 => self.multiply_16(by_multiplying::powers_of_two(cpu, counts)).0,
                32 => {
                    // A count in the exponent of the float 1 makes the power of two.
                    let exponents =
                        counts.add(cpu.splat_byte(127)).shift_left::<32>(24).shift_right::<32>(1);
                    _mm_mullo_epi32(self.0, _mm_cvttps_epi32(_mm_castsi128_ps(exponents.0)))
                }
                _ => {
                    let counts = counts.and(cpu.splat(0xFF)).0;
                    let second = _mm_sll_epi64(self.0, _mm_unpackhi_epi64(counts, counts));
                    _mm_blend_epi16::<0xF0>(_mm_sll_epi64(self.0, counts), second)
                }
            }
        })
    }
}
