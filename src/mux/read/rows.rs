//! Decoding rows of bins whose coders are known: each coder's queue is deposited at its places.

use super::queue::{self, EMPTY};
use super::{Demux, Reader};
use crate::io::Source;
use crate::limits::MAX_CODERS;
use crate::mux::{LPS, NO_SYMBOL};
use crate::simd::{Lanes, ROW};

impl<I: Source> Reader<I> {
    /// Whether the next bin of a coder is its LPS.
    #[inline(always)]
    pub fn next(&mut self, coder: u8) -> bool {
        let coder = usize::from(coder);
        let mut bins = self.pending.queues[coder];
        if bins == EMPTY {
            bins = self.refill(coder);
        }
        self.pending.queues[coder] = bins >> 1;
        bins & 1 == 1
    }

    /// Sets a bit of `lps` for each LPS. The rows hold coders or [`NO_SYMBOL`] in their low bits.
    /// `look_ahead` gets each row's index, for the caller to prefetch what comes later.
    #[inline(always)]
    pub fn decode_rows(
        &mut self,
        simd: impl Lanes,
        rows: &[[u8; ROW]],
        lps: &mut [u64],
        look_ahead: impl Fn(usize),
    ) {
        match &self.demux {
            Demux::Narrow(_) | Demux::Bulk(_) => {
                for (index, (row, lps)) in rows.iter().zip(lps).enumerate() {
                    look_ahead(index);
                    *lps = self.decode_row(simd, row);
                }
            }
            Demux::Words(_) | Demux::Ring(_) => {
                for (row, lps) in rows.iter().zip(lps) {
                    *lps = 0;
                    let coders = row.iter().map(|symbol| symbol & !LPS);
                    for (place, coder) in coders.take_while(|&coder| coder != NO_SYMBOL).enumerate()
                    {
                        *lps |= u64::from(self.next(coder)) << place;
                    }
                }
            }
        }
    }

    /// For chunks, which coders must take in the order of the bins that find a queue empty.
    #[inline(always)]
    fn decode_row(&mut self, simd: impl Lanes, row: &[u8; ROW]) -> u64 {
        let (mut lps, mut refills, mut starved) = (0, 0, 0);
        for (coder, queue) in self.pending.queues[..self.coders.len()].iter_mut().enumerate() {
            let (bins, unserved) = serve(simd, queue, simd.equal(row, coder as u8));
            lps |= bins;
            starved |= unserved;
            refills |= unserved & unserved.wrapping_neg();
        }
        while refills != 0 {
            let coder = usize::from(row[refills.trailing_zeros() as usize % ROW]) % MAX_CODERS;
            let places = simd.equal(row, coder as u8) & starved;
            let mut queue = self.refill_inline(coder);
            let (bins, unserved) = serve(simd, &mut queue, places);
            self.pending.queues[coder] = queue;
            lps |= bins;
            starved ^= places ^ unserved;
            refills = refills & (refills - 1) | unserved & unserved.wrapping_neg();
        }
        lps
    }
}

/// Deals a queue's bins to `places`. It returns them there, and the places that got none.
#[inline(always)]
fn serve(simd: impl Lanes, queue: &mut u64, places: u64) -> (u64, u64) {
    let unserved = simd.deposit(u64::MAX << queue::len(*queue), places);
    let bins = simd.deposit(*queue, places) & !unserved;
    *queue >>= (places ^ unserved).count_ones();
    (bins, unserved)
}
