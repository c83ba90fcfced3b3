//! Decodes a batch from partitions. No coder waits for another, so each decodes ahead in bulk, and
//! its bins are then spread over their places in each row of 64.
//!
//! One pass reads a row's probabilities and writes its bins. That spreads the cache misses over all
//! the work, where a pass for each coder would leave them in bursts.

use crate::Result;
use crate::bits::{load, low_bits};
use crate::io::Source;
use crate::limits::MAX_CODERS;
use crate::mux::read::{BIN_BYTES, BinBuffer, BufferedCoder, MOST_AT_ONCE, ROW_BYTES, Reader};
use crate::simd::{ROW, Simd};

/// The bins by which models and results are fetched before they are needed.
const LOOK_AHEAD: usize = 1024;

/// A coder, and the highest key that it takes. In a list the keys rise, as signed bytes, no coder
/// stands twice, and the last range takes all that are left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct KeyRange {
    pub coder: u8,
    pub last_key: i8,
}

/// What a batch says about its bins, row by row.
pub(crate) trait KeyedModels {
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
    #[inline(always)]
    fn deal(&mut self, simd: impl Simd, places: u64) -> u64 {
        let (window, shift) = (&self.bins[self.read / 8 % BIN_BYTES..][..ROW_BYTES], self.read % 8);
        let mut next = load(window, 0) >> shift;
        if places.count_ones() > 56 {
            next |= u64::from(window[8]) << 1 << (63 - shift);
        }
        self.read += places.count_ones() as usize;
        simd.deposit(next, places)
    }
}

/// Decodes `bins` from a reader that [has partitions](Reader::is_partitioned).
#[inline(always)]
pub(super) fn decode(
    simd: impl Simd,
    reader: &mut Reader<impl Source>,
    models: &impl KeyedModels,
    bins: &mut [bool],
) {
    for (part, bins) in bins.chunks_mut(MOST_AT_ONCE).enumerate() {
        let wanted = models.ranges().iter().map(|range| usize::from(range.coder));
        match reader.supply(wanted, bins.len()) {
            Some(coders) => {
                reader.error = deal_part(simd, coders, models, part * MOST_AT_ONCE, bins).err();
            }
            None => bins.fill(false),
        }
    }
}

/// Decodes the bins from `start` on, which the coders hold unless their partitions are too short.
#[inline(always)]
fn deal_part(
    simd: impl Simd,
    coders: &mut [BufferedCoder],
    models: &impl KeyedModels,
    mut start: usize,
    bins: &mut [bool],
) -> Result<()> {
    let ranges = models.ranges();
    let mut cursors = [BinCursor { bins: &[0; _], read: 0, last_key: 0 }; MAX_CODERS];
    let cursors = &mut cursors[..ranges.len()];
    for (cursor, range) in cursors.iter_mut().zip(ranges) {
        let coder = &coders[usize::from(range.coder)];
        *cursor = BinCursor { bins: &coder.bins, read: coder.read, last_key: range.last_key };
    }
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
    let mut reads = [0; MAX_CODERS];
    reads.iter_mut().zip(cursors).for_each(|(read, cursor)| *read = cursor.read);
    let mut ends = ranges.iter().zip(reads);
    ends.try_for_each(|(range, read)| coders[usize::from(range.coder)].advance_to(read))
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
            values ^= cursor.deal(simd, places & !later);
            places &= later;
        }
        values ^= last.deal(simd, places);
    }
    simd.spread(values)
}
