//! Decodes a row of 64 bins from chunks. A mask marks each coder's places in the row, and the bins
//! in that coder's queue are spread over them in one step, as `pdep` does.

use crate::io::Source;
use crate::limits::MAX_CODERS;
use crate::mux::read::{Queue, Reader};
use crate::mux::{LPS, NO_SYMBOL};
use crate::simd::{ROW, Simd};

/// Sets a bit for each LPS. The row holds coders or [`NO_SYMBOL`] in its low bits.
#[inline(always)]
pub(super) fn decode_row(
    simd: impl Simd,
    reader: &mut Reader<impl Source>,
    row: &[u8; ROW],
) -> u64 {
    if reader.can_reorder(ROW) {
        return decode_by_coder(simd, reader, row);
    }
    let coders = row.iter().map(|symbol| symbol & !LPS).take_while(|&coder| coder != NO_SYMBOL);
    let mut lps = 0;
    for (place, coder) in coders.enumerate() {
        lps |= u64::from(reader.next(coder)) << place;
    }
    lps
}

/// Coders must take their chunks in the order of the bins that find a queue empty. So all queues
/// are first dealt out as far as they go, and the refills then follow by place.
#[inline(always)]
fn decode_by_coder(simd: impl Simd, reader: &mut Reader<impl Source>, row: &[u8; ROW]) -> u64 {
    // `starved` has the places that are still without a bin, and `refills` each coder's first.
    let (mut lps, mut refills, mut starved, coder_count) = (0, 0, 0, reader.coder_count());
    for (coder, queue) in reader.pending.queues[..coder_count].iter_mut().enumerate() {
        let (bins, unserved) = serve(simd, queue, simd.equal(row, coder as u8));
        lps |= bins;
        starved |= unserved;
        refills |= unserved & unserved.wrapping_neg();
    }
    while refills != 0 {
        let coder = usize::from(row[refills.trailing_zeros() as usize % ROW]) % MAX_CODERS;
        let places = simd.equal(row, coder as u8) & starved;
        let mut queue = reader.refill_inline(coder);
        let (bins, unserved) = serve(simd, &mut queue, places);
        reader.pending.queues[coder] = queue;
        lps |= bins;
        starved ^= places ^ unserved;
        refills = refills & (refills - 1) | unserved & unserved.wrapping_neg();
    }
    lps
}

/// Deals a queue's bins to `places`. It returns them there, and the places that got none.
#[inline(always)]
fn serve(simd: impl Simd, queue: &mut Queue, places: u64) -> (u64, u64) {
    let unserved = simd.deposit(u64::MAX << queue.len(), places);
    let bins = simd.deposit(queue.0, places) & !unserved;
    *queue = queue.skip((places ^ unserved).count_ones());
    (bins, unserved)
}
