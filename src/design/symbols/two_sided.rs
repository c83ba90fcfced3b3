//! Two-sided geometric sources and their optimal prefix codes (Merhav, Seroussi and Weinberger).

use super::distribution::check_range;
use super::numeric::{binary_entropy, first};
use crate::Result;
use crate::binarize::{TsgCode, TsgType};
use crate::error::error;

/// The source with P(x) ∝ θ^|x + d| over all integers, the usual model of prediction residuals.
///
/// ```
/// use pipecoder::binarize::TsgType;
/// use pipecoder::design::symbols::TwoSidedGeometric;
///
/// let source = TwoSidedGeometric::new(0.8, 0.0)?;
/// let code = source.optimal_code()?;
/// assert_eq!((code.kind(), code.order()), (TsgType::IV, 3));
/// assert!(source.rate(&code) < 1.01 * source.entropy());
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TwoSidedGeometric {
    theta: f64,
    offset: f64,
}

impl TwoSidedGeometric {
    /// The largest θ. Nearer to 1, rounding would pick the code.
    pub const MAX_THETA: f64 = 0.999_999_999;

    /// Fails unless `theta` is above 0 and at most [`MAX_THETA`](Self::MAX_THETA), and the offset d
    /// is from 0 to 1.
    pub fn new(theta: f64, offset: f64) -> Result<Self> {
        if !(theta > 0.0 && theta <= Self::MAX_THETA) {
            let max = Self::MAX_THETA;
            return Err(error!(
                InvalidSettings,
                "theta must be above 0 and at most {max}, not {theta:?}"
            ));
        }
        check_range("the offset", offset, 1.0)?;
        Ok(Self { theta, offset })
    }

    /// The source of `-1 - x` if `mirrored`.
    fn seen(self, mirrored: bool) -> Self {
        if mirrored { Self { offset: 1.0 - self.offset, ..self } } else { self }
    }

    /// P(x ≥ 0).
    fn non_negative(&self) -> f64 {
        1.0 / (1.0 + self.theta.powf(1.0 - 2.0 * self.offset))
    }

    /// The probability of `value`.
    pub fn probability(&self, value: i64) -> f64 {
        let side = self.seen(value < 0).non_negative();
        side * (1.0 - self.theta) * self.theta.powf(value.max(!value) as f64)
    }

    /// The entropy in bits per value.
    pub fn entropy(&self) -> f64 {
        binary_entropy(self.theta) / (1.0 - self.theta) + binary_entropy(self.non_negative())
    }

    /// The prefix code with the least rate (theorem 2).
    pub fn optimal_code(&self) -> Result<TsgCode> {
        let mirrored = self.offset > 0.5;
        let Self { theta, offset } = self.seen(mirrored);
        let skew = theta.powf(2.0 * offset.min(0.5 - offset));
        let (more, less) = (1.0 + skew.recip(), 1.0 + skew);
        let power = |exponent: u64| theta.powf(exponent as f64);

        let beyond = |order: u64| power(2 * order - 1) * more + power(order - 1) <= 1.0;
        let order = first(2, 1 << 40, beyond) - 1;
        let kind = if power(2 * order - 1) * less + power(order) <= 1.0 {
            TsgType::I
        } else if offset <= 0.25 && power(order) * more <= 1.0 {
            TsgType::II
        } else if offset > 0.25 || power(order) * less <= 1.0 {
            TsgType::III
        } else {
            TsgType::IV
        };
        let code = TsgCode::new(kind, order)?;
        Ok(if mirrored { code.mirrored() } else { code })
    }

    /// The mean length of any `code` in bits per value, every bin bypassed (lemma 6).
    pub fn rate(&self, code: &TsgCode) -> f64 {
        let power = |exponent: u64| self.theta.powf(exponent as f64);
        let nonzero = 1.0 - self.seen(code.is_mirrored()).probability(0);
        let (order, partner) = (code.order(), code.partner());
        // The paper's s', which is 0 where the order is a power of two.
        let reduced = partner % (1 << order.ilog2());
        let cycle = 1.0 - power(order);
        let (whole_bits, rest) = match code.kind() {
            TsgType::I => (
                (2 * order - 1).ilog2() + 1,
                power(reduced) * (nonzero + power(order)) / (1.0 - power(2 * order - 1)),
            ),
            TsgType::II => (
                order.next_power_of_two().ilog2() + 1,
                nonzero * power(reduced) * (1.0 + power(order - 1) / cycle),
            ),
            TsgType::III => (order.ilog2() + 2, power(partner) / cycle),
            TsgType::IV => {
                (order.ilog2() + 2, nonzero * power(partner - 1) * (1.0 + power(order + 1) / cycle))
            }
        };
        f64::from(whole_bits) + rest
    }
}
