//! What bins would cost, in fractions of a bit, for rate-distortion decisions and rate control.
//!
//! A [`Counter`] is an encoder that writes nothing and adds up costs. Code each choice into one,
//! with a copy of the contexts, and then code the cheapest for real. All arithmetic is on integers,
//! so the decisions are the same on every CPU.
//!
//! ```
//! use pipecoder::cost::{Counter, Rates};
//! use pipecoder::{BinEncoder, Context, pipe::Preset};
//!
//! let (rates, context) = (Rates::of(&Preset::default()), Context::new(40, false)?);
//! let cost_of = |bin| {
//!     let (mut counter, mut snapshot) = (Counter::new(&rates), context);
//!     counter.encode(&mut snapshot, bin);
//!     counter.bits()
//! };
//! assert!(cost_of(false) < 0.2 && cost_of(true) > 3.0);
//! # Ok::<(), pipecoder::Error>(())
//! ```

mod rates;

pub use rates::Rates;

use crate::engine::{check_bypass_count, reported_length};
use crate::{BinEncoder, Context, Probability, Result};

/// The cost of one bit. Costs are whole multiples of its reciprocal.
pub const ONE_BIT: u32 = 1 << 15;

/// An encoder that adds up costs and writes nothing. It is `Copy`, so a snapshot is an assignment.
#[derive(Clone, Copy, Debug)]
pub struct Counter<'a> {
    rates: &'a Rates,
    cost: u64,
}

impl<'a> Counter<'a> {
    /// A counter at zero.
    #[inline]
    pub fn new(rates: &'a Rates) -> Self {
        Self::starting_at(rates, 0)
    }

    #[inline]
    pub(crate) fn starting_at(rates: &'a Rates, cost: u64) -> Self {
        Self { rates, cost }
    }

    /// The cost of the bins since the start or the last `finish`, in units of 1 / [`ONE_BIT`].
    #[inline]
    pub fn cost(&self) -> u64 {
        self.cost
    }

    /// The same in bits.
    #[inline]
    pub fn bits(&self) -> f64 {
        self.cost as f64 / f64::from(ONE_BIT)
    }
}

impl BinEncoder for Counter<'_> {
    #[inline]
    fn encode(&mut self, context: &mut Context, bin: bool) {
        self.cost += u64::from(self.rates.cost(*context, bin));
        context.update(bin);
    }

    #[inline]
    fn encode_with(&mut self, probability: Probability, bin: bool) {
        self.cost += u64::from(self.rates.cost_with(probability, bin));
    }

    #[inline]
    fn encode_bypass(&mut self, _: bool) {
        self.cost += u64::from(ONE_BIT);
    }

    #[inline]
    fn encode_bypass_bits(&mut self, _: u32, count: u32) {
        check_bypass_count(count);
        self.cost += u64::from(count * ONE_BIT);
    }

    #[inline]
    fn encode_terminate(&mut self, bin: bool) {
        self.cost += u64::from(self.rates.cost_of_terminate(bin));
    }

    /// Returns the segment's expected length, with what its end wastes, and goes back to zero.
    fn finish(&mut self) -> Result<usize> {
        let bits = core::mem::take(&mut self.cost) / u64::from(ONE_BIT);
        Ok(reported_length((bits + self.rates.end_bits(bits) + 4) / 8))
    }
}
