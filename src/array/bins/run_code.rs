//! Golomb's run-length code, computed rather than looked up.
//!
//! The bit 0 stands for a whole run of MPS. The bit 1 stands for fewer, and then an LPS; their
//! number follows in truncated binary. With k = ⌊log2 run⌋, the first 2^(k+1) − run numbers take k
//! bits. The others take k + 1: numbers below 2^k add a 0, and the rest reuse their k bits with a 1.

use crate::bits::low_bits;

/// The most bits in a codeword.
pub(super) const MAX_WORD_BITS: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct RunCode {
    /// The MPS in a whole run.
    pub run: u32,
    /// k above.
    width: u32,
    /// The numbers that take only k bits.
    short_numbers: u32,
}

impl RunCode {
    #[inline(always)]
    pub fn new(run: u32) -> Self {
        Self { run, width: run.ilog2(), short_numbers: (2 << run.ilog2()) - run }
    }

    /// What the last bit of a long number adds.
    #[inline(always)]
    fn step(self) -> u32 {
        self.run - (1 << self.width)
    }

    /// The codeword, and its length, for `mps` < `run` MPS and an LPS.
    #[inline(always)]
    pub fn word(self, mps: u32) -> (u64, u32) {
        let last_bit = mps >> self.width;
        let number = (mps - last_bit * self.step()) | last_bit << self.width;
        (u64::from(number << 1 | 1), 1 + self.width + u32::from(mps >= self.short_numbers))
    }

    /// The first word of `bits`: its number of MPS, whether an LPS follows, and its length.
    #[inline(always)]
    pub fn parse(self, bits: u64) -> (u32, bool, u32) {
        let number = (bits >> 1 & low_bits(self.width)) as u32;
        let is_long = u32::from(number >= self.short_numbers);
        let mps = number + (is_long & (bits >> 1 >> self.width) as u32) * self.step();
        let has_lps = bits & 1 == 1;
        let (mps, length) = core::hint::select_unpredictable(
            has_lps,
            (mps, 1 + self.width + is_long),
            (self.run, 1),
        );
        (mps, has_lps, length)
    }
}
