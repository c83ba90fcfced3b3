//! Decodes a batch from partitions. No coder waits for another, so each decodes ahead in bulk, and
//! its bins are then spread over their places in each row of 64.

use super::{GROUP, RowGroup, spread_rows};
use crate::Result;
use crate::bits::{load, low_bits};
use crate::io::Source;
use crate::limits::MAX_CODERS;
use crate::mux::read::{BIN_BYTES, BinBuffer, BufferedCoder, MOST_AT_ONCE, ROW_BYTES, Reader};
use crate::simd::{Job, ROW, ROWS_PER_VECTOR, Simd};

/// The bins by which models and results are fetched before they are needed.
const LOOK_AHEAD: usize = 1024;

/// A coder, and the highest key that it takes. In a list the keys rise, as signed bytes, no coder
/// stands twice, and the last range takes all that are left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct KeyRange {
    pub coder: u8,
    pub last_key: i8,
}

/// What a batch says about its bins, row by row.
pub(super) trait KeyedModels {
    fn ranges(&self) -> &[KeyRange];

    /// For each bin from `start` on: a key in its coder's range, and its MPS. Past the batch's end
    /// they are arbitrary.
    fn row(&self, simd: impl Simd, start: usize) -> ([u8; ROW], u64);

    /// Asks for the row at `start`, which may lie past the end.
    fn prefetch(&self, simd: impl Simd, start: usize);
}

/// The decoded bins of one range's coder.
#[derive(Clone, Copy)]
struct BinCursor<'a> {
    bins: &'a BinBuffer,
    read: usize,
    last_key: i8,
}

impl BinCursor<'_> {
    /// The next bins, one for each of `places`, with arbitrary bits above them.
    #[inline(always)]
    fn take(&mut self, places: u64) -> u64 {
        let (window, shift) = (&self.bins[self.read / 8 % BIN_BYTES..][..ROW_BYTES], self.read % 8);
        let mut next = load(window, 0) >> shift;
        // Eight bytes hold at least 57 bits from any bit on.
        if places.count_ones() > 56 {
            next |= u64::from(window[8]) << 1 << (63 - shift);
        }
        self.read += places.count_ones() as usize;
        next
    }
}

/// Decodes `bins` from a reader that [has partitions](Reader::is_partitioned).
pub(super) fn decode(
    reader: &mut Reader<impl Source>,
    models: &impl KeyedModels,
    bins: &mut [bool],
) {
    let kernel = reader.kernel;
    for (part, bins) in bins.chunks_mut(MOST_AT_ONCE).enumerate() {
        let wanted = models.ranges().iter().map(|range| usize::from(range.coder));
        match reader.supply(wanted, bins.len()) {
            Some(coders) => {
                let start = part * MOST_AT_ONCE;
                reader.error = kernel.run(DealBins { coders, models, start, bins }).err();
            }
            None => bins.fill(false),
        }
    }
}

/// Decodes the bins from `start` on, which the coders hold unless their partitions are too short.
struct DealBins<'a, M> {
    coders: &'a mut [BufferedCoder],
    models: &'a M,
    start: usize,
    bins: &'a mut [bool],
}

impl<M: KeyedModels> Job for DealBins<'_, M> {
    type Output = Result<()>;

    #[inline(always)]
    fn run(self, simd: impl Simd) -> Result<()> {
        let Self { coders, models, start, bins } = self;
        let ranges = models.ranges();
        let mut cursors = [BinCursor { bins: &[0; _], read: 0, last_key: 0 }; MAX_CODERS];
        let cursors = &mut cursors[..ranges.len()];
        for (cursor, range) in cursors.iter_mut().zip(ranges) {
            let coder = &coders[usize::from(range.coder)];
            *cursor = BinCursor { bins: &coder.bins, read: coder.read, last_key: range.last_key };
        }
        if simd.works_in_bulk() {
            deal_by_groups(simd, cursors, models, start, bins);
        } else {
            deal_by_rows(simd, cursors, models, start, bins);
        }
        let mut reads = [0; MAX_CODERS];
        reads.iter_mut().zip(cursors).for_each(|(read, cursor)| *read = cursor.read);
        let mut ends = ranges.iter().zip(reads);
        ends.try_for_each(|(range, read)| coders[usize::from(range.coder)].advance_to(read))
    }
}

