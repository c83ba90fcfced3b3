//! The array coder's steps with AVX-512 VBMI2, whose `vpcompressb` and `vpexpandb` split and merge a
//! whole row at once.

use super::Vbmi2;
use crate::simd::arrays::{Row, Steps};
use core::arch::x86_64::*;
use core::mem::transmute;

#[inline(always)]
fn vector(row: Row) -> __m512i {
    // SAFETY: any 64 bytes are a vector.
    unsafe { transmute(row) }
}

#[inline(always)]
fn row(vector: __m512i) -> Row {
    // SAFETY: any vector is 64 bytes.
    unsafe { transmute(vector) }
}

impl Steps for Vbmi2 {
    #[inline(always)]
    fn moves_row_at_once(self) -> bool {
        true
    }

    #[inline(always)]
    fn at_least(self, bytes: &Row, limit: u8) -> u64 {
        // SAFETY: `self` proves AVX-512 BW.
        unsafe { _mm512_cmpge_epu8_mask(vector(*bytes), _mm512_set1_epi8(limit as i8)) }
    }

    #[inline(always)]
    fn plane(self, bytes: &Row, first: u8, plane: u32) -> u64 {
        // SAFETY: `self` proves AVX-512 BW.
        unsafe {
            let places = _mm512_sub_epi8(vector(*bytes), _mm512_set1_epi8(first as i8));
            _mm512_test_epi8_mask(places, _mm512_set1_epi8(1 << plane))
        }
    }

    #[inline(always)]
    fn shift_in(self, bytes: Row, bits: u64) -> Row {
        // SAFETY: `self` proves AVX-512 BW.
        row(unsafe {
            let doubled = _mm512_add_epi8(vector(bytes), vector(bytes));
            _mm512_mask_add_epi8(doubled, bits, doubled, _mm512_set1_epi8(1))
        })
    }

    /// A permutation reaches one quarter of the table, or two. A key's top bit picks the half.
    #[inline(always)]
    fn look_up(self, keys: &Row, table: &[u8; 256], slices: usize) -> Row {
        let (keys, quarter) = (vector(*keys), |index: usize| vector(table.as_chunks().0[index]));
        // SAFETY: `self` proves AVX-512 BW and VBMI.
        row(unsafe {
            if slices <= 4 {
                _mm512_permutexvar_epi8(keys, quarter(0))
            } else {
                let low = _mm512_permutex2var_epi8(quarter(0), keys, quarter(1));
                let high = _mm512_permutex2var_epi8(quarter(2), keys, quarter(3));
                _mm512_mask_blend_epi8(_mm512_movepi8_mask(keys), low, high)
            }
        })
    }

    #[inline(always)]
    fn merge(self, mask: &u64, zeros: &Row, ones: &Row, merged: &mut Row) {
        // SAFETY: `self` proves AVX-512 VBMI2.
        *merged = row(unsafe {
            let zeros = _mm512_mask_expand_epi8(vector(*zeros), !*mask, vector(*zeros));
            _mm512_mask_expand_epi8(zeros, *mask, vector(*ones))
        });
    }

    #[inline(always)]
    fn expand(self, mask: &u64, ones: &Row, merged: &mut Row) {
        // SAFETY: `self` proves AVX-512 VBMI2.
        *merged = row(unsafe { _mm512_maskz_expand_epi8(*mask, vector(*ones)) });
    }

    #[inline(always)]
    fn split(self, mask: &u64, bytes: Row, zeros: &mut Row, ones: &mut Row) {
        self.keep_ones(mask, bytes, ones);
        self.keep_zeros(mask, bytes, zeros);
    }

    #[inline(always)]
    fn keep_zeros(self, mask: &u64, bytes: Row, zeros: &mut Row) {
        self.keep_ones(&!*mask, bytes, zeros);
    }

    /// The surplus comes from the row itself. In the form that zeroes it, Zen 4 waits for whatever
    /// the register held before.
    #[inline(always)]
    fn keep_ones(self, mask: &u64, bytes: Row, ones: &mut Row) {
        // SAFETY: `self` proves AVX-512 VBMI2.
        *ones = row(unsafe { _mm512_mask_compress_epi8(vector(bytes), *mask, vector(bytes)) });
    }
}
