//! Batches: many bins in one call, whose probabilities or coders are known beforehand.
//!
//! They are handled in *rows* of 64 bins with vector instructions. To encode, a row becomes the
//! same symbols that single calls would have added to the block, which this module does. Its
//! submodules decode.

mod chunks;
mod decoding;
mod deposits;
mod intervals;
mod partitions;

pub(super) use decoding::decode;
pub(super) use intervals::Intervals;

use super::allocator::symbol;
use crate::simd::{Job, ROW, Simd};
use crate::{Error, ErrorKind, Probability};

/// Shorter batches are quicker bin by bin: a call into a kernel costs as much as this many bins.
pub(super) const LEAST_BATCH: usize = 32;

/// The rows that a decoder takes through each of its passes. They stay in the first cache.
const GROUP: usize = 16;

/// Aligned, so that a row is one cache line.
#[repr(align(64))]
struct RowGroup([[u8; ROW]; GROUP]);

pub(super) const NO_SUCH_CODER: Error =
    Error::new(ErrorKind::InvalidValue, "a batch names a coder that the preset does not have");

/// What a batch says about its bins.
#[derive(Clone, Copy)]
pub(super) enum Models<'a> {
    /// Probabilities, with the preset's intervals.
    Probabilities(&'a [Probability], &'a Intervals),
    /// Coders, for bins whose MPS is 0.
    Coders(&'a [u8]),
}

impl Models<'_> {
    /// The symbols of the value 0 for the row of bins at `start`.
    #[inline(always)]
    fn symbols_at(self, start: usize) -> [u8; ROW] {
        match self {
            Self::Coders(coders) => *row_at(coders, start, &mut None),
            Self::Probabilities(all, intervals) => {
                intervals.allocator().symbols(row_at(all, start, &mut None))
            }
        }
    }

    /// The same for any number of bins.
    #[inline(always)]
    fn write_symbols(self, start: usize, symbols: &mut [u8]) {
        let (rows, rest) = symbols.as_chunks_mut();
        for (index, row) in rows.iter_mut().enumerate() {
            *row = self.symbols_at(start + index * ROW);
        }
        if !rest.is_empty() {
            rest.copy_from_slice(&self.symbols_at(start + rows.len() * ROW)[..rest.len()]);
        }
    }
}

/// The row of `items` at `start`. The last is filled up in `spare`.
#[inline(always)]
fn row_at<'a, T: Copy + Default>(
    items: &'a [T],
    start: usize,
    spare: &'a mut Option<[T; ROW]>,
) -> &'a [T; ROW] {
    #[cold]
    fn filled_up<T: Copy + Default>(rest: &[T]) -> [T; ROW] {
        let mut row = [T::default(); ROW];
        row[..rest.len()].copy_from_slice(rest);
        row
    }
    match items[start..].first_chunk() {
        Some(row) => row,
        None => spare.insert(filled_up(&items[start..])),
    }
}

/// Writes a bin for each of the first bits of `rows`.
#[inline(always)]
fn spread_rows(simd: impl Simd, rows: &[u64; GROUP], bins: &mut [bool]) {
    let (whole, rest) = bins.as_chunks_mut::<ROW>();
    for (bins, &row) in whole.iter_mut().zip(rows) {
        *bins = simd.spread(row);
    }
    if !rest.is_empty() {
        rest.copy_from_slice(&simd.spread(rows[whole.len()])[..rest.len()]);
    }
}

/// Whether all of `coders` are below `count`.
#[inline]
pub(super) fn are_coders(coders: &[u8], count: usize) -> bool {
    usize::from(coders.iter().fold(0, |highest, &coder| coder.max(highest))) < count
}

/// Fills `symbols` from the bins at `start` and after.
pub(super) struct MakeSymbols<'a> {
    pub models: Models<'a>,
    pub bins: &'a [bool],
    pub start: usize,
    pub symbols: &'a mut [u8],
}

impl Job for MakeSymbols<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, _: impl Simd) {
        let Self { models, bins, start, symbols } = self;
        let (bins, mut done) = (&bins[start..], 0);
        if let Models::Probabilities(all, intervals) = models {
            // Whole rows take a single pass.
            let (allocator, rows) = (intervals.allocator(), symbols.as_chunks_mut::<ROW>().0);
            let inputs = all[start..].as_chunks().0.iter().zip(bins.as_chunks::<ROW>().0);
            done = rows.len() * ROW;
            for (row, (probabilities, bins)) in rows.iter_mut().zip(inputs) {
                let mut symbols = allocator.symbols(probabilities);
                add_bins(&mut symbols, bins);
                *row = symbols;
            }
        }
        models.write_symbols(start + done, &mut symbols[done..]);
        add_bins(&mut symbols[done..], &bins[done..]);
    }
}

/// Turns the symbols of the value 0 into those of `bins`.
#[inline(always)]
fn add_bins(symbols: &mut [u8], bins: &[bool]) {
    for (slot, &bin) in symbols.iter_mut().zip(bins) {
        *slot ^= symbol(0, bin);
    }
}
