//! The array coder's steps with AVX2. A value of [`Avx2`] exists only after the CPU check, and so
//! proves that these instructions may run.

use super::Row;
use super::tables::{MERGE, SPLIT, Shuffles};
use core::arch::x86_64::*;
use core::mem::transmute;

cpufeatures::new!(has_avx2, "avx2", "bmi1", "bmi2", "popcnt");

#[derive(Clone, Copy)]
pub(super) struct Avx2(());

#[inline(always)]
fn halves(row: Row) -> [__m256i; 2] {
    // SAFETY: any 64 bytes are two vectors.
    unsafe { transmute(row) }
}

#[inline(always)]
fn quarters(row: Row) -> [__m128i; 4] {
    // SAFETY: any 64 bytes are four vectors.
    unsafe { transmute(row) }
}

/// The entry for byte number `byte` of `mask`.
#[inline(always)]
fn entry(table: &Shuffles, mask: u64, byte: usize) -> __m128i {
    // SAFETY: any 16 bytes are a vector.
    unsafe { transmute(table.0[usize::from((mask >> (8 * byte)) as u8)]) }
}

/// The number of ones in the first `place` bits, which is at most `place`.
#[inline(always)]
fn ones_before(mask: u64, place: usize) -> usize {
    mask.unbounded_shl(64 - place as u32).count_ones() as usize
}

impl Avx2 {
    #[inline(always)]
    pub fn detect() -> Option<Self> {
        has_avx2::get().then_some(Self(()))
    }

    #[inline(always)]
    pub fn run<T>(self, pass: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn compiled<T>(pass: impl FnOnce() -> T) -> T {
            pass()
        }
        // SAFETY: `self` proves these features.
        unsafe { compiled(pass) }
    }

    #[inline(always)]
    fn top_bits(self, low: __m256i, high: __m256i) -> u64 {
        // SAFETY: `self` proves AVX2.
        let (low, high) = unsafe { (_mm256_movemask_epi8(low), _mm256_movemask_epi8(high)) };
        u64::from(low as u32) | u64::from(high as u32) << 32
    }

    #[inline(always)]
    pub fn at_least(self, row: &Row, limit: u8) -> u64 {
        let [low, high] = halves(*row);
        // SAFETY: `self` proves AVX2.
        unsafe {
            let limit = _mm256_set1_epi8(limit as i8);
            self.top_bits(
                _mm256_cmpeq_epi8(_mm256_min_epu8(low, limit), limit),
                _mm256_cmpeq_epi8(_mm256_min_epu8(high, limit), limit),
            )
        }
    }

    #[inline(always)]
    pub fn plane(self, row: &Row, first: u8, plane: u32) -> u64 {
        let [low, high] = halves(*row);
        // SAFETY: `self` proves AVX2.
        unsafe {
            let (first, to_top) =
                (_mm256_set1_epi8(first as i8), _mm256_set1_epi32(7 - plane as i32));
            self.top_bits(
                _mm256_sllv_epi32(_mm256_sub_epi8(low, first), to_top),
                _mm256_sllv_epi32(_mm256_sub_epi8(high, first), to_top),
            )
        }
    }

