//! Exact arithmetic on functions of the LPS probability.

mod point;
mod polynomial;
mod sweep;

pub(super) use point::Cell;
pub(super) use polynomial::Polynomial;
pub(super) use sweep::{Piece, Probe, Sweep};
