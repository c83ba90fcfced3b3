//! The adaptive probability estimator of H.264 and HEVC.
//!
//! A context holds the value that it expects, the most probable symbol (MPS), and one of 63 states
//! for how sure it is. Each MPS moves it one state up. The other value, the least probable symbol
//! (LPS), moves it several down, and in state 0 swaps the two.

use super::Probability;
use crate::{Error, ErrorKind, Result};

/// The state after a least probable symbol (LPS): the standards' `transIdxLps`.
const STATE_AFTER_LPS: [u8; Context::STATES] = [
    0, 0, 1, 2, 2, 4, 4, 5, 6, 7, 8, 9, 9, 11, 11, 12, 13, 13, 15, 15, 16, 16, 18, 18, 19, 19, 21,
    21, 22, 22, 23, 24, 24, 25, 26, 26, 27, 27, 28, 29, 29, 30, 30, 30, 31, 32, 32, 33, 33, 33, 34,
    34, 35, 35, 35, 36, 36, 36, 37, 37, 37, 38, 38,
];

/// Each state's nominal LPS probability, 0.5 · (3/80)^(state/63), in units of 2^-16. State 0 is
/// one unit short of a half, so that its most probable symbol (MPS) survives a round trip.
const LPS_PROBABILITY: [u16; Context::STATES] = [
    32767, 31104, 29524, 28025, 26602, 25251, 23969, 22751, 21596, 20499, 19458, 18470, 17532,
    16642, 15797, 14995, 14233, 13510, 12824, 12173, 11555, 10968, 10411, 9882, 9380, 8904, 8452,
    8023, 7615, 7229, 6861, 6513, 6182, 5868, 5570, 5287, 5019, 4764, 4522, 4292, 4074, 3868, 3671,
    3485, 3308, 3140, 2980, 2829, 2685, 2549, 2420, 2297, 2180, 2069, 1964, 1864, 1770, 1680, 1595,
    1514, 1437, 1364, 1295,
];

/// The same, unrounded, for analysis. Multiplication gives equal values on every platform.
#[cfg(feature = "std")]
pub(crate) const NOMINAL_LPS: [f64; Context::STATES] = {
    // (3/80)^(1/63)
    const STATE_RATIO: f64 = 0.9492171487710531;
    let (mut table, mut state) = ([0.5; Context::STATES], 1);
    while state < Context::STATES {
        table[state] = table[state - 1] * STATE_RATIO;
        state += 1;
    }
    table
};

/// The context after a bin, by bin value and context byte. It covers all 256 bytes so that
/// indexing needs no bounds check.
static SUCCESSOR: [[Context; 256]; 2] = {
    let mut table = [[Context(0); 256]; 2];
    let mut byte = 0;
    while byte < 2 * Context::STATES {
        table[0][byte] = Context(byte as u8).after(false);
        table[1][byte] = Context(byte as u8).after(true);
        byte += 1;
    }
    table
};

/// The state nearest to each [`Probability::level`].
static STATE_OF_LEVEL: [u8; 256] = {
    let mut table = [0; 256];
    let (mut level, mut state) = (0, Context::STATES - 1);
    while level < Probability::LEVELS {
        let twice_lps = 2 * Probability::lps_of_level(level as u8) as u32;
        while state > 0
            && twice_lps > LPS_PROBABILITY[state] as u32 + LPS_PROBABILITY[state - 1] as u32
        {
            state -= 1;
        }
        table[level] = state as u8;
        level += 1;
    }
    table
};

/// An adaptive estimate of one kind of bin: a state from 0 (even odds) to 62 (most skewed) and
/// the value of the most probable symbol (MPS).
///
/// The caller owns its contexts. They are one byte each and `Copy`, so a snapshot is an
/// assignment. The default is even odds.
///
/// ```
/// use pipecoder::Context;
///
/// let mut split_flag = Context::from_hevc(139, 26);
/// let snapshot = split_flag;
/// split_flag.update(false);
/// assert_eq!((snapshot.state(), split_flag.state()), (0, 1));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Context(u8);

impl Context {
    /// The number of states.
    pub const STATES: usize = 63;

    /// A context in the standards' `pStateIdx` and `valMps`. Fails if `state` is above 62.
    pub const fn new(state: u8, mps: bool) -> Result<Self> {
        if state as usize >= Self::STATES {
            return Err(Error::new(ErrorKind::InvalidValue, "a context state is above 62"));
        }
        Ok(Self(state << 1 | mps as u8))
    }

