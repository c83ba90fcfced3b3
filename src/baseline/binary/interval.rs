//! How a bin divides the interval, which encoder and decoder do alike.
//!
//! This is design 8 of the general coder for two letters, with the least probable symbol (LPS) in
//! the lower part. With only two letters, each search of the exponential table can be done
//! beforehand, and becomes one look-up.

use crate::baseline::arithmetic::{FRACTION_BITS, fill_entries};
use crate::{Context, Probability};
use core::hint::select_unpredictable;

/// N. At this precision all entries differ, so the LPS's step is the step sum T(1) itself.
const LEN: u32 = 1024;
/// k.
const PRECISION: u32 = 12;
/// Design 6's g for the last letter: the first index whose entry is at most 1 / (2^(2/N) β³).
const MARGIN: u32 = 5;
/// The entry that stands for a half.
const HALF: u32 = 1 << (PRECISION - 1);

/// The step sum of a terminate bin, which is 1 with probability 2^-9.
pub(super) const TERMINATE_SUM: u32 = MARGIN + 9 * LEN;

static ENTRIES: [u32; LEN as usize] = {
    let mut entries = [0; LEN as usize];
    fill_entries(&mut entries, PRECISION);
    entries
};

/// For each k-bit value from a half up, the first index whose entry is no larger.
static FIRST_WITHIN: [u16; HALF as usize] = {
    let mut table = [0; HALF as usize];
    let (mut above_half, mut index) = (0, LEN as usize);
    while above_half < HALF {
        while ENTRIES[index - 1] <= HALF + above_half {
            index -= 1;
        }
        table[above_half as usize] = index as u16;
        above_half += 1;
    }
    table
};

/// The first index whose entry is at most `mantissa` / 2^(k + `octave`), for a k-bit mantissa.
#[inline]
fn first_within(mantissa: u32, octave: u32) -> u32 {
    octave * LEN + u32::from(FIRST_WITHIN[(mantissa % HALF) as usize])
}

#[inline]
fn width_at(index: u32) -> u64 {
    u64::from(ENTRIES[(index % LEN) as usize]) << (FRACTION_BITS - PRECISION) >> (index / LEN)
}

/// The step sum T(1) for a probability. An LPS probability of 0 is clipped to 2^-16.
#[inline]
pub(super) fn step_sum(probability: Probability) -> u32 {
    let lps = probability.lps().max(1);
    let octave = lps.leading_zeros();
    MARGIN + first_within(u32::from(lps << octave) >> (u16::BITS - PRECISION), octave)
}

/// The position S modulo N, and the width A[S].
#[derive(Clone, Debug)]
pub(super) struct Interval {
    position: u32,
    width: u64,
    state_sums: [u16; 64],
}

impl Interval {
    pub(super) fn new() -> Self {
        let mut state_sums = [0; 64];
        for (sum, context) in state_sums.iter_mut().zip(Context::all().step_by(2)) {
            *sum = step_sum(context.probability()) as u16;
        }
        Self { position: 0, width: width_at(0), state_sums }
    }

    pub(super) fn restart(&mut self) {
        (self.position, self.width) = (0, width_at(0));
    }

    #[inline]
    pub(super) fn width(&self) -> u64 {
        self.width
    }

    /// [`step_sum`] of the context's probability.
    #[inline]
    pub(super) fn context_sum(&self, context: Context) -> u32 {
        self.state_sums[usize::from(context.state() % 64)].into()
    }

    /// Where the LPS's part ends and the MPS's starts.
    #[inline]
    pub(super) fn split(&self, sum: u32) -> u64 {
        width_at(self.position + sum)
    }

    /// Moves to one of the parts, and returns its offset and the shift.
    #[inline]
    pub(super) fn choose(&mut self, sum: u32, is_mps: bool) -> (u64, u32) {
        let split = self.split(sum);
        // The MPS has over half of a width that is over a half: one doubling at most.
        let room = self.width - split;
        let octave = u32::from(room < 1 << (FRACTION_BITS - 1));
        let mps_index = first_within((room >> (FRACTION_BITS - PRECISION - octave)) as u32, octave);
        let index = select_unpredictable(is_mps, mps_index, self.position + sum);
        self.position = index % LEN;
        self.width = width_at(self.position);
        (select_unpredictable(is_mps, split, 0), index / LEN)
    }
}
