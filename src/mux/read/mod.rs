//! From bytes to each coder's bins.
//!
//! A decoder takes bins from a [`queue`] for each coder, and asks for a refill when one is empty.
//! Since a refill comes at the first bin of a word, its moment defines the order of the stream.

mod ahead;
mod backlog;
mod bulk;
mod chunk_ring;
mod deal;
mod feed;
mod interleaved;
mod narrow;
pub(crate) mod queue;
mod rows;
mod span;

#[cfg(feature = "threads")]
pub(crate) use ahead::{Helper, Task};
pub(crate) use deal::{Band, Keyed};

use super::{Coders, Mux, MuxKind};
use crate::io::Source;
use crate::limits::MAX_CODERS;
use crate::simd::Kernel;
use crate::v2v::decode_table::Pieces;
use crate::{Error, Result};
use bulk::Bulk;
use chunk_ring::RingReader;
use feed::Feed;
use interleaved::Deinterleaver;
use narrow::Narrow;
use queue::{EMPTY, FILLER};

/// By coder: the bins that are decoded and not handed out.
pub(crate) struct Pending {
    /// It covers every byte, so that indexing needs no bounds check.
    pub queues: [u64; 256],
    /// The rest of a word that is too long for a queue.
    pieces: [Pieces; MAX_CODERS],
}

impl Pending {
    fn has_bins(&self, coder: usize) -> bool {
        self.queues[coder] != EMPTY || !self.pieces[coder].is_empty()
    }

    #[inline(always)]
    fn discard(&mut self, coder: usize) {
        (self.queues[coder % MAX_CODERS], self.pieces[coder % MAX_CODERS]) = (EMPTY, 0..0);
    }
}

// The large variant is the hot one, and a box would cost it a load.
#[allow(clippy::large_enum_variant)]
enum Demux {
    Narrow(Narrow),
    Bulk(Bulk),
    Words(Deinterleaver),
    Ring(RingReader),
}

/// The first stage of a decoder.
pub(crate) struct Reader<I> {
    pub pending: Pending,
    pub feed: Feed<I>,
    pub kernel: Kernel,
    pub error: Option<Error>,
    coders: Coders,
    demux: Demux,
}

impl<I: Source> Reader<I> {
    pub fn new(input: I, coders: &Coders, mux: Mux) -> Self {
        let demux = match (mux.kind(), mux.ring()) {
            (MuxKind::Interleaved, ring) => Demux::Words(Deinterleaver::new(ring)),
            (_, Some(slots)) => Demux::Ring(RingReader::new(coders, mux, slots)),
            (MuxKind::Chunked, None) if Narrow::suits(mux) => Demux::Narrow(Narrow::new(mux)),
            _ => Demux::Bulk(Bulk::new(coders, mux)),
        };
        Self {
            pending: Pending { queues: [EMPTY; _], pieces: [const { 0..0 }; _] },
            feed: Feed { input, segment_bytes: 0 },
            kernel: Kernel::best(),
            error: None,
            coders: coders.clone(),
            demux,
        }
    }

    /// Lets a helper decode ahead. `start` runs only if the multiplexer leaves work for one.
    #[cfg(feature = "threads")]
    pub fn hire<H: Helper + 'static>(&mut self, start: impl FnOnce() -> Result<H>) -> Result<()> {
        if let Demux::Bulk(bulk) = &mut self.demux {
            bulk.helper = Some(alloc::boxed::Box::new(start()?));
        }
        Ok(())
    }

    /// New bins for a coder whose queue is empty. The caller stores what it leaves of them.
    #[cold]
    #[inline(never)]
    pub fn refill(&mut self, index: usize) -> u64 {
        self.refill_inline(index)
    }

    #[inline(always)]
    pub fn refill_inline(&mut self, index: usize) -> u64 {
        let (coder, feed) = (&self.coders[index], &mut self.feed);
        let bins = match &mut self.demux {
            Demux::Narrow(narrow) => narrow.refill_quickly(index, coder, feed),
            Demux::Bulk(bulk) => bulk.refill_quickly(index),
            Demux::Words(words) if self.pending.pieces[index % MAX_CODERS].is_empty() => {
                words.start_word(index, &mut self.pending);
                words.refill_quickly(coder, feed)
            }
            _ => EMPTY,
        };
        if bins == EMPTY { self.refill_slowly(index) } else { bins }
    }

    #[inline(never)]
    fn refill_slowly(&mut self, index: usize) -> u64 {
        if self.error.is_some() {
            return FILLER;
        }
        self.decode_more(index).unwrap_or_else(|error| {
            self.fail(error);
            FILLER
        })
    }

    fn decode_more(&mut self, index: usize) -> Result<u64> {
        let (coder, feed) = (&self.coders[index], &mut self.feed);
        loop {
            if let Some(bins) = queue::next_piece(&coder.decode, &mut self.pending.pieces[index]) {
                return Ok(bins);
            }
            self.pending.pieces[index] = match &mut self.demux {
                Demux::Narrow(narrow) => narrow.refill(index, coder, feed),
                Demux::Bulk(bulk) => return bulk.refill(self.kernel, (index, coder), feed),
                Demux::Words(words) => words.refill(coder, feed),
                Demux::Ring(ring) => match ring.refill((index, coder), &mut self.pending, feed)? {
                    EMPTY => continue,
                    bins => return Ok(bins),
                },
            }?;
        }
    }

    pub fn coder_count(&self) -> usize {
        self.coders.len()
    }

    /// Keeps the first error.
    #[cold]
    pub fn fail(&mut self, error: Error) {
        self.error.get_or_insert(error);
    }

    /// Ends the segment, and returns its length.
    pub fn finish(&mut self) -> Result<usize> {
        if let (Demux::Bulk(bulk), None) = (&mut self.demux, &self.error) {
            self.error = bulk.load(&mut self.feed).err();
        }
        let length = self.feed.segment_bytes;
        self.clear();
        self.error.clone().map_or(Ok(length), Err)
    }

    /// Drops what is left of the segment.
    pub fn clear(&mut self) {
        self.feed.segment_bytes = 0;
        (0..self.coders.len()).for_each(|coder| self.pending.discard(coder));
        match &mut self.demux {
            Demux::Narrow(narrow) => narrow.clear(self.coders.len()),
            Demux::Bulk(bulk) => bulk.clear(),
            Demux::Words(words) => words.clear(),
            Demux::Ring(ring) => ring.clear(),
        }
    }
}