    /// The inverse of [`to_byte`](Self::to_byte). Fails if `byte` is above 125.
    pub const fn from_byte(byte: u8) -> Result<Self> {
        Self::new(byte >> 1, byte & 1 == 1)
    }

    /// The context whose state is nearest to `probability`.
    #[inline]
    pub fn from_probability(probability: Probability) -> Self {
        Self(STATE_OF_LEVEL[usize::from(probability.level())] << 1 | u8::from(probability.mps()))
    }

    /// H.264's initialisation (9.3.1.1) from a table's `m` and `n` and the slice's QP.
    pub fn from_h264(m: i8, n: i8, qp: i32) -> Self {
        let line = ((i32::from(m) * qp.clamp(0, 51)) >> 4) + i32::from(n);
        match line.clamp(1, 126) as u8 {
            low @ ..=63 => Self((63 - low) << 1),
            high => Self((high - 64) << 1 | 1),
        }
    }

    /// HEVC's initialisation (9.3.2.2) from a table's `initValue` and the slice's QP.
    pub fn from_hevc(init_value: u8, qp: i32) -> Self {
        let (slope, offset) = ((init_value >> 4) as i8, (init_value & 15) as i8);
        Self::from_h264(slope * 5 - 45, offset * 8 - 16, qp)
    }

    /// The state, from 0 to 62.
    #[inline]
    pub const fn state(self) -> u8 {
        self.0 >> 1
    }

    /// The most probable bin value.
    #[inline]
    pub const fn mps(self) -> bool {
        self.0 & 1 == 1
    }

    /// `state << 1 | mps`, the form in which traces and the C interface hold a context.
    #[inline]
    pub const fn to_byte(self) -> u8 {
        self.0
    }

    /// The nominal probability of this state.
    #[inline]
    pub fn probability(self) -> Probability {
        let lps = LPS_PROBABILITY[usize::from(self.state()).min(Self::STATES - 1)];
        Probability::new(if self.mps() { !lps } else { lps })
    }

    /// Adapts to one bin, as coding it would.
    #[inline]
    pub fn update(&mut self, bin: bool) {
        *self = SUCCESSOR[usize::from(bin)][usize::from(self.0)];
    }

    /// The standards' state machine, for building tables.
    pub(crate) const fn after(self, bin: bool) -> Self {
        let (state, mps) = (self.state(), self.0 & 1);
        if bin != self.mps() {
            Self(STATE_AFTER_LPS[state as usize] << 1 | (mps ^ (state == 0) as u8))
        } else if state as usize == Self::STATES - 1 {
            self
        } else {
            Self(self.0 + 2)
        }
    }

    /// A context from a byte that came out of [`to_byte`](Self::to_byte).
    #[inline]
    pub(crate) const fn from_table(byte: u8) -> Self {
        Self(byte)
    }

    /// Every context, in the order of their bytes.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..2 * Self::STATES as u8).map(Self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_context_survives_a_round_trip_through_its_probability() {
        for context in Context::all() {
            assert_eq!(Context::from_probability(context.probability()), context);
        }
    }

    #[test]
    fn nominal_probabilities_follow_the_standards_formula() {
        for (state, &lps) in LPS_PROBABILITY.iter().enumerate() {
            let nominal = 32768.0 * (3.0f64 / 80.0).powf(state as f64 / 63.0);
            assert!((f64::from(lps) - nominal).abs() <= 1.0, "state {state}");
        }
    }

    #[test]
    fn initialisation_follows_the_standards() {
        let parts = |context: Context| (context.state(), context.mps());
        assert_eq!(parts(Context::from_hevc(154, 37)), (0, true));
        assert_eq!(parts(Context::from_hevc(63, 22)), (1, false));
        assert_eq!(parts(Context::from_hevc(255, i32::MAX)), (62, true));
        assert_eq!(parts(Context::from_h264(20, -15, 26)), (46, false));
        assert_eq!(parts(Context::from_h264(-28, 127, 26)), (17, true));
        assert_eq!(parts(Context::from_h264(20, -15, -9)), (62, false));
    }

    #[test]
    fn the_mps_flips_only_in_state_zero_and_states_stop_at_62() {
        for context in Context::all() {
            let (mut hit, mut miss) = (context, context);
            hit.update(context.mps());
            miss.update(!context.mps());
            assert_eq!(hit.state(), (context.state() + 1).min(62));
            assert_eq!(miss.mps() != context.mps(), context.state() == 0);
        }
        assert!(Context::new(63, false).is_err() && Context::from_byte(126).is_err());
    }
}
