//! Decodes a batch, in the way that suits the multiplexer. Partitions let each coder decode far
//! ahead. Chunks must be taken in the order of the bins, so they go row by row.

use super::partitions::{self, KeyRange, KeyedModels};
use super::{Models, chunks, row_at};
use crate::Probability;
use crate::io::Source;
use crate::limits::MAX_CODERS;
use crate::mux::read::Reader;
use crate::mux::{LPS, NO_SYMBOL};
use crate::pipe::allocator::Intervals;
use crate::simd::{Job, ROW, Simd};

/// Probabilities, keyed by their size. That saves working out each bin's coder.
struct BySize<'a>(&'a [Probability], &'a Intervals);

impl KeyedModels for BySize<'_> {
    #[inline(always)]
    fn ranges(&self) -> &[KeyRange] {
        &self.1.ranges
    }

    #[inline(always)]
    fn row(&self, simd: impl Simd, start: usize) -> ([u8; ROW], u64) {
        let (keys, highs) = self.1.keys(row_at(self.0, start, &mut None));
        (keys, simd.top_bits(&highs))
    }

    #[inline(always)]
    fn prefetch(&self, simd: impl Simd, start: usize) {
        prefetch_row(simd, self.0, start);
    }
}

/// Any models, keyed by the index of their coder, with the number of coders.
struct ByCoder<'a>(Models<'a>, usize);

impl KeyedModels for ByCoder<'_> {
    #[inline(always)]
    fn ranges(&self) -> &[KeyRange] {
        static RANGES: [KeyRange; MAX_CODERS] = {
            let (mut ranges, mut index) = ([KeyRange { coder: 0, last_key: 0 }; _], 0);
            while index < MAX_CODERS {
                ranges[index] = KeyRange { coder: index as u8, last_key: index as i8 };
                index += 1;
            }
            ranges
        };
        &RANGES[..self.1]
    }

    #[inline(always)]
    fn row(&self, simd: impl Simd, start: usize) -> ([u8; ROW], u64) {
        let mut symbols = self.0.symbols_at(start);
        let mps = simd.top_bits(&symbols);
        symbols.iter_mut().for_each(|symbol| *symbol &= !LPS);
        (symbols, mps)
    }

    #[inline(always)]
    fn prefetch(&self, simd: impl Simd, start: usize) {
        match self.0 {
            Models::Coders(coders) => prefetch_row(simd, coders, start),
            Models::Probabilities(all, _) => prefetch_row(simd, all, start),
        }
    }
}

pub(in crate::pipe) struct DecodeBatch<'a, I> {
    pub reader: &'a mut Reader<I>,
    pub models: Models<'a>,
    pub bins: &'a mut [bool],
}

const ROWS_AT_ONCE: usize = 16;

#[repr(align(64))]
struct Rows([[u8; ROW]; ROWS_AT_ONCE]);

impl<I: Source> Job for DecodeBatch<'_, I> {
    type Output = ();

    #[inline(always)]
    fn run(self, simd: impl Simd) {
        let Self { reader, models, bins } = self;
        let by_coder = ByCoder(models, reader.coder_count());
        if !reader.is_partitioned() {
            return decode_in_order(simd, reader, &by_coder, bins);
        }
        match models {
            Models::Probabilities(all, intervals) if intervals.is_one_to_one => {
                partitions::decode(simd, reader, &BySize(all, intervals), bins);
            }
            _ => partitions::decode(simd, reader, &by_coder, bins),
        }
    }
}

/// For coders that share the stream, and so take their bits in the order of the bins.
#[inline(always)]
fn decode_in_order(
    simd: impl Simd,
    reader: &mut Reader<impl Source>,
    models: &ByCoder,
    bins: &mut [bool],
) {
    const PART: usize = ROWS_AT_ONCE * ROW;
    let (mut rows, mut lps) = (Rows([[0; ROW]; _]), [0; ROWS_AT_ONCE]);
    for (part, bins) in bins.chunks_mut(PART).enumerate() {
        let count = bins.len().div_ceil(ROW);
        let (rows, lps) = (&mut rows.0[..count], &mut lps[..count]);
        rows[count - 1] = [NO_SYMBOL; ROW];
        models.0.write_symbols(part * PART, &mut rows.as_flattened_mut()[..bins.len()]);
        for (index, (row, lps)) in rows.iter().zip(&mut *lps).enumerate() {
            models.prefetch(simd, (part + 1) * PART + index * ROW);
            prefetch_row(simd, bins, PART + index * ROW);
            *lps = chunks::decode_row(simd, reader, row);
        }
        let (whole, rest) = bins.as_chunks_mut::<ROW>();
        for ((bins, row), lps) in whole.iter_mut().zip(&*rows).zip(&*lps) {
            *bins = simd.spread(lps ^ simd.top_bits(row));
        }
        for (place, bin) in rest.iter_mut().enumerate() {
            *bin = (lps[count - 1] >> place & 1 == 1) != (rows[count - 1][place] >= LPS);
        }
    }
}

#[inline(always)]
fn prefetch_row<T>(simd: impl Simd, items: &[T], start: usize) {
    let row = items.as_ptr().wrapping_add(start).cast::<u8>();
    (0..size_of::<T>()).for_each(|line| simd.prefetch(row.wrapping_add(line * ROW)));
}
