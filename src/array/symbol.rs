//! The map from any 32-bit residual to a one-byte symbol and some extra bits.
//!
//! A residual is a value minus its class's centre. Its *magnitude* is itself, or its complement if
//! it is negative, and the symbol is twice the magnitude's bucket plus 1 for a negative residual.
//! Magnitudes below 64 have a bucket each, so symbols start 0, −1, 1, −2, 2. Larger ones *escape*:
//! their buckets grow like the steps of a floating-point number, and extra bits, sent raw, give the
//! place in the bucket.

/// The first symbol with extra bits.
pub(super) const FIRST_ESCAPE: u8 = 128;
/// The residuals without extra bits.
pub(super) const DIRECT: core::ops::RangeInclusive<i32> = -64..=63;

/// The number of extra bits of a magnitude with `bit_length` bits. An octave has four buckets up
/// to 2^17, which covers all differences of 16-bit values, then two, and from 2^23 on one.
const fn extra_width(bit_length: u32) -> u32 {
    match bit_length {
        0..=6 => 0,
        7..=17 => bit_length - 3,
        18..=23 => bit_length - 2,
        _ => bit_length - 1,
    }
}

#[inline(always)]
const fn bit_length(magnitude: u32) -> u32 {
    u32::BITS - magnitude.leading_zeros()
}

/// Each bucket's first magnitude, and then 2^31.
pub(super) static BUCKET_STARTS: [u32; 129] = {
    let mut starts = [0; 129];
    let mut bucket = 0;
    while bucket < 128 {
        starts[bucket + 1] = starts[bucket] + (1 << extra_width(bit_length(starts[bucket])));
        bucket += 1;
    }
    assert!(starts[128] == 1 << 31);
    starts
};

/// By symbol, its number of extra bits.
static WIDTHS: [u8; 256] = {
    let (mut widths, mut symbol) = ([0; 256], 0);
    while symbol < 256 {
        widths[symbol] = extra_width(bit_length(BUCKET_STARTS[symbol / 2])) as u8;
        symbol += 1;
    }
    widths
};

/// By symbol, its residual if the extra bits are zeros. A bucket starts at a multiple of its size, so
/// adding the extra bits to the magnitude is an XOR, which the complement of a negative one keeps.
static FIRST_RESIDUALS: [i32; 256] = {
    let (mut residuals, mut symbol) = ([0; 256], 0);
    while symbol < 256 {
        residuals[symbol] = BUCKET_STARTS[symbol / 2] as i32 ^ -(symbol as i32 & 1);
        symbol += 1;
    }
    residuals
};

/// By bit length: the number of extra bits, and what turns the bits above them into the bucket.
static OCTAVES: [(u8, u8); 32] = {
    let mut octaves = [(0, 0); 32];
    let mut bucket = 0;
    while bucket < 128 {
        let (start, width) = (BUCKET_STARTS[bucket], WIDTHS[2 * bucket]);
        octaves[bit_length(start) as usize] = (width, (bucket as u32 - (start >> width)) as u8);
        bucket += 1;
    }
    octaves
};

/// A residual's place in its bucket.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Extra {
    pub bits: u32,
    pub width: u32,
}

#[inline(always)]
pub(super) fn from_residual(residual: i32) -> (u8, Extra) {
    let magnitude = (residual ^ residual >> 31) as u32;
    let (width, offset) = OCTAVES[bit_length(magnitude) as usize % 32];
    let bucket = (magnitude >> width) as u8 + offset;
    let extra = Extra { bits: magnitude & !(u32::MAX << width), width: width.into() };
    (2 * bucket + u8::from(residual < 0), extra)
}

/// The number of extra bits that follow `symbol`.
#[inline(always)]
pub(super) fn width(symbol: u8) -> u32 {
    WIDTHS[usize::from(symbol)].into()
}

#[inline(always)]
pub(super) fn to_residual(symbol: u8, extra_bits: u32) -> i32 {
    FIRST_RESIDUALS[usize::from(symbol)] ^ extra_bits as i32
}

/// [`from_residual`] within [`DIRECT`], in bytes, so that it vectorises.
#[inline(always)]
pub(super) fn from_direct(residual: i8) -> u8 {
    (residual << 1 ^ residual >> 7) as u8
}

/// [`to_residual`] below [`FIRST_ESCAPE`], in bytes, so that it vectorises.
#[inline(always)]
pub(super) fn to_direct(symbol: u8) -> i8 {
    (symbol >> 1) as i8 ^ -((symbol & 1) as i8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_bucket_edge_comes_back() {
        for (bucket, edges) in BUCKET_STARTS.windows(2).enumerate() {
            for magnitude in [edges[0], edges[1] - 1].map(|edge| edge as i32) {
                for (residual, sign) in [(magnitude, 0), (!magnitude, 1)] {
                    let (symbol, extra) = from_residual(residual);
                    assert_eq!(usize::from(symbol), 2 * bucket + sign);
                    assert_eq!(extra.width, width(symbol));
                    assert_eq!(to_residual(symbol, extra.bits), residual);
                    assert_eq!(symbol < FIRST_ESCAPE, DIRECT.contains(&residual));
                }
            }
        }
        for residual in DIRECT {
            assert_eq!(from_direct(residual as i8), from_residual(residual).0);
            assert_eq!(to_direct(from_direct(residual as i8)), residual as i8);
        }
    }
}
