//! Decoding a batch from partitions. No coder waits for another, so each decodes ahead in bulk, and
//! its bins are then dealt to their places.
//!
//! One pass reads a row's models and writes its bins. That spreads the cache misses over all the
//! work, where a pass for each coder would leave them in bursts.

use super::bulk::{BUFFER, Lane, MOST_AT_ONCE};
use super::{Demux, Reader};
use crate::Result;
use crate::bits::{load, low_bits};
use crate::io::Source;
use crate::limits::MAX_CODERS;
use crate::simd::{Lanes, ROW};

/// The bins by which models and results are fetched before they are needed.
const LOOK_AHEAD: usize = 1024;

/// A coder, and the highest key that it takes. In a list the keys rise, as signed bytes, no coder
/// stands twice, and the last band takes all that are left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Band {
    pub coder: u8,
    pub last_key: i8,
}

/// What a batch says about its bins, row by row.
pub(crate) trait Keyed {
    fn bands(&self) -> &[Band];

    /// For each bin from `start` on: a key in its coder's band, and its MPS. Past the batch's end
    /// they are arbitrary.
    fn row(&self, simd: impl Lanes, start: usize) -> ([u8; ROW], u64);

    /// Asks for the row at `start`, which may lie past the end.
    fn prefetch(&self, simd: impl Lanes, start: usize);
}

/// The decoded bins of one band's coder.
#[derive(Clone, Copy)]
struct Hand<'a> {
    bins: &'a [u8; BUFFER + 9],
    read: usize,
    last_key: i8,
}

impl Hand<'_> {
    #[inline(always)]
    fn deal(&mut self, simd: impl Lanes, places: u64) -> u64 {
        let (window, shift) = (&self.bins[self.read / 8 % BUFFER..][..9], self.read % 8);
        let mut next = load(window, 0) >> shift;
        if places.count_ones() > 56 {
            next |= u64::from(window[8]) << 1 << (63 - shift);
        }
        self.read += places.count_ones() as usize;
        simd.deposit(next, places)
    }
}

impl<I: Source> Reader<I> {
    /// Decodes `bins`, or returns `false` at once if the coders must wait for each other or for a
    /// helper.
    #[inline(always)]
    pub fn deal(&mut self, simd: impl Lanes, models: &impl Keyed, bins: &mut [bool]) -> bool {
        let bulk = match &mut self.demux {
            Demux::Bulk(bulk) if bulk.has_free_lanes() => bulk,
            _ => return false,
        };
        if self.error.is_none() {
            self.error = bulk.load(&mut self.feed).err();
        }
        for (part, bins) in bins.chunks_mut(MOST_AT_ONCE).enumerate() {
            if self.error.is_some() {
                bins.fill(false);
                continue;
            }
            for index in models.bands().iter().map(|band| usize::from(band.coder)) {
                let (coder, queue) = (&self.coders[index], &mut self.pending.queues[index]);
                bulk.lanes[index].supply(self.kernel, coder, queue, bins.len());
            }
            self.error =
                deal_part(simd, &mut bulk.lanes, (models, part * MOST_AT_ONCE), bins).err();
        }
        true
    }
}

/// Decodes the bins from `start` on, which the lanes hold unless their partitions are too short.
#[inline(always)]
fn deal_part(
    simd: impl Lanes,
    lanes: &mut [Lane],
    (models, mut start): (&impl Keyed, usize),
    bins: &mut [bool],
) -> Result<()> {
    let bands = models.bands();
    let mut hands = [Hand { bins: &[0; _], read: 0, last_key: 0 }; MAX_CODERS];
    let hands = &mut hands[..bands.len()];
    for (hand, band) in hands.iter_mut().zip(bands) {
        let lane = &lanes[usize::from(band.coder)];
        let bins = lane.bins.first_chunk().expect("a free lane has its own buffer");
        *hand = Hand { bins, read: lane.read, last_key: band.last_key };
    }
    let (rows, rest) = bins.as_chunks_mut::<ROW>();
    for row in rows {
        models.prefetch(simd, start + LOOK_AHEAD);
        simd.prefetch(row.as_ptr().wrapping_add(LOOK_AHEAD).cast());
        *row = deal_row(simd, hands, models.row(simd, start), u64::MAX);
        start += ROW;
    }
    if !rest.is_empty() {
        let row = deal_row(simd, hands, models.row(simd, start), low_bits(rest.len() as u32));
        rest.copy_from_slice(&row[..rest.len()]);
    }
    let mut reads = [0; MAX_CODERS];
    reads.iter_mut().zip(hands).for_each(|(read, hand)| *read = hand.read);
    let mut ends = bands.iter().zip(reads);
    ends.try_for_each(|(band, read)| lanes[usize::from(band.coder)].advance_to(read))
}

/// Decodes the bins at `places`.
#[inline(always)]
fn deal_row(
    simd: impl Lanes,
    hands: &mut [Hand],
    (keys, mut values): ([u8; ROW], u64),
    mut places: u64,
) -> [bool; ROW] {
    if let Some((last, others)) = hands.split_last_mut() {
        for hand in others {
            let later = simd.above(&keys, hand.last_key);
            values ^= hand.deal(simd, places & !later);
            places &= later;
        }
        values ^= last.deal(simd, places);
    }
    simd.spread(values)
}
