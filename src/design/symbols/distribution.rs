//! The distributions over 0, 1, 2, … that integer codes are rated on and designed for: geometric
//! ones, those of a geometric source whose ratio is only estimated, and histograms.

use super::numeric::{binary_entropy, information, ln_gamma_ratio, series};
use crate::Result;
use crate::error::error;

/// What is believed about the ratio of a geometric source before any sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Prior {
    /// Every ratio is as likely.
    Uniform,
    /// The Dirichlet(½) prior, which favours ratios near 0 and 1.
    Dirichlet,
}

/// A distribution over the unsigned integers, to rate a code on or to design one for.
#[derive(Clone, Debug, PartialEq)]
pub struct Distribution(Law);

#[derive(Clone, Debug, PartialEq)]
enum Law {
    Geometric {
        ratio: f64,
    },
    /// The mixture of geometric laws whose ratio is Beta(α, β).
    Mixture {
        alpha: f64,
        beta: f64,
    },
    Table {
        tails: Vec<f64>,
    },
}

impl Distribution {
    /// The largest mean of a geometric source, known or estimated.
    pub const MAX_MEAN: f64 = 1e9;
    /// The most samples behind a posterior.
    pub const MAX_SAMPLES: f64 = 1e12;
    /// The most entries in a histogram.
    pub const MAX_SYMBOLS: usize = 1 << 24;

    /// P(s) = (1 − `ratio`) `ratio`^s. Fails unless `ratio` is at least 0 and the mean is at most
    /// [`MAX_MEAN`](Self::MAX_MEAN).
    pub fn geometric(ratio: f64) -> Result<Self> {
        check_range("the ratio", ratio, Self::MAX_MEAN / (Self::MAX_MEAN + 1.0))?;
        Ok(Self::any_geometric(ratio))
    }

    pub(super) fn any_geometric(ratio: f64) -> Self {
        Self(Law::Geometric { ratio })
    }

    /// The next value of a geometric source of unknown ratio, after `samples` values that add up
    /// to `sum` (Said 2006, 4.43 and 4.49). Both may be weighted. The uniform prior without samples
    /// gives the discrete Cauchy law, P(S ≥ s) = α / (α + s) with α = `sum` + 1.
    ///
    /// Fails unless `samples` is from 0 to [`MAX_SAMPLES`](Self::MAX_SAMPLES), and `sum` from 0 to
    /// [`MAX_MEAN`](Self::MAX_MEAN) for each sample, or for one if there are fewer.
    pub fn posterior(prior: Prior, samples: f64, sum: f64) -> Result<Self> {
        check_range("the number of samples", samples, Self::MAX_SAMPLES)?;
        check_range("the sum", sum, Self::MAX_MEAN * samples.max(1.0))?;
        let weight = match prior {
            Prior::Uniform => 1.0,
            Prior::Dirichlet => 0.5,
        };
        Ok(Self(Law::Mixture { alpha: sum + weight, beta: samples + weight }))
    }

    /// P(s) in proportion to `counts[s]`. Fails if they are all 0, or more than
    /// [`MAX_SYMBOLS`](Self::MAX_SYMBOLS).
    pub fn histogram(counts: &[u64]) -> Result<Self> {
        if counts.len() > Self::MAX_SYMBOLS {
            return Err(error!(
                LimitExceeded,
                "a histogram has over {} entries",
                Self::MAX_SYMBOLS
            ));
        }
        let total: u128 = counts.iter().copied().map(u128::from).sum();
        if total == 0 {
            return Err(error!(InvalidSettings, "a histogram has no counts"));
        }
        let tails = counts.iter().scan(total, |left, &count| {
            let tail = *left as f64 / total as f64;
            *left -= u128::from(count);
            Some(tail)
        });
        Ok(Self(Law::Table { tails: tails.collect() }))
    }

    /// The probability of `value` or more.
    pub fn tail(&self, value: u64) -> f64 {
        self.tail_at(value as f64)
    }

    /// [`tail`](Self::tail) past `u64`, and for the infinite laws between the integers too.
    pub(super) fn tail_at(&self, value: f64) -> f64 {
        match self.0 {
            Law::Geometric { ratio } => ratio.powf(value),
            Law::Mixture { .. } if value == 0.0 => 1.0,
            Law::Mixture { alpha, beta } => {
                // The formula is symmetric in these two, and is more exact with the smaller shift.
                let (small, large) = (beta.min(value), beta.max(value));
                (ln_gamma_ratio(alpha, small) - ln_gamma_ratio(alpha + large, small)).exp()
            }
            Law::Table { ref tails } => tails.get(value as usize).copied().unwrap_or(0.0),
        }
    }

    /// The sum of `term` over 0, 1, 2, …, for a term that is 0 past the last possible value.
    pub(super) fn sum(&self, term: impl Fn(f64) -> f64) -> f64 {
        match &self.0 {
            Law::Table { tails } => (0..tails.len()).map(|index| term(index as f64)).sum(),
            _ => series(term),
        }
    }

    /// The entropy in bits per value.
    pub fn entropy(&self) -> f64 {
        match self.0 {
            Law::Geometric { ratio } => binary_entropy(ratio) / (1.0 - ratio),
            Law::Mixture { alpha, beta } => {
                self.sum(|value| information(self.tail_at(value) * beta / (alpha + beta + value)))
            }
            Law::Table { .. } => {
                self.sum(|value| information(self.tail_at(value) - self.tail_at(value + 1.0)))
            }
        }
    }
}

/// Refuses NaN too.
pub(super) fn check_range(name: &str, value: f64, max: f64) -> Result<()> {
    if (0.0..=max).contains(&value) {
        return Ok(());
    }
    Err(error!(InvalidSettings, "{name} must be from 0 to {max}, not {value:?}"))
}
