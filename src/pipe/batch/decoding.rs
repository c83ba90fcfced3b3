//! Decodes a batch, in the way that suits the multiplexer. Partitions let each coder decode far
//! ahead. Chunks must be taken in the order of the bins, so they go row by row.

use super::deposits::Deposits;
use super::intervals::keys;
use super::partitions::{self, KeyRange, KeyedModels};
use super::{GROUP, Intervals, Models, RowGroup, chunks, row_at, spread_rows};
use crate::Probability;
use crate::io::Source;
use crate::limits::MAX_CODERS;
use crate::mux::read::Reader;
use crate::mux::{LPS, NO_SYMBOL};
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
        let (keys, highs) = keys(row_at(self.0, start, &mut None), self.1.is_coarse);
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

/// Decodes a batch of any length.
pub(in crate::pipe) fn decode(reader: &mut Reader<impl Source>, models: Models, bins: &mut [bool]) {
    let by_coder = ByCoder(models, reader.coder_count());
    if !reader.is_partitioned() {
        return reader.kernel.run(DecodeInOrder { reader, models: by_coder, bins });
    }
    match models {
        Models::Probabilities(all, intervals) if intervals.is_one_to_one => {
            partitions::decode(reader, &BySize(all, intervals), bins);
        }
        _ => partitions::decode(reader, &by_coder, bins),
    }
}

/// For coders that share the stream, and so take their bits in the order of the bins.
struct DecodeInOrder<'a, I> {
    reader: &'a mut Reader<I>,
    models: ByCoder<'a>,
    bins: &'a mut [bool],
}

impl<I: Source> Job for DecodeInOrder<'_, I> {
    type Output = ();

    #[inline(always)]
    fn run(self, simd: impl Simd) {
        let Self { reader, models, bins } = self;
        let mut deposits = Deposits::new(reader.coder_count());
        let (mut rows, mut values) = (RowGroup([[0; ROW]; _]), [0; GROUP]);
        let group_len = deposits.rows() * ROW;
        for (group, bins) in bins.chunks_mut(group_len).enumerate() {
            let (start, count) = (group * group_len, bins.len().div_ceil(ROW));
            let rows = &mut rows.0[..count];
            rows[count - 1] = [NO_SYMBOL; ROW];
            models.0.write_symbols(start, &mut rows.as_flattened_mut()[..bins.len()]);
            for (index, (row, values)) in rows.iter().zip(&mut values).enumerate() {
                models.prefetch(simd, start + group_len + index * ROW);
                prefetch_row(simd, bins, group_len + index * ROW);
                let mps = simd.top_bits(row);
                *values = mps ^ chunks::decode_row(simd, reader, row, &mut deposits, index);
            }
            deposits.apply(simd, count, &mut values);
            spread_rows(simd, &values, bins);
        }
    }
}

#[inline(always)]
fn prefetch_row<T>(simd: impl Simd, items: &[T], start: usize) {
    let row = items.as_ptr().wrapping_add(start).cast::<u8>();
    (0..size_of::<T>()).for_each(|line| simd.prefetch(row.wrapping_add(line * ROW)));
}
