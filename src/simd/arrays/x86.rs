//! The array coder's steps with AVX2. A value of [`Avx2`] exists only after the CPU check, and so
//! proves that these instructions may run.

use super::Row;
use super::tables::{MERGE, SPLIT_HIGH, SPLIT_LOW};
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

/// Byte number `index` of `mask`. Loading it from memory is one instruction, where shifting and
/// masking a register takes up to three, and these loops are bound by their number of instructions.
#[inline(always)]
fn byte_of(mask: &u64, index: usize) -> usize {
    // SAFETY: the byte lies inside `mask`. The load is volatile only so that it stays a load.
    unsafe { core::ptr::from_ref(mask).cast::<u8>().add(index % 8).read_volatile() }.into()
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
            for &slice in &table.as_chunks().0[..slices] {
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

    /// The shuffle that merges quarter number `quarter` of a row.
    #[inline(always)]
    fn merge_places(self, mask: &u64, quarter: usize) -> __m128i {
        let [low, high] = [0, 1].map(|half| &MERGE[half].0[byte_of(mask, 2 * quarter + half)]);
        // SAFETY: `self` proves AVX2, and any 16 bytes are a vector.
        unsafe {
            _mm_add_epi8(
                transmute::<[u8; 16], __m128i>(*low),
                transmute::<[u8; 16], __m128i>(*high),
            )
        }
    }

    /// Merges two quarters at a time. Without `zeros`, the shuffle of the ones leaves 0 in their place.
    #[inline(always)]
    fn merge_halves(self, mask: &u64, zeros: Option<&Row>, ones: &Row, merged: &mut Row) {
        let [low, high] = [0, 1].map(|half| (*mask >> (32 * half)) as u32);
        let middle = low.count_ones() as usize;
        for (half, merged) in merged.as_chunks_mut::<32>().0.iter_mut().enumerate() {
            let first = half * middle;
            let second = first + ([low, high][half] << 16).count_ones() as usize;
            // SAFETY: `self` proves AVX2. `first` and `second` count the ones before their quarter, so
            // each load of 16 bytes starts no further into its row than that quarter does.
            unsafe {
                let places = _mm256_set_m128i(
                    self.merge_places(mask, 2 * half + 1),
                    self.merge_places(mask, 2 * half),
                );
                let ones = _mm256_loadu2_m128i(
                    ones.as_ptr().add(second).cast(),
                    ones.as_ptr().add(first).cast(),
                );
                let mut bytes = _mm256_shuffle_epi8(ones, places);
                if let Some(zeros) = zeros.map(|zeros| zeros.as_ptr()) {
                    let zeros = _mm256_loadu2_m128i(
                        zeros.add(32 * half + 16 - second).cast(),
                        zeros.add(32 * half - first).cast(),
                    );
                    let places = _mm256_xor_si256(places, _mm256_set1_epi8(-1));
                    bytes = _mm256_or_si256(bytes, _mm256_shuffle_epi8(zeros, places));
                }
                *merged = transmute::<__m256i, [u8; 32]>(bytes);
            }
        }
    }

    #[inline(always)]
    pub fn merge(self, mask: &u64, zeros: &Row, ones: &Row, merged: &mut Row) {
        self.merge_halves(mask, Some(zeros), ones, merged);
    }

    #[inline(always)]
    pub fn expand(self, mask: &u64, ones: &Row, merged: &mut Row) {
        self.merge_halves(mask, None, ones, merged);
    }

    /// Splits 16 bytes at a time. Each store's unused bytes are overwritten by the next.
    #[inline(always)]
    fn split_quarters(self, mask: &u64, row: Row, sides: [Option<&mut Row>; 2]) {
        let [mut zeros, mut ones] = sides.map(|side| side.map(|side| side.as_mut_ptr()));
        for (quarter, bytes) in quarters(row).into_iter().enumerate() {
            let [low, high] = [0, 1].map(|half| byte_of(mask, 2 * quarter + half));
            let low_ones = low.count_ones() as usize;
            let count = low_ones + high.count_ones() as usize;
            // SAFETY: `self` proves AVX2. `low_ones` is at most 8, so the load lies inside the table.
            // Each side has moved by at most 16 for each earlier quarter, so 16 more lie inside its row.
            unsafe {
                let high_places =
                    _mm_loadu_si128(SPLIT_HIGH.as_ptr().add(16 * high + 8 - low_ones).cast());
                let places =
                    _mm_or_si128(transmute::<[u8; 16], __m128i>(SPLIT_LOW.0[low]), high_places);
                let sorted = _mm_shuffle_epi8(bytes, places);
                if let Some(ones) = &mut ones {
                    _mm_storeu_si128(ones.cast(), sorted);
                    *ones = ones.add(count);
                }
                if let Some(zeros) = &mut zeros {
                    let backwards =
                        _mm_set_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
                    _mm_storeu_si128(zeros.cast(), _mm_shuffle_epi8(sorted, backwards));
                    *zeros = zeros.add(16 - count);
                }
            }
        }
    }

    #[inline(always)]
    pub fn split(self, mask: &u64, row: Row, zeros: &mut Row, ones: &mut Row) {
        self.split_quarters(mask, row, [Some(zeros), Some(ones)]);
    }

    #[inline(always)]
    pub fn keep_zeros(self, mask: &u64, row: Row, zeros: &mut Row) {
        self.split_quarters(mask, row, [Some(zeros), None]);
    }

    #[inline(always)]
    pub fn keep_ones(self, mask: &u64, row: Row, ones: &mut Row) {
        self.split_quarters(mask, row, [None, Some(ones)]);
    }
}
