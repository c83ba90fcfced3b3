//! Picks one coder's bins out of a block, and packs them into a bit string for its tables.
//!
//! Chunks are ordered by the places of bins in the block, so it also keeps what is needed to go
//! back: for each row of 64 symbols, a mask of the coder's bins and the count of those before.

use super::block::{BLOCK, ROWS, Rows};
use super::requests::ChunkRequest;
use crate::bits::{SLACK, low_bits};
use crate::simd::{Job, ROW, Simd};
use core::hint::select_unpredictable;

/// The bytes past its last bin that a coder may read, to prefetch table rows.
pub(super) const LOOK_AHEAD: usize = 8;
/// Room for a block's bins, the first lowest.
pub(super) type PackedBins = [u8; BLOCK / 8 + 2 * SLACK + LOOK_AHEAD];

/// Rows are searched in two steps, each among this many.
const FAN_OUT: usize = 16;
const _: () = assert!(ROWS == FAN_OUT * FAN_OUT && BLOCK <= i16::MAX as usize);

/// The bins of one coder in one block. The coders use it in turn.
pub(super) struct CoderBins {
    /// By row: which symbols are an LPS, of whatever coder.
    lps: [u64; ROWS],
    /// By row: which symbols are this coder's.
    masks: [u64; ROWS],
    /// By row: the coder's bins in earlier rows. Past the block's rows it is `i16::MAX`.
    before: [i16; ROWS],
    pub packed: PackedBins,
    pub count: usize,
}

impl CoderBins {
    pub fn new() -> Self {
        Self { lps: [0; _], masks: [0; _], before: [0; _], packed: [0; _], count: 0 }
    }

    /// Does the work that all coders share.
    #[inline(always)]
    pub fn start_block(&mut self, simd: impl Simd, block: Rows) {
        for (lps, row) in self.lps.iter_mut().zip(block.rows) {
            *lps = simd.top_bits(row);
        }
        self.before[block.rows.len()..].fill(i16::MAX);
    }

    /// Packs the bins of `coder`. Only with `PLACES` do the other two methods work after it.
    #[inline(always)]
    fn gather<const PLACES: bool>(&mut self, simd: impl Simd, block: Rows, coder: u8) {
        let words = self.packed.as_chunks_mut::<8>().0;
        // The limit changes nothing, and spares the bounds checks.
        let (rows, mut word, mut count) = (&block.rows[..block.rows.len().min(ROWS)], 0, 0);
        simd.extract_rows(
            &self.lps[..rows.len()],
            #[inline(always)]
            |row| simd.equal(&rows[row], coder),
            #[inline(always)]
            |row, mask, bins, added| {
                if PLACES {
                    (self.masks[row], self.before[row]) = (mask, count as i16);
                }
                // The word is stored whether it is full or not, which saves a branch. If it is,
                // the next starts with the bins that did not fit: `bins >> (64 - used)`, in two
                // shifts because `used` may be 0.
                let used = count % 64;
                word |= bins << used;
                words[count / 64] = word.to_le_bytes();
                count += added;
                word = select_unpredictable(used + added >= 64, bins >> 1 >> (63 - used), word);
            },
        );
        words[count / 64] = word.to_le_bytes();
        self.count = count;
    }

    /// The number of the coder's bins at places before `place`.
    #[inline(always)]
    pub fn count_before(&self, block: Rows, place: usize) -> usize {
        if place >= block.len {
            return self.count;
        }
        let in_row = self.masks[place / ROW] & low_bits((place % ROW) as u32);
        self.before[place / ROW] as usize + in_row.count_ones() as usize
    }

    /// Turns each request's index among the coder's bins into its place in the block.
    #[inline(always)]
    pub fn locate(&self, simd: impl Simd, requests: &mut [ChunkRequest]) {
        // Bin n lies in the last row that has at most n bins before it. Two vector comparisons
        // find that row, where a binary search would mispredict at each step.
        let groups = self.before.as_chunks::<FAN_OUT>().0;
        let firsts = core::array::from_fn(|group| groups[group][0]);
        for request in requests {
            debug_assert!((request.at as usize) < self.count);
            // The remainders change nothing, and spare the bounds checks.
            let group = (simd.count_up_to(&firsts, request.at as i16) - 1) % FAN_OUT;
            let in_group = (simd.count_up_to(&groups[group], request.at as i16) - 1) % FAN_OUT;
            let row = FAN_OUT * group + in_group;
            let rank = request.at - self.before[row] as u32;
            request.at = (row * ROW) as u32 + simd.select(self.masks[row], rank);
        }
    }
}

/// [`CoderBins::gather`] as a job of its own, so that its loop has all the registers.
pub(super) struct Gather<'a, const PLACES: bool> {
    pub bins: &'a mut CoderBins,
    pub block: Rows<'a>,
    pub coder: u8,
}

impl<const PLACES: bool> Job for Gather<'_, PLACES> {
    type Output = ();

    #[inline(always)]
    fn run(self, simd: impl Simd) {
        self.bins.gather::<PLACES>(simd, self.block, self.coder);
    }
}
