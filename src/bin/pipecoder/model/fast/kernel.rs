//! The two things that the compiler does not do by itself: choosing AVX2 or AVX-512 at run time,
//! and finding the byte shuffles of a transposition.
#![allow(unsafe_code)]

/// Runs `pass`, compiled for AVX-512 or AVX2 if the CPU has it. The closure and all that it calls
/// must be `#[inline(always)]`, or they are compiled for the baseline only.
#[inline(always)]
pub fn vectorised<T>(pass: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi2") {
        #[target_feature(enable = "avx2,bmi2")]
        fn with_avx2<T>(pass: impl FnOnce() -> T) -> T {
            pass()
        }
        #[target_feature(enable = "avx2,bmi2,avx512bw,avx512vl,avx512vbmi2")]
        fn with_avx512<T>(pass: impl FnOnce() -> T) -> T {
            pass()
        }
        // CPUs whose AVX-512 lacks VBMI2 are those that lower their clock for it.
        if is_x86_feature_detected!("avx512vbmi2")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512vl")
        {
            // SAFETY: the CPU has each of these features.
            return unsafe { with_avx512(pass) };
        }
        // SAFETY: the CPU has AVX2 and BMI2.
        return unsafe { with_avx2(pass) };
    }
    pass()
}

pub const TILE: usize = 16;
pub type TileRow = [u8; TILE];

/// Swaps a tile's rows and columns.
///
/// Write a byte's place as eight bits, the row above the column. Interleaving rows i and i + 8 into
/// rows 2i and 2i + 1 rotates those bits left by one, so four rounds swap the two halves.
#[inline(always)]
pub fn transposed(tile: [TileRow; TILE]) -> [TileRow; TILE] {
    #[inline(always)]
    fn round(tile: [TileRow; TILE]) -> [TileRow; TILE] {
        let mut next = tile;
        for row in 0..TILE / 2 {
            [next[2 * row], next[2 * row + 1]] = interleaved(tile[row], tile[row + TILE / 2]);
        }
        next
    }
    round(round(round(round(tile))))
}

/// The bytes of `even` and `odd` in turn.
#[inline(always)]
fn interleaved(even: TileRow, odd: TileRow) -> [TileRow; 2] {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has SSE2, and any 16 bytes are a valid vector and the reverse.
    return unsafe {
        use std::arch::x86_64::{__m128i, _mm_unpackhi_epi8, _mm_unpacklo_epi8};
        let [even, odd] = std::mem::transmute::<[TileRow; 2], [__m128i; 2]>([even, odd]);
        let halves = [_mm_unpacklo_epi8(even, odd), _mm_unpackhi_epi8(even, odd)];
        std::mem::transmute::<[__m128i; 2], [TileRow; 2]>(halves)
    };
    #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
    // SAFETY: the build assumes NEON, and any 16 bytes are a valid vector and the reverse.
    return unsafe {
        use std::arch::aarch64::{uint8x16_t, vzip1q_u8, vzip2q_u8};
        let [even, odd] = std::mem::transmute::<[TileRow; 2], [uint8x16_t; 2]>([even, odd]);
        let halves = [vzip1q_u8(even, odd), vzip2q_u8(even, odd)];
        std::mem::transmute::<[uint8x16_t; 2], [TileRow; 2]>(halves)
    };
    #[allow(unreachable_code, reason = "only other CPUs come here")]
    plainly_interleaved(even, odd)
}

#[inline(always)]
fn plainly_interleaved(even: TileRow, odd: TileRow) -> [TileRow; 2] {
    [0, TILE / 2].map(|start| std::array::from_fn(|at| [even, odd][at % 2][start + at / 2]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::array::from_fn;

    #[test]
    fn the_shuffles_agree_with_plain_indexing() {
        let tile: [TileRow; TILE] = from_fn(|row| from_fn(|column| (TILE * row + column) as u8));
        assert_eq!(interleaved(tile[1], tile[9]), plainly_interleaved(tile[1], tile[9]));
        assert_eq!(transposed(tile), from_fn(|row| from_fn(|column| tile[column][row])));
    }
}
