//! The thesis's eight rules, or *designs*, that turn probabilities into integer steps.
//!
//! The table's entries are rounded up, so ideal steps would give the letters more than the whole
//! interval. Each design lengthens the steps by a margin that rules this out. They trade the size
//! of that margin, which is redundancy, against the work for each letter.

use super::{FRACTION_BITS, Steps, Table};
use crate::Result;
use crate::baseline::exact::{Dyadic, ceil_scaled_log};
use crate::baseline::{MAX_LETTERS, check_range};
use crate::error::error;
use alloc::vec::Vec;

/// A rule for the steps s and, with the Q-method, the step sums T.
///
/// The *P-method* adds one table entry for each letter below the coded one. The *Q-method* adds a
/// single entry and loses more. A *global* design holds at every position in the table; a *local*
/// one shortens its steps as far as the current position allows. A *fast* design searches the
/// table in place of taking logarithms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Design {
    /// Design 1: s = ⌈N log₂(β / P)⌉.
    GlobalP,
    /// Design 2: s = ⌈(c − u)(1 + N log₂ β) − N log₂ P⌉ for letter u of c, and T likewise from
    /// the total probability below u.
    GlobalQ,
    /// Design 3: design 1 with s(0), s(1), … lowered in turn.
    LocalP,
    /// Design 4: design 2's T, and the smallest s that fits below the next letter.
    LocalQ,
    /// Design 5: s = f(1/β) + f(P), where f(x) is the first index with an entry of at most x.
    FastGlobalP,
    /// Design 6: s = f((2^(2/N) β³)^(u − c)) + f(P), and T likewise.
    FastGlobalQ,
    /// Design 7: design 5, lowered like design 3.
    FastLocalP,
    /// Design 8: design 6's T, and s as in design 4. The best balance of work and size, most of
    /// all with the likeliest letter last.
    FastLocalQ,
}

impl Design {
    /// Designs 1 to 8.
    pub const ALL: [Self; 8] = [
        Self::GlobalP,
        Self::GlobalQ,
        Self::LocalP,
        Self::LocalQ,
        Self::FastGlobalP,
        Self::FastGlobalQ,
        Self::FastLocalP,
        Self::FastLocalQ,
    ];

    pub(super) fn is_q_method(self) -> bool {
        matches!(self, Self::GlobalQ | Self::LocalQ | Self::FastGlobalQ | Self::FastLocalQ)
    }

    pub(super) fn is_local(self) -> bool {
        matches!(self, Self::LocalP | Self::LocalQ | Self::FastLocalP | Self::FastLocalQ)
    }

    fn is_fast(self) -> bool {
        matches!(self, Self::FastGlobalP | Self::FastGlobalQ | Self::FastLocalP | Self::FastLocalQ)
    }
}

/// What a design adds to a letter's ideal step so that the intervals cannot overlap.
#[derive(Clone, Debug)]
enum Margin {
    /// The step is `steps` + ⌈N log₂(`factor` / P)⌉.
    Logarithm { steps: u32, factor: Dyadic },
    /// The step is `steps` + f(P).
    Search { steps: u32 },
}

/// All that encoder and decoder agree on but the probabilities: table, design, alphabet and
/// register sizes.
#[derive(Clone, Debug)]
pub struct Scheme {
    pub(super) table: Table,
    pub(super) design: Design,
    pub(super) carry_bits: u32,
    max_shift: u32,
    margins: Vec<Margin>,
}

impl Scheme {
    /// The largest l, which is also the default.
    pub const MAX_SHIFT: u32 = FRACTION_BITS - Table::MAX_PRECISION;
    /// The largest r, which is also the default.
    pub const MAX_CARRY_BITS: u32 = 16;

    /// A scheme for an alphabet of 1 to [`MAX_LETTERS`] letters.
    pub fn new(table: Table, design: Design, letters: usize) -> Result<Self> {
        check_range("the number of letters", letters as u64, MAX_LETTERS as u64)?;
        let mut margins = Vec::with_capacity(letters);
        let (beta, mut factor) = (table.beta(), Dyadic::new(1, 0));
        // The Q-method's margin grows with the distance c − u from the end of the alphabet.
        for distance in 1..=letters as u32 {
            margins.push(match (design.is_fast(), design.is_q_method()) {
                (false, false) => Margin::Logarithm { steps: 0, factor: beta.clone() },
                (true, false) => {
                    let one = 1 << table.precision();
                    Margin::Search { steps: table.first_within(one, one + 2) }
                }
                (false, true) => {
                    factor = factor.times(&beta);
                    Margin::Logarithm { steps: distance, factor: factor.clone() }
                }
                (true, true) => {
                    factor = factor.times(&beta).times(&beta).times(&beta);
                    Margin::Search { steps: first_below_root(&table, 2 * distance, &factor) }
                }
            });
        }
        margins.reverse();
        let (carry_bits, max_shift) = (Self::MAX_CARRY_BITS, Self::MAX_SHIFT);
        Ok(Self { table, design, carry_bits, max_shift, margins })
    }

