//! Picks the best Golomb divisor for a geometric source of a given mean.
//!
//! Adaptive codes do that in the decoder too, so these rules use only integer arithmetic, and their
//! constants and rounding are part of the bitstream format.

/// The sizes that a group of a Golomb or unary-stem code may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GroupSizes {
    /// Every size.
    #[default]
    Any,
    /// 2^k and 3·2^k, which lose next to nothing against every size.
    ThreeDyadic,
    /// 2^k, whose suffixes are plain bits.
    Dyadic,
}

const FRACTION_BITS: u32 = 32;
const ONE: u128 = 1 << FRACTION_BITS;

/// Rising means, each about twice the one before.
///
/// Whether the divisor a·2^k beats b·2^k depends only on ρ^(2^k), where ρ = mean / (mean + 1). So
/// the crossing for k + 1 is at the square root of the ρ for k: at the mean μ + √(μ² + μ).
struct Ladder([u128; 64]);

impl Ladder {
    const fn from(first: u128) -> Self {
        let mut means = [first; 64];
        let mut step = 1;
        while step < means.len() {
            let mean = means[step - 1];
            means[step] = match mean.checked_mul(mean + ONE) {
                Some(square) => mean + square.isqrt(),
                None => 2 * mean + ONE / 2,
            };
            step += 1;
        }
        Self(means)
    }
}

/// The means up to which 2^k beats 2^(k+1). The first is the golden ratio.
static DYADIC: Ladder = Ladder::from(6_949_403_065);
/// The means up to which 2·2^k beats 3·2^k. The first has ρ³ + ρ² = 1.
static TWO_OVER_THREE: Ladder = Ladder::from(13_226_762_488);
/// The means up to which 3·2^k beats 4·2^k. The first has ρ⁴ + ρ³ = 1.
static THREE_OVER_FOUR: Ladder = Ladder::from(19_456_771_871);

/// The mean of a geometric source, as a fraction whose parts are below 2^96.
#[derive(Clone, Copy)]
pub(super) struct Mean {
    scaled_sum: u128,
    count: u128,
}

impl Mean {
    #[inline]
    pub(super) fn new(sum: u128, count: u128) -> Self {
        Self { scaled_sum: sum << FRACTION_BITS, count: count.max(1) }
    }

    /// The first step that is not below the mean, or `last`.
    #[inline]
    fn step(self, ladder: &Ladder, last: u32) -> u32 {
        // Step k is below 2^(k+3) on every ladder, so none before this one can be the answer.
        let magnitude = (self.scaled_sum | 1).ilog2().saturating_sub(self.count.ilog2());
        let mut step = magnitude.saturating_sub(FRACTION_BITS + 3).min(last);
        while step < last && self.scaled_sum > ladder.0[step as usize].saturating_mul(self.count) {
            step += 1;
        }
        step
    }

    /// Said's (2.27), which is also the rule (52) of Merhav, Seroussi and Weinberger.
    #[inline]
    pub(super) fn rice_order(self) -> u32 {
        self.step(&DYADIC, 63)
    }

    /// Said's (2.23), ⌈ln(1 + ρ) / ln(1 / ρ)⌉, by its series in ν = mean + ½:
    /// ν ln 2 − ½ + (1/8 − ln 2 / 12) / ν + (1/192 − ln 2 / 180) / ν³.
    #[inline]
    fn golomb_divisor(self) -> u64 {
        const LN_2: u128 = 2_977_044_472;
        const FIRST: u64 = (ONE / 8 - LN_2 / 12) as u64;
        const THIRD: u64 = (ONE / 192 - LN_2 / 180) as u64;
        let nu = (self.scaled_sum / self.count).clamp(ONE, ONE << 63) + ONE / 2;
        let inverse = u64::try_from(nu).map_or(0, |nu| u64::MAX / nu);
        let times = |a: u64, b: u64| (a * b) >> FRACTION_BITS;
        let correction = times(inverse, FIRST + times(times(inverse, inverse), THIRD));
        let ratio = ((nu * LN_2) >> FRACTION_BITS) + u128::from(correction) - ONE / 2;
        ratio.div_ceil(ONE) as u64
    }

    #[inline]
    pub(super) fn best_size(self, sizes: GroupSizes) -> u64 {
        match sizes {
            GroupSizes::Any => self.golomb_divisor(),
            GroupSizes::Dyadic => 1 << self.rice_order(),
            GroupSizes::ThreeDyadic if self.step(&DYADIC, 1) == 0 => 1,
            GroupSizes::ThreeDyadic => {
                u64::min(2 << self.step(&TWO_OVER_THREE, 62), 3 << self.step(&THREE_OVER_FOUR, 62))
            }
        }
    }
}
