//! NEON for the shuffle kernel. Only targets that always have it build this, so it needs no check.

use super::shuffle::Shuffle;
use super::vector::{InstructionSet, Vector};
use super::{Job, ROW, run_apart};
use core::arch::aarch64::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Neon;

impl Neon {
    pub fn available() -> impl Iterator<Item = Self> {
        core::iter::once(Self)
    }

    pub fn best() -> Option<Self> {
        Some(Self)
    }

    pub fn name(self) -> &'static str {
        "shuffle"
    }

    #[inline]
    pub fn run<J: Job>(self, job: J) -> J::Output {
        run_apart(Shuffle(self), job)
    }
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
        let bit_of_place = self.splat(0x8040_2010_0804_0201);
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
pub(super) struct Register(uint8x16_t);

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
