//! Decoding rows of bins whose coders share the stream.
//!
//! Only the number of a coder's bins in a row decides when it needs a refill. So each coder first
//! takes that many bins as one packed word, and [`Deposits`] moves them to their places later.

use super::deposits::Deposits;
use crate::io::Source;
use crate::limits::MAX_CODERS;
use crate::mux::read::{Queue, Reader};
use crate::mux::{LPS, NO_SYMBOL};
use crate::simd::{ROW, Simd};

const _: () = assert!(MAX_CODERS <= u32::BITS as usize);

/// Decodes row `index` of a group, which holds coders or [`NO_SYMBOL`] in its low bits. Each LPS
/// is either a bit of the result or left in `deposits`.
#[inline(always)]
pub(super) fn decode_row(
    simd: impl Simd,
    reader: &mut Reader<impl Source>,
    row: &[u8; ROW],
    deposits: &mut Deposits,
    index: usize,
) -> u64 {
    if reader.can_reorder(ROW) {
        decode_by_coder(simd, reader, row, deposits, index);
        return 0;
    }
    (0..reader.coder_count()).for_each(|coder| *deposits.slot(coder, index).1 = 0);
    let coders = row.iter().map(|symbol| symbol & !LPS).take_while(|&coder| coder != NO_SYMBOL);
    let mut lps = 0;
    for (place, coder) in coders.enumerate() {
        lps |= u64::from(reader.next(coder)) << place;
    }
    lps
}

/// Coders must take their chunks in the order of the bins that find a queue empty. So all queues
/// are first used as far as they go, and the refills then follow by place.
///
/// A slot holds its coder's queue with the marker. If the queue is long enough, the marker lies
/// beyond the places and does no harm; if not, it counts the bins so far.
#[inline(always)]
fn decode_by_coder(
    simd: impl Simd,
    reader: &mut Reader<impl Source>,
    row: &[u8; ROW],
    deposits: &mut Deposits,
    index: usize,
) {
    let (mut short_coders, coder_count) = (0u32, reader.coder_count());
    for (coder, queue) in reader.pending.queues[..coder_count].iter_mut().enumerate().rev() {
        let (bins, places) = deposits.slot(coder, index);
        (*bins, *places) = (queue.0, simd.equal(row, coder as u8));
        short_coders = 2 * short_coders + u32::from(take_or_drain(queue, places.count_ones()));
    }
    // A bit at the first place of each coder that has no bin yet.
    let mut refills = 0u64;
    while short_coders != 0 {
        let (bins, places) = deposits.slot(short_coders.trailing_zeros() as usize, index);
        refills |= 1 << simd.select(*places, Queue(*bins).len());
        short_coders &= short_coders - 1;
    }
    while refills != 0 {
        let coder = usize::from(row[refills.trailing_zeros() as usize % ROW]) % MAX_CODERS;
        refills &= refills - 1;
        let (mut queue, (bins, places)) =
            (reader.refill_inline(coder), deposits.slot(coder, index));
        let missing = places.count_ones() - Queue(*bins).len();
        // What does not fit in the word lies beyond the places.
        *bins = Queue(*bins).followed_by(queue).0;
        if take_or_drain(&mut queue, missing) {
            refills |= 1 << simd.select(*places, Queue(*bins).len());
        }
        reader.pending.queues[coder] = queue;
    }
}

/// Takes `count` bins from a queue, or all that it has. It returns whether they were too few.
#[inline(always)]
fn take_or_drain(queue: &mut Queue, count: u32) -> bool {
    let rest = queue.0.unbounded_shr(count);
    *queue = Queue(rest | u64::from(rest == 0));
    rest == 0
}
