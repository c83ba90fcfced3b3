//! The functions that models are built with.
//!
//! A platform's own `exp` and `log2` may differ in the last bit, which could change a model and with
//! it the bytes. These use only the four basic operations, whose results IEEE 754 fixes.

use core::f64::consts::{FRAC_1_SQRT_2, FRAC_2_SQRT_PI, LN_2};

const MANTISSA_BITS: u32 = 52;

/// Within 10^-9. It is finite at 0, so that `x * log2(x)` is 0 there.
#[inline(always)]
pub(super) fn log2(x: f64) -> f64 {
    // Splits x into 2^exponent · m, with m between √½ and √2.
    let exponent = (x.to_bits() as i64 - FRAC_1_SQRT_2.to_bits() as i64) >> MANTISSA_BITS;
    let m = f64::from_bits((x.to_bits() as i64 - (exponent << MANTISSA_BITS)) as u64);
    // ln m = 2 artanh t, whose series has only odd powers of |t| < 0.18.
    let t = (m - 1.0) / (m + 1.0);
    let square = t * t;
    let series = [7.0, 5.0, 3.0, 1.0].iter().fold(1.0 / 9.0, |sum, odd| sum * square + 1.0 / odd);
    f64::from(exponent as i32) + 2.0 / LN_2 * t * series
}

/// The bits that an ideal coder needs for bins with these weights.
pub(super) fn binary_bits(zeros: f64, ones: f64) -> f64 {
    (zeros + ones) * log2(zeros + ones) - zeros * log2(zeros) - ones * log2(ones)
}

/// e^-x for x ≥ 0.
pub(super) fn exp_minus(x: f64) -> f64 {
    if x > 700.0 {
        return 0.0;
    }
    let halvings = (x / LN_2 + 0.5) as u32;
    let rest = f64::from(halvings) * LN_2 - x;
    let series = (1..=14).rev().fold(1.0, |sum, k| 1.0 + sum * rest / f64::from(k));
    series * f64::from_bits(u64::from(1023 - halvings) << MANTISSA_BITS)
}

/// The probability that a standard normal variable is above z ≥ 0, within about 10^-15.
pub(super) fn normal_tail(z: f64) -> f64 {
    if z > 7.0 {
        return 0.0;
    }
    // The mass between 0 and z is the density at z times z + z³/3 + z⁵/(3·5) + …
    let (mut term, mut sum, mut odd) = (z, z, 1.0);
    while term > 1e-17 * sum {
        odd += 2.0;
        term *= z * z / odd;
        sum += term;
    }
    let density = FRAC_2_SQRT_PI * FRAC_1_SQRT_2 / 2.0 * exp_minus(z * z / 2.0);
    (0.5 - density * sum).max(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_functions_are_accurate() {
        for x in (-300..300).map(|step| 1.1_f64.powi(step)) {
            assert!((log2(x) - x.log2()).abs() < 2e-9, "{x}");
            assert!((exp_minus(x) - (-x).exp()).abs() <= 1e-12 * (-x).exp() + 1e-300, "{x}");
        }
        for (z, tail) in [(0.0, 0.5), (1.0, 0.158_655_253_931_457), (5.0, 2.866_515_718_79e-7)] {
            assert!((normal_tail(z) - tail).abs() < 1e-13, "{z}");
        }
    }
}