    #[inline(always)]
    pub fn shift_in(self, row: Row, bits: u64) -> Row {
        const EACH: i64 = 0x0101_0101_0101_0101;
        let mut row = halves(row);
        // SAFETY: `self` proves AVX2, and two vectors are 64 bytes.
        unsafe {
            let own_bit = _mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64);
            for (half, first) in row.iter_mut().zip([0, 4 * EACH]) {
                let own_byte =
                    _mm256_setr_epi64x(first, first + EACH, first + 2 * EACH, first + 3 * EACH);
                let bytes = _mm256_shuffle_epi8(_mm256_set1_epi64x(bits as i64), own_byte);
                let minus_bit = _mm256_cmpeq_epi8(_mm256_and_si256(bytes, own_bit), own_bit);
                *half = _mm256_sub_epi8(_mm256_add_epi8(*half, *half), minus_bit);
            }
            transmute(row)
        }
    }

    #[inline(always)]
    pub fn look_up(self, row: &Row, table: &[u8; 256], slices: usize) -> Row {
        let mut keys = halves(*row);
        // SAFETY: `self` proves AVX2, 16 bytes are a vector, and two wide vectors are 64 bytes.
        unsafe {
            let mut entries = [_mm256_setzero_si256(); 2];
            for &slice in table.as_chunks().0.iter().take(slices) {
                let slice = _mm256_broadcastsi128_si256(transmute::<[u8; 16], __m128i>(slice));
                for (keys, entries) in keys.iter_mut().zip(&mut entries) {
                    // Adding 0x70 sets the top bit of each key above 15, which then gives a zero.
                    let in_slice = _mm256_adds_epu8(*keys, _mm256_set1_epi8(0x70));
                    *entries = _mm256_or_si256(*entries, _mm256_shuffle_epi8(slice, in_slice));
                    *keys = _mm256_sub_epi8(*keys, _mm256_set1_epi8(16));
                }
            }
            transmute(entries)
        }
    }

    /// Merges 16 bytes at a time. Without `zeros`, the shuffle of the ones leaves 0 in their place.
    #[inline(always)]
    fn merge_quarters(self, mask: u64, zeros: Option<&Row>, ones: &Row, merged: &mut Row) {
        for (quarter, merged) in merged.as_chunks_mut::<16>().0.iter_mut().enumerate() {
            let (place, ones_taken) = (16 * quarter, ones_before(mask, 16 * quarter));
            // SAFETY: `self` proves AVX2. Each load starts at most `place` ≤ 48 bytes into its row.
            unsafe {
                let low = entry(&MERGE[0], mask, 2 * quarter);
                let places = _mm_add_epi8(low, entry(&MERGE[1], mask, 2 * quarter + 1));
                let ones = _mm_loadu_si128(ones.as_ptr().add(ones_taken).cast());
                let mut bytes = _mm_shuffle_epi8(ones, places);
                if let Some(zeros) = zeros {
                    let zeros = _mm_loadu_si128(zeros.as_ptr().add(place - ones_taken).cast());
                    let places = _mm_xor_si128(places, _mm_set1_epi8(-1));
                    bytes = _mm_or_si128(bytes, _mm_shuffle_epi8(zeros, places));
                }
                *merged = transmute::<__m128i, [u8; 16]>(bytes);
            }
        }
    }

    #[inline(always)]
    pub fn merge(self, mask: u64, zeros: &Row, ones: &Row, merged: &mut Row) {
        self.merge_quarters(mask, Some(zeros), ones, merged);
    }

    #[inline(always)]
    pub fn expand(self, mask: u64, ones: &Row, merged: &mut Row) {
        self.merge_quarters(mask, None, ones, merged);
    }

    /// Splits eight bytes at a time. Each store's unused bytes are overwritten by the next.
    #[inline(always)]
    fn split_eighths(self, mask: u64, row: Row, zeros: &mut Row, mut ones: Option<&mut Row>) {
        let row = quarters(row);
        for eighth in 0..8 {
            let (place, ones_written) = (8 * eighth, ones_before(mask, 8 * eighth));
            // SAFETY: `self` proves AVX2. Each store starts at most `place` ≤ 56 bytes into its row.
            unsafe {
                let bytes = row[eighth / 2];
                let bytes = if eighth % 2 == 0 { bytes } else { _mm_unpackhi_epi64(bytes, bytes) };
                let sides = _mm_shuffle_epi8(bytes, entry(&SPLIT, mask, eighth));
                let [low, high] = transmute::<__m128i, [f64; 2]>(sides);
                zeros.as_mut_ptr().add(place - ones_written).cast::<f64>().write_unaligned(low);
                if let Some(ones) = &mut ones {
                    ones.as_mut_ptr().add(ones_written).cast::<f64>().write_unaligned(high);
                }
            }
        }
    }

    #[inline(always)]
    pub fn split(self, mask: u64, row: Row, zeros: &mut Row, ones: &mut Row) {
        self.split_eighths(mask, row, zeros, Some(ones));
    }

    #[inline(always)]
    pub fn keep_zeros(self, mask: u64, row: Row, zeros: &mut Row) {
        self.split_eighths(mask, row, zeros, None);
    }
}
