//! Vectors of 32 bytes for the shuffle kernel, and the `avx2` kernel, which adds `pext` and `pdep`.

use super::Avx2;
use crate::simd::shuffle::Shuffle;
use crate::simd::vector::{InstructionSet, Lane, Vector, by_multiplying};
use crate::simd::{ROW, Simd};
use core::arch::x86_64::*;

#[derive(Clone, Copy)]
pub(in crate::simd) struct Ymm(__m256i);

impl InstructionSet for Avx2 {
    type Vector = Ymm;

    #[inline(always)]
    fn splat(self, word: u64) -> Ymm {
        // SAFETY: `self` proves AVX2.
        Ymm(unsafe { _mm256_set1_epi64x(word as i64) })
    }

    #[inline(always)]
    fn splat_byte(self, byte: u8) -> Ymm {
        // SAFETY: `self` proves AVX2.
        Ymm(unsafe { _mm256_set1_epi8(byte as i8) })
    }

    #[inline(always)]
    fn table(self, entries: &[u8; 16]) -> Ymm {
        // SAFETY: `self` proves AVX2, and the array has the 16 bytes.
        Ymm(unsafe { _mm256_broadcastsi128_si256(_mm_loadu_si128(entries.as_ptr().cast())) })
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> Ymm {
        // SAFETY: `self` proves AVX2, and the slice has the 32 bytes.
        Ymm(unsafe { _mm256_loadu_si256(bytes[..32].as_ptr().cast()) })
    }

    #[inline(always)]
    fn load_lanes<'a>(self, bytes_of: impl Fn(usize) -> &'a Lane) -> Ymm {
        let (low, high) = (bytes_of(0).as_ptr(), bytes_of(1).as_ptr());
        // SAFETY: `self` proves AVX2, and each array has the 16 bytes.
        Ymm(unsafe { _mm256_loadu2_m128i(high.cast(), low.cast()) })
    }

    #[inline(always)]
    fn load_words(self, words: &[u64]) -> Ymm {
        // SAFETY: `self` proves AVX2, and the slice has the 32 bytes.
        Ymm(unsafe { _mm256_loadu_si256(words[..4].as_ptr().cast()) })
    }

    #[inline(always)]
    fn mask_of(self, row: &[u8; ROW], test: impl Fn(Ymm) -> Ymm) -> u64 {
        let mut mask = 0;
        for start in [0, 32] {
            let flags = test(self.load(&row[start..]));
            // SAFETY: `self` proves AVX2.
            mask |= u64::from(unsafe { _mm256_movemask_epi8(flags.0) } as u32) << start;
        }
        mask
    }

    #[inline(always)]
    fn byte_of(self, mask: &u64, index: usize) -> usize {
        super::load_byte_of(mask, index)
    }

    #[inline(always)]
    fn count_up_to(self, values: &[i16; 16], limit: i16) -> usize {
        // SAFETY: `self` proves AVX2, and the array has the 32 bytes.
        let above = unsafe {
            let values = _mm256_loadu_si256(values.as_ptr().cast());
            _mm256_movemask_epi8(_mm256_cmpgt_epi16(values, _mm256_set1_epi16(limit)))
        };
        above.trailing_zeros() as usize / 2
    }

    #[inline(always)]
    fn prefetch(self, address: *const u8) {
        // SAFETY: every x86-64 CPU has it, and it accesses nothing that could fault.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
    }
}

impl Ymm {
    #[inline(always)]
    fn multiply_16(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe { _mm256_mullo_epi16(self.0, other.0) })
    }
}

impl Vector for Ymm {
    const BYTES: usize = 32;

    #[inline(always)]
    fn store(self, bytes: &mut [u8]) {
        // SAFETY: `self` proves AVX2, and the slice has the 32 bytes.
        unsafe { _mm256_storeu_si256(bytes[..32].as_mut_ptr().cast(), self.0) }
    }

    #[inline(always)]
    fn store_words(self, words: &mut [u64]) {
        // SAFETY: `self` proves AVX2, and the slice has the 32 bytes.
        unsafe { _mm256_storeu_si256(words[..4].as_mut_ptr().cast(), self.0) }
    }

