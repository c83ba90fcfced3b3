//! Picks one coder's bins out of a block, and packs them into a bit string for its tables.
//!
//! Chunks are ordered by the places of bins in the block, so it also keeps what is needed to go
//! back: for each row of 64 symbols, a mask of the coder's bins and the count of those before.

use super::block::{BLOCK, ROWS, Rows};
use super::requests::ChunkRequest;
use crate::bits::{SLACK, low_bits};
use crate::limits::MAX_CODERS;
use crate::simd::{Job, ROW, ROWS_PER_VECTOR, Simd};
use core::hint::select_unpredictable;

/// The bytes past its last bin that a coder may read, to prefetch table rows.
pub(super) const LOOK_AHEAD: usize = 8;
/// Room for a block's bins, the first lowest.
pub(super) type PackedBins = [u8; BLOCK / 8 + 2 * SLACK + LOOK_AHEAD];

/// Rows are searched in two steps, each among this many.
const FAN_OUT: usize = 16;
const _: () = assert!(ROWS == FAN_OUT * FAN_OUT && BLOCK <= i16::MAX as usize);

/// The bits of a coder's index.
const MOST_PLANES: usize = MAX_CODERS.ilog2() as usize;

/// The bins of one coder in one block. The coders use it in turn.
#[repr(C, align(32))]
pub(super) struct CoderBins {
    /// By row: which symbols are an LPS, of whatever coder.
    lps: [u64; ROWS],
    /// By bit of the coders' indices, then by row: which symbols have it set. Each coder's mask is
    /// then a few logical operations, where comparing the symbols would take 64 bytes a row.
    planes: [[u64; ROWS]; MOST_PLANES],
    /// By row: which symbols are this coder's.
    masks: [u64; ROWS],
    /// By row: the coder's bins in earlier rows. Past the block it is no bin's index.
    before: [i16; ROWS],
    pub packed: PackedBins,
    pub count: usize,
    /// The planes that tell the preset's coders apart, and at least two.
    plane_count: usize,
}

impl CoderBins {
    pub fn new(coder_count: usize) -> Self {
        Self {
            lps: [0; _],
            planes: [[0; _]; _],
            masks: [0; _],
            before: [0; _],
            packed: [0; _],
            count: 0,
            plane_count: coder_count.next_power_of_two().max(4).ilog2() as usize,
        }
    }

    /// Does the work that all coders share.
    #[inline(always)]
    pub fn start_block(&mut self, simd: impl Simd, block: Rows) {
        let [first, second, others @ ..] = &mut self.planes;
        for (index, row) in block.rows.iter().enumerate().take(ROWS) {
            let planes = (simd.top_bits(row), simd.plane(row, 0), simd.plane(row, 1));
            (self.lps[index], first[index], second[index]) = planes;
        }
        self.before[block.rows.len().next_multiple_of(ROWS_PER_VECTOR)..].fill(i16::MAX);
        for (plane, masks) in (2..self.plane_count as u32).zip(others) {
            for (mask, row) in masks.iter_mut().zip(block.rows) {
                *mask = simd.plane(row, plane);
            }
        }
    }

    /// Sets the masks for `coder`, and returns how many: whole vectors, with 0 past the block.
    #[inline(always)]
    fn find(&mut self, block: Rows, coder: u8) -> usize {
        // The limit changes nothing, and spares the bounds checks.
        let rows = block.rows.len().next_multiple_of(ROWS_PER_VECTOR).min(ROWS);
        // All ones where the coder's bit is 0, so that a plane XOR this has the symbols that agree.
        let flip = |plane: usize| u64::from(coder >> plane & 1).wrapping_sub(1);
        let (masks, [first, second, others @ ..]) = (&mut self.masks[..rows], &self.planes);
        for (mask, (first, second)) in masks.iter_mut().zip(first.iter().zip(second)) {
            *mask = (first ^ flip(0)) & (second ^ flip(1));
        }
        for (plane, bits) in (2..self.plane_count).zip(others) {
            masks.iter_mut().zip(bits).for_each(|(mask, bits)| *mask &= bits ^ flip(plane));
        }
        if let Some((partial, spare)) = masks[block.len / ROW..].split_first_mut() {
            *partial &= low_bits((block.len % ROW) as u32);
            spare.iter_mut().take(ROWS_PER_VECTOR).for_each(|mask| *mask = 0);
        }
        rows
    }

    /// Packs the bins of `coder`. Only with `PLACES` do the other two methods work after it.
    #[inline(always)]
    fn gather<const PLACES: bool>(&mut self, simd: impl Simd, block: Rows, coder: u8) {
        let rows = self.find(block, coder);
        let words = self.packed.as_chunks_mut::<8>().0;
        let (mut word, mut count) = (0, 0);
        simd.extract_rows(
            &self.lps[..rows],
            &self.masks[..rows],
            #[inline(always)]
            |row, bins, added| {
                if PLACES {
                    self.before[row % ROWS] = count as i16;
                }
                // The word is stored whether it is full or not, which saves a branch. If it is,
                // the next starts with the bins that did not fit: `bins >> (64 - used)`, in two
                // shifts because `used` may be 0.
                let used = count % 64;
                word |= bins << used;
                words[count / 64 % ROWS] = word.to_le_bytes();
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
