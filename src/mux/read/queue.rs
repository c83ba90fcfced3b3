//! Up to 63 bins or bits in a word, the first lowest, with a 1 above the last.

use crate::v2v::decode_table::{DecodeTable, Pieces, Run};

pub(crate) const EMPTY: u64 = 1;
/// What a decoder hands out after an error: 63 times the MPS.
pub(super) const FILLER: u64 = 1 << 63;

/// `count` items, with the marker above them.
#[inline(always)]
pub(super) fn marked(items: u64, count: u32) -> u64 {
    items & crate::bits::low_bits(count) | 1 << count
}

#[inline(always)]
pub(crate) fn len(queue: u64) -> u32 {
    (queue | 1).ilog2()
}

/// `queue` followed by `later`. The two must fit together.
#[inline(always)]
pub(super) fn join(queue: u64, later: u64) -> u64 {
    queue.wrapping_add((later - 1) << len(queue))
}

#[inline(always)]
pub(super) fn of_run(run: Run) -> u64 {
    run.bins() | 1 << run.bin_count()
}

/// Hands out the next piece of a word, and keeps the others in `pieces`.
#[inline]
pub(super) fn next_piece(table: &DecodeTable, pieces: &mut Pieces) -> Option<u64> {
    pieces.next().map(|piece| of_run(table.piece(piece)))
}
