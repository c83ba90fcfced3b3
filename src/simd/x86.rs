//! The AVX2 and AVX-512 kernels. A value of either type exists only after the CPU check, and so
//! proves that its instructions may run.

use super::{Job, Lanes, ROW};
use core::arch::x86_64::*;
use core::mem::transmute;
use core::sync::atomic::{AtomicU8, Ordering};

cpufeatures::new!(has_avx2, "avx2", "bmi1", "bmi2", "popcnt");
cpufeatures::new!(has_avx512, "avx512f", "avx512bw", "avx512vl");

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Avx2(());

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Avx512(Avx2);

/// AMD's CPUs before Zen 3, and Hygon's, run `pext` and `pdep` in microcode.
pub(super) fn has_slow_pext() -> bool {
    // `cpuid` takes microseconds in a virtual machine. 0 is "not asked yet".
    static ANSWER: AtomicU8 = AtomicU8::new(0);
    if ANSWER.load(Ordering::Relaxed) == 0 {
        // SAFETY: every x86-64 CPU has leaves 0 and 1.
        #[allow(unused_unsafe)]
        let (vendor, signature) = unsafe { (__cpuid(0).ebx, __cpuid(1).eax) };
        let family = (signature >> 8 & 0xF) + (signature >> 20 & 0xFF);
        let slow = matches!(&vendor.to_le_bytes(), b"Auth" | b"Hygo") && family < 0x19;
        ANSWER.store(1 + u8::from(slow), Ordering::Relaxed);
    }
    ANSWER.load(Ordering::Relaxed) == 2
}

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        has_avx2::get().then_some(Self(()))
    }

    #[inline]
    pub(super) fn run<J: Job>(self, job: J) -> J::Output {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn compiled<J: Job>(lanes: Avx2, job: J) -> J::Output {
            job.run(lanes)
        }
        // SAFETY: `self` proves these features.
        unsafe { compiled(self, job) }
    }
}

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        Avx2::detect().filter(|_| has_avx512::get()).map(Self)
    }

    #[inline]
    pub(super) fn run<J: Job>(self, job: J) -> J::Output {
        #[target_feature(enable = "avx512f,avx512bw,avx512vl,avx2,bmi1,bmi2,popcnt")]
        fn compiled<J: Job>(lanes: Avx512, job: J) -> J::Output {
            job.run(lanes)
        }
        // SAFETY: `self` proves these features.
        unsafe { compiled(self, job) }
    }
}

#[inline(always)]
fn joined(low: i32, high: i32) -> u64 {
    u64::from(low as u32) | u64::from(high as u32) << 32
}

impl Lanes for Avx2 {
    #[inline(always)]
    fn equal(self, row: &[u8; ROW], value: u8) -> u64 {
        // SAFETY: `self` proves AVX2, and any 64 bytes are two vectors.
        unsafe {
            let [low, high] = transmute::<[u8; ROW], [__m256i; 2]>(*row);
            let (seven_bits, value) = (_mm256_set1_epi8(0x7F), _mm256_set1_epi8(value as i8));
            joined(
                _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_and_si256(low, seven_bits), value)),
                _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_and_si256(high, seven_bits), value)),
            )
        }
    }

    #[inline(always)]
    fn top_bits(self, row: &[u8; ROW]) -> u64 {
        // SAFETY: `self` proves AVX2, and any 64 bytes are two vectors.
        unsafe {
            let [low, high] = transmute::<[u8; ROW], [__m256i; 2]>(*row);
            joined(_mm256_movemask_epi8(low), _mm256_movemask_epi8(high))
        }
    }

    #[inline(always)]
    fn spread(self, bits: u64) -> [bool; ROW] {
        const EACH: i64 = 0x0101_0101_0101_0101;
        // SAFETY: `self` proves AVX2. The minimum with 1 makes each byte 0 or 1, a valid `bool`.
        unsafe {
            let bytes = _mm256_set1_epi64x(bits as i64);
            let places = _mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64);
            let low = _mm256_shuffle_epi8(bytes, _mm256_setr_epi64x(0, EACH, 2 * EACH, 3 * EACH));
            let high = _mm256_setr_epi64x(4 * EACH, 5 * EACH, 6 * EACH, 7 * EACH);
            let high = _mm256_shuffle_epi8(bytes, high);
            transmute([
                _mm256_min_epu8(_mm256_and_si256(low, places), _mm256_set1_epi8(1)),
                _mm256_min_epu8(_mm256_and_si256(high, places), _mm256_set1_epi8(1)),
            ])
        }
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
        // SAFETY: `self` proves AVX2, and any 32 bytes are a vector.
        let above = unsafe {
            let values = transmute::<[i16; 16], __m256i>(*values);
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

impl Lanes for Avx512 {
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
    fn top_bits(self, row: &[u8; ROW]) -> u64 {
        // SAFETY: `self` proves AVX-512 BW, and any 64 bytes are a vector.
        unsafe { _mm512_movepi8_mask(transmute::<[u8; ROW], __m512i>(*row)) }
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
