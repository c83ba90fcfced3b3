//! The array format's coders, and the choice among them.

use crate::pipe::wide_code;
use crate::v2v::Code;
use alloc::sync::Arc;

/// Coder 0 passes bins through. Coders 1 to this one have the codes of the preset `wide`.
pub(super) const TABLE_CODERS: usize = 14;
/// The other coders have run-length codes, too long for tables: this many MPS take one bit.
const RUNS: [u32; 13] = [64, 90, 128, 181, 256, 362, 512, 1024, 2048, 4096, 8192, 16384, 32768];
/// The number of coders.
pub const CODERS: usize = 1 + TABLE_CODERS + RUNS.len();

/// Coder k + 1 takes over from coder k where the LPS probability falls below entry k, in units of
/// 2^-20. Their rates cross there. Nothing is below the last.
const HANDOVERS: [u32; CODERS] = [
    479_000, 401_400, 323_600, 270_300, 213_000, 159_700, 118_800, 82_900, 61_400, 51_200, 43_000,
    32_800, 25_600, 19_500, 13_600, 9_500, 6_740, 4_760, 3_370, 2_380, 1_690, 990, 493, 247, 123,
    62, 31, 0,
];

/// Numbers the eighths of each octave: the exponent of `lps`, above the three bits that follow its
/// leading one. Below 16 that is `lps` itself. It is below 256 for any `lps`.
#[inline(always)]
const fn bucket(lps: u32) -> usize {
    let dropped_bits = (lps | 8).ilog2() - 3;
    (8 * dropped_bits + (lps >> dropped_bits)) as usize
}

/// By bucket, the number of handovers in higher ones. Handovers are more than an eighth apart, so a
/// bucket holds at most one.
const HANDOVERS_ABOVE: [u8; 256] = {
    let (mut counts, mut index) = ([0; 256], 0);
    while index < 256 {
        while bucket(HANDOVERS[counts[index] as usize]) > index {
            counts[index] += 1;
        }
        index += 1;
    }
    counts
};

/// The coder for an LPS probability in units of 2^-20, which is the number of handovers above it.
#[inline(always)]
fn coder_for(lps: u32) -> usize {
    let sure = usize::from(HANDOVERS_ABOVE[bucket(lps) % 256]);
    sure + usize::from(lps < HANDOVERS[sure])
}

/// How a coder turns bins into bits.
pub(super) enum Kind {
    Raw,
    /// By the table with this index.
    Table(usize),
    /// By the run-length code for this many MPS.
    Run(u32),
}

impl Kind {
    #[inline(always)]
    pub fn of(coder: usize) -> Self {
        match coder {
            0 => Self::Raw,
            1..=TABLE_CODERS => Self::Table(coder - 1),
            _ => Self::Run(RUNS[coder - 1 - TABLE_CODERS]),
        }
    }
}

/// What one direction needs to know of a table coder's code.
pub(super) trait Table: Sized + 'static {
    fn new(code: &Code) -> Self;

    #[cfg(feature = "std")]
    fn cache() -> &'static Cache<Self>;
}

/// The tables that the process has built so far.
#[cfg(feature = "std")]
pub(super) type Cache<T> = [std::sync::OnceLock<Arc<T>>; TABLE_CODERS];

/// One direction's tables, by the index in [`Kind::Table`]. Each is built when it is first used, which
/// takes some microseconds, and with `std` only once in a process.
pub(super) struct Tables<T>([Option<Arc<T>>; TABLE_CODERS]);

impl<T> Default for Tables<T> {
    fn default() -> Self {
        Self([const { None }; _])
    }
}

impl<T: Table> Tables<T> {
    #[inline(always)]
    pub fn get(&mut self, index: usize) -> &T {
        self.0[index].get_or_insert_with(|| Self::fetch(index))
    }

    #[cold]
    fn fetch(index: usize) -> Arc<T> {
        let build = || Arc::new(T::new(&wide_code(index + 1)));
        #[cfg(feature = "std")]
        {
            // Building comes first, so that a thread which is lost in a `fork` leaves nobody waiting.
            let cached = &T::cache()[index];
            let table = cached.get().cloned().unwrap_or_else(build);
            cached.get_or_init(|| table).clone()
        }
        #[cfg(not(feature = "std"))]
        build()
    }
}

/// Where a kind of bin goes: its coder, and its most probable value (MPS) in the top bit. The coder
/// sees the bin XOR the MPS.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Route(u8);

impl Route {
    /// One bit for each bin.
    pub const RAW: Self = Self(0);

    #[inline(always)]
    pub fn new(coder: usize, mps: bool) -> Self {
        debug_assert!(coder < CODERS);
        Self(coder as u8 | u8::from(mps && coder != 0) << 7)
    }

    /// The route for bins whose values have these weights, each below 2^40 and not both 0.
    #[inline(always)]
    pub fn for_weights(zeros: u64, ones: u64) -> Self {
        // The quotient is below a handover just if the exact ratio is.
        let lps = (zeros.min(ones) << 20) / (zeros + ones);
        Self::new(coder_for(lps as u32), ones > zeros)
    }

    /// Below 32, which spares a table of that size its bounds check.
    #[inline(always)]
    pub fn coder(self) -> usize {
        usize::from(self.0 % 32)
    }

    #[inline(always)]
    pub fn mps(self) -> bool {
        self.0 >= 0x80
    }

    /// The MPS in each bit.
    #[inline(always)]
    pub fn flips(self) -> u64 {
        i64::from(self.0 as i8 >> 7) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_counts_the_handovers_above_every_probability() {
        for lps in 0..=1 << 19 {
            assert_eq!(coder_for(lps), HANDOVERS.partition_point(|&handover| lps < handover));
        }
    }
}
