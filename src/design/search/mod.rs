//! The best code for one probability, under limits on both heights.
//!
//! The rate is a ratio, bits a word over bins a word. For a fixed price λ of a bin, a dynamic
//! program finds the code with the least bits − λ·bins. That code's rate is the next λ, and when λ
//! stops falling, no code has a lower rate (Dinkelbach's method).

mod table;

use crate::Result;
use crate::design::pool::in_pool;
use crate::error::error;
use crate::v2v::{Code, Leaf};
use table::Table;

/// The largest source height that a [`Search`] takes.
pub const MAX_SEARCH_SOURCE_HEIGHT: u32 = 64;
/// The largest code height that a [`Search`] takes. Each bit more takes four times as long.
pub const MAX_SEARCH_CODE_HEIGHT: u32 = 12;

/// Rates closer than this count as equal, so that rounding never favours a code over a smaller one
/// of the same rate, such as the same code nested in itself.
const TIE: f64 = 1e-12;

/// A search among all codes up to a source height and a code height.
///
/// It uses only the four basic operations on floating-point numbers, so every platform finds the
/// same code.
///
/// ```
/// use pipecoder::design::search::Search;
///
/// let code = Search::new(16, 8)?.best_code(0.18)?;
/// assert!(code.code_height() <= 8 && code.redundancy(0.18) < 0.002);
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Search {
    source_height: u32,
    code_height: u32,
    word_penalty: f64,
}

impl Search {
    /// Fails if a height is 0, or past [`MAX_SEARCH_SOURCE_HEIGHT`] or [`MAX_SEARCH_CODE_HEIGHT`].
    pub fn new(source_height: u32, code_height: u32) -> Result<Self> {
        for (side, height, limit) in [
            ("source", source_height, MAX_SEARCH_SOURCE_HEIGHT),
            ("code", code_height, MAX_SEARCH_CODE_HEIGHT),
        ] {
            if height == 0 {
                return Err(error!(InvalidSettings, "the {side} height must be at least 1"));
            }
            if height > limit {
                return Err(error!(
                    LimitExceeded,
                    "the {side} height is {height}; the search's limit is {limit}"
                ));
            }
        }
        Ok(Self { source_height, code_height, word_penalty: 0.0 })
    }

    /// Trades rate for fewer words. A word of ℓ bits is charged `bits`·2^ℓ more. In a good code it
    /// occurs with a probability near 2^-ℓ, so each word adds about `bits` to the mean length, and
    /// the search need not know the probability of a node.
    pub(crate) fn word_penalty(self, bits: f64) -> Self {
        Self { word_penalty: bits, ..self }
    }

    /// The code with the lowest rate, to within 10^-10 bits a bin, when each bin is the LPS with
    /// probability `p`. Fails unless `p` is above 0 and at most 0.5.
    pub fn best_code(&self, p: f64) -> Result<Code> {
        if !(p > 0.0 && p <= 0.5) {
            return Err(error!(
                InvalidSettings,
                "the LPS probability is {p}; it must be above 0 and at most 0.5"
            ));
        }
        if Table::is_parallel(self) { in_pool(|| self.descend(p)) } else { self.descend(p) }
    }

    /// Lowers the price of a bin until no code is cheaper than that.
    fn descend(&self, p: f64) -> Result<Code> {
        let solve = |price: f64| Table::fill(self, p, price - TIE).best_leaves();
        // The first price only has to be near. From the second on, each is some code's rate.
        let guess = portable_entropy(p).max(1.0 / f64::from(self.source_height));
        let mut price = self.charged_rate(&solve(guess), p);
        loop {
            let leaves = solve(price);
            let rate = self.charged_rate(&leaves, p);
            if rate >= price - TIE {
                return Code::from_leaves(&leaves);
            }
            price = rate;
        }
    }

    /// What a code word of `len` bits costs, its penalty included.
    fn charge(&self, len: u32) -> f64 {
        f64::from(len) + self.word_penalty * f64::from(1u32 << len)
    }

    fn charged_rate(&self, leaves: &[Leaf], p: f64) -> f64 {
        let (mut bits, mut bins) = (0.0, 0.0);
        for leaf in leaves {
            let odds = |count: u32, share: f64| (0..count).map(move |_| share);
            let weight: f64 = odds(leaf.mps, 1.0 - p).chain(odds(leaf.lps, p)).product();
            bits += weight * self.charge(leaf.code_len);
            bins += weight * f64::from(leaf.mps + leaf.lps);
        }
        bits / bins
    }
}

/// [`entropy`](crate::v2v::entropy) for `p` strictly between 0 and 1, without the platform's
/// logarithm, whose last digit varies and could tip a choice between two codes.
pub(crate) fn portable_entropy(p: f64) -> f64 {
    let information = |mut share: f64| {
        let (mut bits, mut digit) = (0.0, 1.0);
        while share < 1.0 {
            share *= 2.0;
            bits += 1.0;
        }
        // Squaring shifts the next binary digit of the logarithm in front of the point.
        for _ in 0..f64::MANTISSA_DIGITS {
            share *= share;
            digit /= 2.0;
            if share >= 2.0 {
                share /= 2.0;
                bits -= digit;
            }
        }
        bits
    };
    p * information(p) + (1.0 - p) * information(1.0 - p)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_portable_entropy_is_the_entropy() {
        for p in [1e-9, 0.001, 0.02, 0.25, 0.4999, 0.5, 0.9] {
            assert!((portable_entropy(p) - crate::v2v::entropy(p)).abs() < 1e-14, "p = {p}");
        }
    }

    #[test]
    fn a_penalty_trades_rate_for_words() {
        let search = Search::new(16, 8).unwrap();
        let [free, charged] = [0.0, 0.002].map(|bits| search.word_penalty(bits).best_code(0.25));
        let (free, charged) = (free.unwrap(), charged.unwrap());
        assert!(2 * charged.words().len() < free.words().len());
        assert!(free.rate(0.25) < charged.rate(0.25) && charged.redundancy(0.25) < 0.01);
    }
}