    #[inline(always)]
    fn store_lane(self, lane: usize, bytes: &mut Lane) {
        // SAFETY: `self` proves AVX2, and the array has the 16 bytes.
        unsafe {
            let half = match lane {
                0 => _mm256_castsi256_si128(self.0),
                _ => _mm256_extracti128_si256::<1>(self.0),
            };
            _mm_storeu_si128(bytes.as_mut_ptr().cast(), half);
        }
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe { _mm256_and_si256(self.0, other.0) })
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe { _mm256_or_si256(self.0, other.0) })
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe { _mm256_xor_si256(self.0, other.0) })
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe { _mm256_add_epi8(self.0, other.0) })
    }

    #[inline(always)]
    fn subtract(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe { _mm256_sub_epi8(self.0, other.0) })
    }

    #[inline(always)]
    fn equal(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe { _mm256_cmpeq_epi8(self.0, other.0) })
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe { _mm256_cmpgt_epi8(self.0, other.0) })
    }

    #[inline(always)]
    fn at_least(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe { _mm256_min_epu8(self.0, other.0) }).equal(other)
    }

    #[inline(always)]
    fn look_up_or_zero(self, indices: Self) -> Self {
        // Adding 0x70 takes each index above 15 to 128 or more, and keeps the low bits of the others.
        // SAFETY: `self` proves AVX2.
        self.look_up(Self(unsafe { _mm256_adds_epu8(indices.0, _mm256_set1_epi8(0x70)) }))
    }

    #[inline(always)]
    fn look_up(self, indices: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe { _mm256_shuffle_epi8(self.0, indices.0) })
    }

    #[inline(always)]
    fn shift_left<const BITS: u32>(self, count: u32) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe {
            let count = _mm_cvtsi32_si128(count as i32);
            match BITS {
                16 => _mm256_sll_epi16(self.0, count),
                32 => _mm256_sll_epi32(self.0, count),
                _ => _mm256_sll_epi64(self.0, count),
            }
        })
    }

    #[inline(always)]
    fn shift_right<const BITS: u32>(self, count: u32) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe {
            let count = _mm_cvtsi32_si128(count as i32);
            match BITS {
                16 => _mm256_srl_epi16(self.0, count),
                32 => _mm256_srl_epi32(self.0, count),
                _ => _mm256_srl_epi64(self.0, count),
            }
        })
    }

    #[inline(always)]
    fn shift_each_left<const BITS: u32>(self, counts: Self) -> Self {
        let cpu = Avx2(());
        // SAFETY: `self` proves AVX2.
        Self(unsafe {
            match BITS {
                8 => by_multiplying::shift_bytes(cpu, self, counts, Self::multiply_16).0,
                16 => self.multiply_16(by_multiplying::powers_of_two(cpu, counts)).0,
                32 => _mm256_sllv_epi32(self.0, counts.and(cpu.splat(0xFF_0000_00FF)).0),
                _ => _mm256_sllv_epi64(self.0, counts.and(cpu.splat(0xFF)).0),
            }
        })
    }
}

impl Simd for Avx2 {
    #[inline(always)]
    fn equal(self, row: &[u8; ROW], value: u8) -> u64 {
        Shuffle(self).equal(row, value)
    }

    #[inline(always)]
    fn plane(self, row: &[u8; ROW], plane: u32) -> u64 {
        Shuffle(self).plane(row, plane)
    }

    #[inline(always)]
    fn above(self, keys: &[u8; ROW], limit: i8) -> u64 {
        Shuffle(self).above(keys, limit)
    }

    #[inline(always)]
    fn spread(self, bits: u64) -> [bool; ROW] {
        Shuffle(self).spread(bits)
    }

    #[inline(always)]
    fn extract(self, value: u64, mask: u64) -> u64 {
        // SAFETY: `self` proves BMI2.
        unsafe { _pext_u64(value, mask) }
    }

    #[inline(always)]
    fn deposit(self, value: u64, mask: u64) -> u64 {
        // SAFETY: `self` proves BMI2.
        unsafe { _pdep_u64(value, mask) }
    }

    #[inline(always)]
    fn select(self, mask: u64, rank: u32) -> u32 {
        self.deposit(1u64.wrapping_shl(rank), mask).trailing_zeros()
    }

    #[inline(always)]
    fn count_up_to(self, values: &[i16; 16], limit: i16) -> usize {
        Shuffle(self).count_up_to(values, limit)
    }

    #[inline(always)]
    fn prefetch(self, address: *const u8) {
        Shuffle(self).prefetch(address);
    }
}
