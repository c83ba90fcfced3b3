//! Polynomials in the LPS probability p, with integer coefficients of any size.

use dashu_int::IBig;
use dashu_int::ops::Gcd;
use std::cmp::Ordering;
use std::ops::{Add, Mul, Sub};

/// The coefficients by rising power. The last is never zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polynomial(Vec<IBig>);

fn sign(value: &IBig) -> Ordering {
    value.cmp(&IBig::ZERO)
}

/// Replaces x by x + `offset`, given `step` that adds `offset` times its second argument.
fn shift<T>(coefficients: &mut [T], step: impl Fn(&mut T, &T)) {
    for start in 1..coefficients.len() {
        for index in (start..coefficients.len()).rev() {
            let (low, high) = coefficients.split_at_mut(index);
            step(&mut low[index - 1], &high[0]);
        }
    }
}

impl Polynomial {
    pub(super) fn new(mut coefficients: Vec<IBig>) -> Self {
        while coefficients.last().is_some_and(IBig::is_zero) {
            coefficients.pop();
        }
        Self(coefficients)
    }

    /// The probability of a word: (1 − p)^`mps` · p^`lps`.
    pub fn weight(mps: u32, lps: u32) -> Self {
        let mut coefficients = vec![IBig::ZERO; lps as usize];
        let mut binomial = IBig::ONE;
        for power in 0..=mps {
            let next = -&binomial * (mps - power) / (power + 1);
            coefficients.push(std::mem::replace(&mut binomial, next));
        }
        Self(coefficients)
    }

    fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds `factor` times `other`.
    pub fn add_multiple(&mut self, other: &Self, factor: impl Into<IBig>) {
        let factor = factor.into();
        *self = self.zip(other, |own, other| own + other * &factor);
    }

    fn zip(&self, other: &Self, combine: impl Fn(&IBig, &IBig) -> IBig) -> Self {
        let zero = IBig::ZERO;
        let at = |i| combine(self.0.get(i).unwrap_or(&zero), other.0.get(i).unwrap_or(&zero));
        Self::new((0..self.0.len().max(other.0.len())).map(at).collect())
    }

    /// The sign at `numerator` / 2^`bits`.
    pub(super) fn sign_at(&self, numerator: &IBig, bits: usize) -> Ordering {
        let terms = self.0.iter().rev().enumerate();
        sign(&terms.fold(IBig::ZERO, |sum, (step, term)| sum * numerator + (term << (step * bits))))
    }

    /// The signs of the nonzero Bernstein coefficients on (`start`, `start` + 1) / 2^`bits`. The
    /// first and last are the signs just inside the two ends. By Descartes' rule, the number of
    /// changes exceeds the number of roots inside by an even number.
    pub(super) fn bernstein_signs(&self, start: &IBig, bits: usize) -> Vec<Ordering> {
        let scale = |(power, term)| term << ((self.0.len() - 1 - power) * bits);
        let mut terms: Vec<IBig> = self.0.iter().enumerate().map(scale).collect();
        shift(&mut terms, |low, high| *low += high * start);
        terms.reverse();
        shift(&mut terms, |low, high| *low += high);
        terms.iter().rev().map(sign).filter(|sign| sign.is_ne()).collect()
    }

    /// The sign on all of [`low`, `high`] within [0, 1], if floating point can prove that it is one.
    pub(super) fn evident_sign(&self, low: f64, high: f64) -> Option<Ordering> {
        let (middle, radius) = ((low + high) / 2.0, (high - low) / 2.0 + f64::EPSILON);
        let mut terms: Vec<f64> = self.0.iter().map(|term| term.to_f64().value()).collect();
        let magnitude = |terms: &[f64], x: f64| terms.iter().rfold(0.0, |sum, t| sum * x + t.abs());
        // No path through the shift and the sums below rounds more than 8 times a term.
        let rounding = 8.0 * terms.len() as f64 * f64::EPSILON * magnitude(&terms, middle + radius);
        shift(&mut terms, |low, high| *low += high * middle);
        let (value, slopes) = terms.split_first()?;
        let doubt = radius * magnitude(slopes, radius) + rounding + f64::MIN_POSITIVE;
        (value.abs() > doubt).then(|| value.total_cmp(&0.0))
    }

    /// The same roots, each once.
    pub(super) fn square_free(&self) -> Self {
        let slopes = self.0.iter().enumerate().skip(1).map(|(power, term)| term * power);
        self.divide(&self.gcd(&Self::new(slopes.collect()))).0.primitive()
    }

    /// The greatest common divisor, up to a constant factor.
    pub(super) fn gcd(&self, other: &Self) -> Self {
        let (mut a, mut b) = (self.clone(), other.clone());
        while !b.is_zero() {
            let remainder = a.divide(&b).1.primitive();
            a = std::mem::replace(&mut b, remainder);
        }
        a.primitive()
    }

    /// Quotient and remainder of a constant multiple of `self`, chosen to keep both integral.
    fn divide(&self, divisor: &Self) -> (Self, Self) {
        let (lead, lower) = divisor.0.split_last().expect("the divisor is not zero");
        let mut remainder = self.0.clone();
        let mut quotient = Vec::new();
        for _ in lower.len()..self.0.len() {
            let top = remainder.pop().expect("one term goes in each step");
            remainder.iter_mut().chain(&mut quotient).for_each(|term| *term *= lead);
            for (term, part) in remainder.iter_mut().rev().zip(lower.iter().rev()) {
                *term -= part * &top;
            }
            quotient.push(top);
        }
        quotient.reverse();
        (Self::new(quotient), Self::new(remainder))
    }

    fn primitive(mut self) -> Self {
        let nonzero = self.0.iter().filter(|term| !term.is_zero());
        let content = nonzero.fold(IBig::ZERO, |content, term| content.gcd(term).into());
        self.0.iter_mut().for_each(|term| *term /= &content);
        self
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        self.zip(other, |a, b| a + b)
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: Self) -> Polynomial {
        self.zip(other, |a, b| a - b)
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    #[allow(clippy::suspicious_arithmetic_impl, reason = "a product of polynomials sums terms")]
    fn mul(self, other: Self) -> Polynomial {
        let mut product = vec![IBig::ZERO; self.0.len() + other.0.len()];
        for (power, a) in self.0.iter().enumerate() {
            product[power..].iter_mut().zip(&other.0).for_each(|(sum, b)| *sum += a * b);
        }
        Polynomial::new(product)
    }
}
