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
/// Batches start at one row and double up to these lengths. Raw bins have the least to gain.
const LONGEST_CODED: u16 = 1024;
const LONGEST_RAW: u16 = 4096;

#[derive(Clone, Copy, Default)]
pub struct Estimator {
    zeros: u32,
    ones: u32,
    pub route: Route,
    /// Bins stay raw, which is fastest, while the rarer value has this many 64ths of the weight.
    raw_share: u8,
    batch_len: u16,
    /// The bins of the open batch, when they come one by one.
    pending: u16,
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
    fn end_batch(&mut self, bins: usize) {
        self.choose_route();
        let halvings = |weight: u32, most: u32| u32::BITS - (weight / most).leading_zeros();
        let shift = halvings(self.zeros.min(self.ones), MOST_RARER)
            .max(halvings(self.zeros + self.ones, MOST_WEIGHT));
        (self.zeros, self.ones) = (self.zeros >> shift, self.ones >> shift);
        let longest = if self.route == Route::RAW { LONGEST_RAW } else { LONGEST_CODED };
        self.batch_len =
            (self.batch_len << u16::from(bins == usize::from(self.batch_len))).min(longest);
    }

    /// Takes in a bin of the sequential layout.
    #[inline(always)]
    pub fn add(&mut self, bin: bool) {
        self.count(1, bin.into());
        self.pending += 1;
        if self.pending == self.batch_len {
            self.pending = 0;
            self.end_batch(self.batch_len.into());
        }
    }

    /// [`BinWriter::push_masks`], batch by batch. The list's end also ends a batch.
    #[inline(always)]
    pub fn push_masks(&mut self, writer: &mut BinWriter, mut masks: &[u64], mut count: usize) {
        while count > 0 {
            let bins = count.min(self.batch_len.into());
            let batch = masks.split_off(..bins.div_ceil(ROW)).expect("the masks hold the bins");
            writer.push_masks(self.route, batch, bins);
            self.count(bins, batch.iter().map(|mask| mask.count_ones() as usize).sum());
            self.end_batch(bins);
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
    ) -> Result<usize> {
        let mut all_ones = 0;
        while count > 0 {
            let bins = count.min(self.batch_len.into());
            let batch = masks.split_off_mut(..bins.div_ceil(ROW)).expect("the masks hold the bins");
            let ones = reader.take_masks(self.route, batch, bins)?;
            self.count(bins, ones);
            self.end_batch(bins);
            (all_ones, count) = (all_ones + ones, count - bins);
        }
        Ok(all_ones)
    }
}
