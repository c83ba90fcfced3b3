//! The probability of one kind of bin in an adaptive shape.
//!
//! Adapting is just choosing another coder. It happens after each *batch* of the node's bins, from the
//! population counts of masks that exist anyway. A node's list is in the values' order, so the coders
//! follow changes far shorter than a block.

use crate::Result;
use crate::array::bins::{BinReader, BinWriter, Route};
use crate::simd::ROW;

/// The weight of one bin.
pub(super) const UNIT: u32 = 256;
/// Added to the weight of both values, so that one which has not been seen is not ruled out.
const UNSEEN: u32 = UNIT / 4;
/// A probability is as good as the count of the rarer value, so the past fades once that is this
/// heavy, or once both together are.
const MOST_RARER: u32 = 64 * UNIT;
const MOST_WEIGHT: u32 = UNIT << 15;
/// Batches start at one row, and double up to this length.
const LONGEST_BATCH: u16 = 2048;

/// The longest batch for a shape that has `count` values in a block: a 32nd of them, in whole rows.
///
/// The few large values of a sparse array hold most of its bits and come in bursts, so short batches
/// gain several percent there, at little cost. The long lists of a dense array get long batches.
#[inline(always)]
pub fn batch_limit(count: usize) -> usize {
    (count / 32).next_multiple_of(ROW).max(ROW)
}

#[derive(Clone, Copy, Default)]
pub struct Estimator {
    zeros: u32,
    ones: u32,
    route: Route,
    /// Bins stay raw, which is fastest, while the rarer value has this many 64ths of the weight.
    raw_share: u8,
    batch_len: u16,
}

impl Estimator {
    pub(super) fn new(zeros: u32, ones: u32, raw_share: u8) -> Self {
        let mut estimator =
            Self { zeros, ones, raw_share, batch_len: ROW as u16, ..Self::default() };
        estimator.choose_route();
        estimator
    }

    #[inline(always)]
    fn choose_route(&mut self) {
        let (zeros, ones) = (self.zeros + UNSEEN, self.ones + UNSEEN);
        let is_even = 64 * zeros.min(ones) >= u32::from(self.raw_share) * (zeros + ones);
        self.route =
            if is_even { Route::RAW } else { Route::for_weights(zeros.into(), ones.into()) };
    }

    #[inline(always)]
    fn count(&mut self, bins: usize, ones: usize) {
        self.zeros += UNIT * (bins - ones) as u32;
        self.ones += UNIT * ones as u32;
    }

    #[inline(always)]
    fn end_batch(&mut self, is_full: bool) {
        self.choose_route();
        let halvings = |weight: u32, most: u32| u32::BITS - (weight / most).leading_zeros();
        let shift = halvings(self.zeros.min(self.ones), MOST_RARER)
            .max(halvings(self.zeros + self.ones, MOST_WEIGHT));
        (self.zeros, self.ones) = (self.zeros >> shift, self.ones >> shift);
        self.batch_len = (self.batch_len << u16::from(is_full)).min(LONGEST_BATCH);
    }

    /// Raw bins have the least to gain from adapting, so their batches are twice as long.
    #[inline(always)]
    fn full_len(&self, limit: usize) -> usize {
        limit.min(self.batch_len.into()) << usize::from(self.route == Route::RAW)
    }

    /// [`BinWriter::push_masks`], batch by batch, with `limit` from [`batch_limit`]. The list's end also ends one.
    #[inline(always)]
    pub fn push_masks(
        &mut self,
        writer: &mut BinWriter,
        mut masks: &[u64],
        mut count: usize,
        limit: usize,
    ) {
        while count > 0 {
            let full_len = self.full_len(limit);
            let bins = count.min(full_len);
            let batch = masks.split_off(..bins.div_ceil(ROW)).expect("the masks hold the bins");
            writer.push_masks(self.route, batch, bins);
            self.count(bins, batch.iter().map(|mask| mask.count_ones() as usize).sum());
            self.end_batch(bins == full_len);
            count -= bins;
        }
    }

    /// [`BinReader::take_masks`], batch by batch.
    #[inline(always)]
    pub fn take_masks(
        &mut self,
        reader: &mut BinReader,
        mut masks: &mut [u64],
        mut count: usize,
        limit: usize,
    ) -> Result<usize> {
        let mut all_ones = 0;
        while count > 0 {
            let full_len = self.full_len(limit);
            let bins = count.min(full_len);
            let batch = masks.split_off_mut(..bins.div_ceil(ROW)).expect("the masks hold the bins");
            let ones = reader.take_masks(self.route, batch, bins)?;
            self.count(bins, ones);
            self.end_batch(bins == full_len);
            (all_ones, count) = (all_ones + ones, count - bins);
        }
        Ok(all_ones)
    }
}