    /// Sets l, the most bits that a letter may cost. Smaller probabilities are clipped.
    pub fn with_max_shift(self, max_shift: u32) -> Result<Self> {
        check_range("the longest shift", max_shift.into(), Self::MAX_SHIFT.into())?;
        Ok(Self { max_shift, ..self })
    }

    /// Sets r, the size of the carry register. Blocking a carry costs bits about once in 2^r bits.
    pub fn with_carry_bits(self, carry_bits: u32) -> Result<Self> {
        check_range("the carry register's size", carry_bits.into(), Self::MAX_CARRY_BITS.into())?;
        Ok(Self { carry_bits, ..self })
    }

    /// A bound on [`Steps::redundancy`] for every distribution that is not clipped, in bits per
    /// letter. With the P-method it is log₂ β + 1/N, or 3 log₂ β + 2/N for a fast design. With the
    /// Q-method it grows with the alphabet, and is nearly reached when letter 0 is the likeliest.
    #[cfg(feature = "std")]
    pub fn redundancy_bound(&self) -> f64 {
        let log_beta = (1.0 + (1.0 - f64::from(self.table.precision())).exp2()).log2();
        let (step, letters) = (1.0 / f64::from(self.table.len()), self.margins.len() as f64);
        match (self.design.is_fast(), self.design.is_q_method()) {
            (false, false) => log_beta + step,
            (true, false) => 3.0 * log_beta + 2.0 * step,
            (false, true) => letters * (log_beta + step) + step,
            (true, true) => letters * (3.0 * log_beta + 2.0 * step) + 2.0 * (log_beta + step),
        }
    }

    /// The steps for letters whose probabilities are in proportion to `weights`.
    ///
    /// Every letter can be coded, even with a weight of 0. If one would cost over l bits, all
    /// probabilities are raised by the first of 2^-l, 2^(1−l), …, 1 that prevents it. If none
    /// does, the table is too coarse for the alphabet, which is an error.
    pub fn steps(&self, weights: &[u32]) -> Result<Steps<'_>> {
        let (given, letters) = (weights.len(), self.margins.len());
        if given != letters {
            return Err(error!(InvalidSettings, "{given} weights for {letters} letters"));
        }
        let total: u128 = weights.iter().copied().map(u128::from).sum();
        if total == 0 {
            return Err(error!(InvalidSettings, "every weight is 0"));
        }
        let raises = (0..=self.max_shift).map(|doublings| total << doublings);
        let attempt = |raise| {
            let raised = |&weight| (u128::from(weight) << self.max_shift) + raise;
            self.unclipped_steps(&weights.iter().map(raised).collect::<Vec<_>>())
        };
        core::iter::once(0).chain(raises).find_map(attempt).ok_or_else(|| {
            let bits = self.max_shift;
            error!(InvalidSettings, "this table cannot code {letters} letters in {bits} bits each")
        })
    }

    fn unclipped_steps(&self, weights: &[u128]) -> Option<Steps<'_>> {
        let total = weights.iter().sum();
        let (mut steps, mut sums, mut below) = (Vec::new(), Vec::new(), 0);
        for (&weight, margin) in weights.iter().zip(&self.margins) {
            steps.push(self.step(margin, weight, total)?);
            if self.design.is_q_method() && below > 0 {
                sums.push(self.step(margin, below, total)?);
            }
            below += weight;
        }
        Some(Steps { scheme: self, steps, sums })
    }

    /// The step for the probability `weight` / `total`, if the registers can take it.
    fn step(&self, margin: &Margin, weight: u128, total: u128) -> Option<u32> {
        if weight == 0 {
            return None;
        }
        let step = match margin {
            Margin::Search { steps } => steps + self.table.first_within(weight, total),
            Margin::Logarithm { steps, factor } => {
                let above = factor.times(&Dyadic::new(total, 0));
                steps + ceil_scaled_log(self.table.len(), &above, &Dyadic::new(weight, 0)) as u32
            }
        };
        (step <= self.max_shift * self.table.len()).then_some(step)
    }
}

/// The first index whose entry is at most 2^(−`steps`/N) / `factor`, for a factor above 1.
fn first_below_root(table: &Table, steps: u32, factor: &Dyadic) -> u32 {
    let log = |value: &Dyadic| ceil_scaled_log(table.len(), value, &Dyadic::new(1, 0));
    // An entry is at least its ideal value and under β times that.
    let mut low = steps + log(factor) as u32;
    let mut high = low + log(&table.beta()) as u32;
    while low < high {
        let middle = low.midpoint(high);
        if log(&table.value(middle).times(factor)) <= -i64::from(steps) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    low
}
