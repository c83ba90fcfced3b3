//! An explicit probability, for models other than the 63-state estimator.

/// The probability that a bin is 1, in units of 2^-16.
///
/// Every value codes both bins: 0 means "very unlikely", not "impossible". An engine rounds the
/// probability to its own resolution, so encoder and decoder must pass the same value.
///
/// ```
/// use pipecoder::Probability;
///
/// assert_eq!(Probability::from_ratio(1, 4), Probability::new(16384));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Probability(u16);

impl Probability {
    /// Even odds.
    pub const HALF: Self = Self(1 << 15);

    /// The number of values that [`level`](Self::level) takes.
    pub(crate) const LEVELS: usize = 248;

    /// The probability `ones` / 65536.
    #[inline]
    pub const fn new(ones: u16) -> Self {
        Self(ones)
    }

    /// The probability `ones` / `total`, rounded down and kept below 1. 0 / 0 is even odds.
    #[inline]
    pub fn from_ratio(ones: u64, total: u64) -> Self {
        if total == 0 {
            return Self::HALF;
        }
        let scaled = match ones.checked_mul(1 << 16) {
            Some(scaled) => u128::from(scaled / total),
            None => (u128::from(ones) << 16) / u128::from(total),
        };
        Self(scaled.min(u128::from(u16::MAX)) as u16)
    }

    /// The value given to [`new`](Self::new).
    #[inline]
    pub const fn get(self) -> u16 {
        self.0
    }

    /// The more probable bin value.
    #[inline]
    pub(crate) const fn mps(self) -> bool {
        self.0 >= 1 << 15
    }

    /// The probability of the less probable value, from 0 to 32767.
    #[inline]
    pub(crate) const fn lps(self) -> u16 {
        self.0 ^ (self.0 as i16 >> 15) as u16
    }

    /// [`lps`](Self::lps) in one byte, roughly on a log scale: steps of 16 below 1024, of 64 below
    /// 6144, and of 256 above. PIPE and the M coder see a probability through this.
    #[inline]
    pub(crate) fn level(self) -> u8 {
        let lps = self.lps() as i16;
        (lps >> 4).min(48 + (lps >> 6)).min(120 + (lps >> 8)) as u8
    }

    /// The lowest LPS probability of a level.
    pub(crate) const fn start_of_level(level: u8) -> u16 {
        let middle = Self::lps_of_level(level);
        middle & (middle - 1)
    }

    /// The LPS probability in the middle of a level.
    pub(crate) const fn lps_of_level(level: u8) -> u16 {
        match level as u16 {
            level @ ..64 => level * 16 + 8,
            level @ ..144 => (level - 48) * 64 + 32,
            level => (level - 120) * 256 + 128,
        }
    }
}

impl Default for Probability {
    fn default() -> Self {
        Self::HALF
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_are_contiguous_and_symmetric() {
        let mut previous = 0;
        for ones in 0..1 << 15 {
            let level = Probability::new(ones).level();
            assert!(level == previous || level == previous + 1);
            assert_eq!(Probability::new(!ones).level(), level);
            assert_eq!(Probability::new(Probability::lps_of_level(level)).level(), level);
            previous = level;
        }
        assert_eq!(usize::from(previous) + 1, Probability::LEVELS);
    }

    #[test]
    fn ratios_hold_at_the_extremes() {
        assert_eq!(Probability::from_ratio(0, 0), Probability::HALF);
        assert_eq!(Probability::from_ratio(7, 3).get(), u16::MAX);
        assert_eq!(Probability::from_ratio(1 << 62, 1 << 63), Probability::HALF);
    }
}
