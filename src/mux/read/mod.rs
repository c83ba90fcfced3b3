//! From bytes to each coder's bins.
//!
//! A decoder takes bins from a [`Queue`] for each coder, and asks for a *refill* when one is empty.
//! A refill decodes as many words as it can without taking a chunk early. So it comes at the first
//! bin of any word that needs a chunk, which is the moment that defines the order of the stream.
//!
//! Each layout of the stream has a reader of its own, most of them with a quick refill for the
//! common case and a slow one that can do everything.

mod ahead;
mod bin_ring;
mod buffered;
mod chunk_ring;
mod code_buffer;
mod input;
mod interleaved;
mod pending;
mod queue;
mod small_chunks;
mod span;

#[cfg(feature = "threads")]
pub(crate) use ahead::{SpanTask, SpanWorkers};
pub(crate) use buffered::{BIN_BYTES, BinBuffer, BufferedCoder, MOST_AT_ONCE, ROW_BYTES};
pub(crate) use queue::Queue;

use super::{Coders, Mux, MuxKind};
use crate::engine::reported_length;
use crate::io::Source;
use crate::limits::MAX_CODERS;
use crate::simd::Kernel;
use crate::{Error, Result};
use bin_ring::BinRingReader;
use buffered::BufferedReader;
use chunk_ring::ChunkRingReader;
use input::SegmentInput;
use interleaved::Deinterleaver;
use pending::PendingBins;
use small_chunks::SmallChunkReader;

// The large variants are the hot ones, and a box would cost them a load.
#[allow(clippy::large_enum_variant)]
enum Layout {
    SmallChunks(SmallChunkReader),
    BinRing(BinRingReader),
    Buffered(BufferedReader),
    Words(Deinterleaver),
    ChunkRing(ChunkRingReader),
}

/// The first stage of a decoder.
#[repr(C)]
pub(crate) struct Reader<I> {
    pub pending: PendingBins,
    pub input: SegmentInput<I>,
    pub kernel: Kernel,
    pub error: Option<Error>,
    coders: Coders,
    layout: Layout,
}

impl<I: Source> Reader<I> {
    pub fn new(source: I, coders: &Coders, mux: Mux) -> Self {
        let layout = match (mux.kind(), mux.ring(), mux.bin_ring()) {
            (MuxKind::Interleaved, ring, _) => Layout::Words(Deinterleaver::new(ring)),
            (_, Some(slots), _) => Layout::ChunkRing(ChunkRingReader::new(coders, mux, slots)),
            (_, _, Some(period)) => Layout::BinRing(BinRingReader::new(coders.len(), mux, period)),
            _ if mux.has_small_chunks() => Layout::SmallChunks(SmallChunkReader::new(mux)),
            _ => Layout::Buffered(BufferedReader::new(coders, mux)),
        };
        Self {
            pending: PendingBins::new(),
            input: SegmentInput { source, consumed: 0 },
            kernel: Kernel::best(),
            error: None,
            coders: coders.clone(),
            layout,
        }
    }

