//! Exact arithmetic on functions of the LPS probability p.
//!
//! A source word's probability is a polynomial in p, and so are a code's mean word lengths. Two
//! codes' rates can be so close, or cross so near each other, that floating point would rank them
//! wrongly. So families are computed with integer polynomials and their roots.

mod point;
mod polynomial;
mod sweep;

pub(super) use point::Cell;
pub(super) use polynomial::Polynomial;
pub(super) use sweep::{Piece, Probe, Sweep};
