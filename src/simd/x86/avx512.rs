//! The `avx512` kernel, in which a row is one vector.

use super::Avx512;
use crate::simd::{ROW, Simd};
use core::arch::x86_64::*;
use core::mem::transmute;

impl Simd for Avx512 {
    #[inline(always)]
    fn equal(self, row: &[u8; ROW], value: u8) -> u64 {
        // SAFETY: `self` proves AVX-512 BW, and any 64 bytes are a vector.
        unsafe {
            let row = transmute::<[u8; ROW], __m512i>(*row);
            let low_bits = _mm512_and_si512(row, _mm512_set1_epi8(0x7F));
            _mm512_cmpeq_epi8_mask(low_bits, _mm512_set1_epi8(value as i8))
        }
    }

    #[inline(always)]
    fn plane(self, row: &[u8; ROW], plane: u32) -> u64 {
        // SAFETY: `self` proves AVX-512 BW, and any 64 bytes are a vector.
        unsafe {
            _mm512_test_epi8_mask(
                transmute::<[u8; ROW], __m512i>(*row),
                _mm512_set1_epi8(1 << plane),
            )
        }
    }

    #[inline(always)]
    fn spread(self, bits: u64) -> [bool; ROW] {
        // SAFETY: `self` proves AVX-512 BW. Each byte is 0 or 1, a valid `bool`.
        unsafe { transmute(_mm512_maskz_set1_epi8(bits, 1)) }
    }

    #[inline(always)]
    fn extract(self, value: u64, mask: u64) -> u64 {
        self.0.extract(value, mask)
    }

    #[inline(always)]
    fn deposit(self, value: u64, mask: u64) -> u64 {
        self.0.deposit(value, mask)
    }

    #[inline(always)]
    fn select(self, mask: u64, rank: u32) -> u32 {
        self.0.select(mask, rank)
    }

    #[inline(always)]
    fn count_up_to(self, values: &[i16; 16], limit: i16) -> usize {
        self.0.count_up_to(values, limit)
    }

    #[inline(always)]
    fn prefetch(self, address: *const u8) {
        self.0.prefetch(address);
    }
}