    /// Lets workers decode ahead. `start` runs only if `mux`, this reader's, leaves work for them.
    #[cfg(feature = "threads")]
    pub fn add_workers<W: SpanWorkers + 'static>(
        &mut self,
        mux: Mux,
        start: impl FnOnce() -> Result<W>,
    ) -> Result<()> {
        if let Layout::Buffered(buffered) = &mut self.layout
            && BufferedReader::has_work_for_workers(mux)
        {
            buffered.workers = Some(alloc::boxed::Box::new(start()?));
        }
        Ok(())
    }

    pub fn coder_count(&self) -> usize {
        self.coders.len()
    }

    /// Whether the next bin of a coder is its LPS.
    #[inline(always)]
    pub fn next(&mut self, coder: u8) -> bool {
        let coder = usize::from(coder);
        let mut bins = self.pending.queues[coder];
        if bins.is_empty() {
            bins = self.refill(coder);
        }
        self.pending.queues[coder] = bins.skip(1);
        bins.first()
    }

    /// At least one new bin for a coder. The caller stores what it leaves of them.
    ///
    /// A ring reads and changes the queues of all coders. So `pending` must be up to date, with
    /// this coder's queue empty, and no copy of a queue may be kept across the call.
    #[cold]
    #[inline(never)]
    pub fn refill(&mut self, index: usize) -> Queue {
        self.refill_inline(index)
    }

    /// [`refill`](Self::refill), for loops in which it is not rare.
    #[inline(always)]
    pub fn refill_inline(&mut self, index: usize) -> Queue {
        let (coder, input) = (&self.coders[index], &mut self.input);
        let bins = match &mut self.layout {
            Layout::SmallChunks(chunks) => chunks.refill_quickly(index, coder, input),
            Layout::BinRing(ring) => ring.refill_quickly(index, coder, input),
            Layout::Buffered(buffered) => buffered.refill_quickly(index),
            Layout::Words(words) if self.pending.pieces[index % MAX_CODERS].is_empty() => {
                words.take_slot(index, &mut self.pending);
                words.refill_quickly(coder, input)
            }
            _ => Queue::EMPTY,
        };
        if bins.is_empty() { self.refill_slowly(index) } else { bins }
    }

    #[inline(never)]
    fn refill_slowly(&mut self, index: usize) -> Queue {
        if self.error.is_some() {
            return Queue::FILLER;
        }
        let Self { pending, input, coders, .. } = self;
        let coder = &coders[index];
        // A ring of bins counts the pieces of long words too, so it hands them out itself.
        if !matches!(self.layout, Layout::BinRing(_))
            && let Some(bins) = pending.next_piece(index, &coder.decode)
        {
            return bins;
        }
        let bins = match &mut self.layout {
            Layout::BinRing(ring) => ring.refill(index, coder, pending, input),
            Layout::SmallChunks(chunks) => chunks.refill(index, coder, pending, input),
            Layout::Buffered(buffered) => buffered.refill(self.kernel, index, coder, input),
            Layout::Words(words) => words.refill(index, coder, pending, input),
            Layout::ChunkRing(ring) => ring.refill(index, coders, pending, input),
        };
        bins.unwrap_or_else(|error| {
            self.fail(error);
            Queue::FILLER
        })
    }

    /// Whether the next `count` bins may be taken from the queues in any order, provided that the
    /// refills keep theirs. A ring forbids that wherever it may close a word.
    #[inline(always)]
    pub fn can_reorder(&self, count: usize) -> bool {
        match &self.layout {
            Layout::SmallChunks(_) | Layout::Buffered(_) => true,
            Layout::BinRing(ring) => ring.is_clear_for(count, &self.pending),
            Layout::Words(_) | Layout::ChunkRing(_) => false,
        }
    }

    /// Whether no coder waits for another, so that [`supply`](Self::supply) works.
    #[inline]
    pub fn is_partitioned(&self) -> bool {
        matches!(&self.layout, Layout::Buffered(buffered) if buffered.is_partitioned())
    }

    /// Has `count` bins ready in the buffer of each `wanted` coder, unless its partition ends first,
    /// and returns all coders' buffers. It returns `None` after an error.
    #[inline(always)]
    pub fn supply(
        &mut self,
        mut wanted: impl Iterator<Item = usize>,
        count: usize,
    ) -> Option<&mut [BufferedCoder]> {
        let (Layout::Buffered(buffered), None) = (&mut self.layout, &self.error) else {
            return None;
        };
        let supplied = buffered.start(&mut self.input).and_then(|()| {
            wanted.try_for_each(|index| {
                let queue = self.pending.queues[index].take();
                buffered.supply(self.kernel, index, &self.coders[index], queue, count)
            })
        });
        self.error = supplied.err();
        self.error.is_none().then_some(&mut buffered.coders)
    }

    /// Keeps the first error.
    #[cold]
    pub fn fail(&mut self, error: Error) {
        self.error.get_or_insert(error);
    }

    /// Ends the segment, and returns its length.
    pub fn finish(&mut self) -> Result<usize> {
        // Even a segment without bins has its partitions' lengths.
        if let (Layout::Buffered(buffered), None) = (&mut self.layout, &self.error) {
            self.error = buffered.start(&mut self.input).err();
        }
        let length = reported_length(self.input.consumed);
        self.clear();
        self.error.clone().map_or(Ok(length), Err)
    }

    /// Drops what is left of the segment.
    pub fn clear(&mut self) {
        self.input.consumed = 0;
        (0..self.coders.len()).for_each(|coder| self.pending.discard(coder));
        match &mut self.layout {
            Layout::SmallChunks(chunks) => chunks.clear(self.coders.len()),
            Layout::BinRing(ring) => ring.clear(),
            Layout::Buffered(buffered) => buffered.clear(),
            Layout::Words(words) => words.clear(),
            Layout::ChunkRing(ring) => ring.clear(),
        }
    }

    /// Frees what the buffers keep from earlier segments.
    pub fn shrink_to_fit(&mut self) {
        match &mut self.layout {
            Layout::Buffered(buffered) => buffered.shrink_to_fit(),
            Layout::ChunkRing(ring) => ring.shrink_to_fit(),
            Layout::SmallChunks(_) | Layout::BinRing(_) | Layout::Words(_) => {}
        }
    }
}