/// One pass reads a row's models and writes its bins. That spreads the cache misses over all the
/// work, where a pass for each coder would leave them in bursts.
#[inline(always)]
fn deal_by_rows(
    simd: impl Simd,
    cursors: &mut [BinCursor],
    models: &impl KeyedModels,
    mut start: usize,
    bins: &mut [bool],
) {
    let (rows, rest) = bins.as_chunks_mut::<ROW>();
    for row in rows {
        models.prefetch(simd, start + LOOK_AHEAD);
        simd.prefetch(row.as_ptr().wrapping_add(LOOK_AHEAD).cast());
        *row = deal_row(simd, cursors, models.row(simd, start), u64::MAX);
        start += ROW;
    }
    if !rest.is_empty() {
        let row = deal_row(simd, cursors, models.row(simd, start), low_bits(rest.len() as u32));
        rest.copy_from_slice(&row[..rest.len()]);
    }
}

/// Decodes the bins at `places`.
#[inline(always)]
fn deal_row(
    simd: impl Simd,
    cursors: &mut [BinCursor],
    (keys, mut values): ([u8; ROW], u64),
    mut places: u64,
) -> [bool; ROW] {
    if let Some((last, others)) = cursors.split_last_mut() {
        for cursor in others {
            let later = simd.above(&keys, cursor.last_key);
            values ^= simd.deposit(cursor.take(places & !later), places & !later);
            places &= later;
        }
        values ^= simd.deposit(last.take(places), places);
    }
    simd.spread(values)
}

/// The same for a kernel that deposits several rows at once: each coder in turn serves a group.
#[inline(always)]
fn deal_by_groups(
    simd: impl Simd,
    cursors: &mut [BinCursor],
    models: &impl KeyedModels,
    mut start: usize,
    bins: &mut [bool],
) {
    let Some((last, others)) = cursors.split_last_mut() else { return };
    let mut keys = RowGroup([[0; ROW]; _]);
    let [mut values, mut packed, mut places] = [[0; GROUP]; 3];
    for bins in bins.chunks_mut(GROUP * ROW) {
        let rows = bins.len().div_ceil(ROW).min(GROUP);
        for (row, (keys, mps)) in keys.0[..rows].iter_mut().zip(&mut values).enumerate() {
            models.prefetch(simd, start + LOOK_AHEAD);
            simd.prefetch(bins.as_ptr().wrapping_add(row * ROW + LOOK_AHEAD).cast());
            (*keys, *mps) = models.row(simd, start);
            start += ROW;
        }
        // By row: the places that no coder has served yet.
        let mut open = [u64::MAX; GROUP];
        open[rows - 1] >>= rows * ROW - bins.len();
        let used = ..rows.next_multiple_of(ROWS_PER_VECTOR);
        for slot in &mut *others {
            // A copy stays in registers.
            let mut cursor = *slot;
            for row in 0..rows {
                let later = simd.above(&keys.0[row], cursor.last_key);
                (places[row], open[row]) = (open[row] & !later, open[row] & later);
                packed[row] = cursor.take(places[row]);
            }
            slot.read = cursor.read;
            simd.deposit_rows(&packed[used], &places[used], &mut values[used]);
        }
        let mut cursor = *last;
        for row in 0..rows {
            packed[row] = cursor.take(open[row]);
        }
        last.read = cursor.read;
        simd.deposit_rows(&packed[used], &open[used], &mut values[used]);
        spread_rows(simd, &values, bins);
    }
}
