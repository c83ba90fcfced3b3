//! The tables of costs, for each engine and each context state or probability.
//!
//! The M coder's cost depends on its range, so the table averages over that. PIPE's depends on the
//! word that a bin ends up in, so the table has what one more such bin adds on average.

use super::ONE_BIT;
use crate::mcoder::LPS_RANGE;
use crate::pipe::{Mux, MuxKind, Preset};
use crate::v2v::{Code, Leaf};
use crate::{Context, Probability};
use alloc::vec::Vec;
use core::array::from_fn;

/// The costs of the MPS and of the LPS.
type Pair = [u32; 2];

/// An engine's costs, in units of 1 / [`ONE_BIT`]. Making one takes about a millisecond.
#[derive(Clone, Debug)]
pub struct Rates {
    /// By state and by level, with room for every byte so that indexing needs no bounds check.
    states: [Pair; 128],
    levels: [Pair; 256],
    terminate: Pair,
    /// PIPE's multiplexer and number of busy coders.
    pipe: Option<(Mux, u64)>,
}

impl Rates {
    /// The M coder's costs, averaged over its ranges.
    pub fn m_coder() -> Self {
        let by_state = LPS_RANGE.map(mean_costs);
        let nearest = |level| Context::from_probability(middle_of(level)).state();
        Self {
            states: from_fn(|state| by_state[state.min(Context::STATES - 1)]),
            levels: from_fn(|level| by_state[usize::from(nearest(level))]),
            terminate: mean_costs([2; 4]),
            pipe: None,
        }
    }

    /// PIPE's costs with a preset: what one more MPS or LPS adds, on average, to its coder's bits.
    pub fn of(preset: &Preset) -> Self {
        let forms: Vec<_> = preset.codes().iter().map(Code::leaves).collect();
        let costs =
            |coder: u8, odds: Probability| marginal_costs(&forms[usize::from(coder)], odds.lps());
        let states: [Pair; 128] = from_fn(|state| match Context::new(state as u8, false) {
            Ok(context) => costs(preset.coder_of(context), context.probability()),
            Err(_) => [0; 2],
        });
        // A coder that no context reaches mostly stays idle, and then leaves no tail.
        let busy = Context::all().fold(1u32, |set, context| set | 1 << preset.coder_of(context));
        Self {
            states,
            levels: from_fn(|level| costs(preset.coder_for(middle_of(level)), middle_of(level))),
            terminate: states[Context::STATES - 1],
            pipe: Some((preset.mux(), busy.count_ones().into())),
        }
    }

    /// The cost of a bin with a context.
    #[inline]
    pub fn cost(&self, context: Context, bin: bool) -> u32 {
        self.states[usize::from(context.state())][usize::from(bin != context.mps())]
    }

    /// The cost of a bin with an explicit probability.
    #[inline]
    pub fn cost_with(&self, probability: Probability, bin: bool) -> u32 {
        self.levels[usize::from(probability.level())][usize::from(bin != probability.mps())]
    }

    /// The cost of a terminate bin.
    #[inline]
    pub fn cost_of_terminate(&self, bin: bool) -> u32 {
        self.terminate[usize::from(bin)]
    }

    /// The bits that the end of a segment of `bits` bits is expected to add.
    pub(super) fn end_bits(&self, bits: u64) -> u64 {
        const COMPLETION: u64 = 2;
        const PADDING: u64 = 4;
        let Some((mux, coders)) = self.pipe else { return COMPLETION + PADDING };
        let share = bits / 8 / coders;
        let for_each_coder = match mux.kind() {
            MuxKind::Interleaved => return coders * COMPLETION + PADDING,
            MuxKind::Partitioned => PADDING + 8 * (1 + u64::from(share.max(1).ilog2() / 7)),
            MuxKind::Chunked => {
                4 * mux.chunk_sizes().after(share) as u64 + u64::from(mux.threshold())
            }
        };
        coders * (COMPLETION + for_each_coder)
    }
}

fn middle_of(level: usize) -> Probability {
    Probability::new(Probability::lps_of_level(level.min(Probability::LEVELS - 1) as u8))
}

/// log2 of `value`, as a cost.
fn log2(value: u32) -> u64 {
    let (mut mantissa, mut log) = (u64::from(value) << (30 - value.ilog2()), value.ilog2().into());
    for _ in 0..ONE_BIT.ilog2() {
        mantissa = (mantissa * mantissa) >> 30;
        let carry = mantissa >> 31;
        (log, mantissa) = (2 * log + carry, mantissa >> carry);
    }
    log
}

/// A range is about as likely as its reciprocal.
fn mean_costs(lps_ranges: [u8; 4]) -> Pair {
    let (mut sums, mut weights) = ([0; 2], 0);
    for range in (258..511).step_by(4) {
        let (lps, weight) =
            (u32::from(lps_ranges[range as usize / 64 % 4]), (1 << 20) / u64::from(range));
        for (sum, part) in sums.iter_mut().zip([range - lps, lps]) {
            *sum += weight * (log2(range) - log2(part));
        }
        weights += weight;
    }
    sums.map(|sum| (sum / weights) as u32)
}

const FRACTION: u32 = 40;

/// The tangent of a code's rate at `lps` / 65536, read off at 0 and at 1.
fn marginal_costs(leaves: &[Leaf], lps: u16) -> Pair {
    let p = i128::from(lps) << (FRACTION - 16);
    let (below, above) = (rate(leaves, p - p / 16), rate(leaves, p + p / 16));
    let slope = ((above - below) << FRACTION) / (p / 8);
    let mps_cost = (above + below) / 2 - ((p * slope) >> FRACTION);
    [mps_cost, mps_cost + slope]
        .map(|cost| ((cost.max(0) * i128::from(ONE_BIT)) >> FRACTION) as u32)
}

/// [`Leaf::rate`] in fixed point.
fn rate(leaves: &[Leaf], p: i128) -> i128 {
    let power = |base: i128, exponent: u32| {
        (0..u32::BITS - exponent.leading_zeros()).rev().fold(1 << FRACTION, |power: i128, bit| {
            let square = (power * power) >> FRACTION;
            if exponent >> bit & 1 == 1 { (square * base) >> FRACTION } else { square }
        })
    };
    let (mut bits, mut bins) = (0, 0);
    for leaf in leaves {
        let weight = (power((1 << FRACTION) - p, leaf.mps) * power(p, leaf.lps)) >> FRACTION;
        bits += weight * i128::from(leaf.code_len);
        bins += weight * i128::from(leaf.mps + leaf.lps);
    }
    (bits << FRACTION) / bins
}
