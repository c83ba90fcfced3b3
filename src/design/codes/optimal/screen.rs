//! A floating-point proof that a code is worse than a reference code on a whole *cell*, an interval
//! of probabilities.
//!
//! Let the reference have the rate A / B. Another code is worse wherever its *excess* is positive:
//! the sum over its leaves of probability · (B · codeword length − A · source length). That is a
//! polynomial in the LPS probability. Written in the cell's Bernstein basis, a polynomial is a
//! weighted mean of its coefficients, so it is positive inside the cell if they all are.
//!
//! Each coefficient of the excess is again a sum over leaves. So minimising it once over a set of
//! codes, in plain numbers, bounds that whole set.

use crate::v2v::Leaf;

/// A coefficient is the difference of two sums of positive products, each below 2^12 and rounded
/// fewer than 2^10 times on any path, so its error is below 2^(1 + 12 + 10 − 53).
const MARGIN: f64 = 1e-9;

/// The position of a node in a table of all nodes, by depth, then LPS count.
pub fn node_index(mps: u32, lps: u32) -> usize {
    let depth = (mps + lps) as usize;
    depth * (depth + 1) / 2 + lps as usize
}

/// The MPS and LPS counts of the nodes up to a depth, in the order of [`node_index`].
pub fn nodes(height: u32) -> impl DoubleEndedIterator<Item = (u32, u32)> {
    (0..=height).flat_map(|depth| (0..=depth).map(move |lps| (depth - lps, lps)))
}

/// One Bernstein coefficient of the excess.
pub struct Coefficient {
    /// By node: the coefficients of weight · B and weight · A.
    terms: Vec<(f64, f64)>,
    threshold: f64,
}

impl Coefficient {
    /// What one more bit in this word's code word adds. It is never negative.
    pub fn per_bit(&self, mps: u32, lps: u32) -> f64 {
        self.terms[node_index(mps, lps)].0
    }

    pub fn of_leaf(&self, leaf: Leaf) -> f64 {
        let (per_bit, per_bin) = self.terms[node_index(leaf.mps, leaf.lps)];
        per_bit * f64::from(leaf.code_len) - per_bin * f64::from(leaf.mps + leaf.lps)
    }

    /// Whether a code with this sum over its leaves might match the reference somewhere.
    pub fn admits(&self, sum: f64) -> bool {
        sum <= self.threshold
    }
}

/// A code that no coefficient admits is worse than the reference throughout the cell.
pub struct Screen {
    pub coefficients: Vec<Coefficient>,
}

/// Multiplies forms in u and v, where p = low · v + high · u and u + v = 1.
fn product(a: &[f64], b: &[f64]) -> Vec<f64> {
    let mut result = vec![0.0; a.len() + b.len() - 1];
    for (power, a) in a.iter().enumerate() {
        result[power..].iter_mut().zip(b).for_each(|(sum, b)| *sum += a * b);
    }
    result
}

impl Screen {
    pub fn new(low: f64, high: f64, reference: &[Leaf], source_height: u32) -> Self {
        let weight = |(mps, lps): (u32, u32)| {
            let factors = [
                ([1.0 - low, 1.0 - high], mps),
                ([low, high], lps),
                ([1.0; 2], source_height - mps - lps),
            ];
            let factors =
                factors.into_iter().flat_map(|(form, count)| (0..count).map(move |_| form));
            factors.fold(vec![1.0], |weight, factor| product(&weight, &factor))
        };
        let weights: Vec<_> = nodes(source_height).map(weight).collect();
        let mean = |length: fn(&Leaf) -> u32| -> Vec<f64> {
            let term = |leaf: &Leaf, power: usize| {
                weights[node_index(leaf.mps, leaf.lps)][power] * f64::from(length(leaf))
            };
            let sum = |power| reference.iter().map(|leaf| term(leaf, power)).sum();
            (0..=source_height as usize).map(sum).collect()
        };
        let (bins, bits) = (mean(|leaf| leaf.mps + leaf.lps), mean(|leaf| leaf.code_len));
        let forms: Vec<_> =
            weights.iter().map(|w| (product(w, &bins), product(w, &bits))).collect();
        let binomials = product(&weights[0], &weights[0]);
        let coefficient = |(power, binomial): (usize, &f64)| Coefficient {
            terms: forms.iter().map(|(b, a)| (b[power] / binomial, a[power] / binomial)).collect(),
            // At p = 0 a great many codes tie. The sums are whole numbers there, free of rounding,
            // so a tie is known to be one and the other coefficients can decide.
            threshold: if power == 0 && low == 0.0 { -0.5 } else { MARGIN },
        };
        Self { coefficients: binomials.iter().enumerate().map(coefficient).collect() }
    }
}
