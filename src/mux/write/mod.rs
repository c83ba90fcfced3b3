//! From blocks of symbols to bytes.
//!
//! Chunks and partitions take two stages, which can run on different threads:
//!
//! 1. A [`CoderGroup`] runs its coders over a block, one after another. Each leaves its code bytes
//!    and its chunk requests in a [`CoderOutput`].
//! 2. The [`Writer`] puts those bytes in stream order, and sends on what is final.
//!
//! A ring of bins needs nothing more, since each coder can tell alone when it must close. A ring
//! of chunks closes one coder's chunk at another's request, so it runs both stages itself.
//! Interleaved words have only the second stage, which takes one symbol at a time.

mod block;
mod buffer;
mod chunk_ring;
mod chunk_stream;
mod coder;
mod coder_bins;
mod group;
mod interleaved;
mod partitions;
mod requests;
mod stride_log;

pub(crate) use block::{BLOCK, Block};
pub(crate) use group::CoderGroup;
pub(crate) use requests::CoderOutput;

use super::{Coders, Mux, MuxKind};
use crate::Result;
use crate::io::Sink;
use crate::simd::Kernel;
use alloc::boxed::Box;
use chunk_ring::ChunkRingWriter;
use chunk_stream::ChunkWriter;
use interleaved::Interleaver;
use partitions::PartitionWriter;

/// Whether a [`CoderGroup`] must code each block before the [`Writer`] gets it.
pub(crate) fn has_two_stages(mux: Mux) -> bool {
    mux.kind() != MuxKind::Interleaved && mux.ring().is_none()
}

/// The last stage of an encoder.
pub(crate) struct Writer {
    layout: Layout,
    /// The bytes of this segment that are sent. On a 32-bit target it stops at `usize::MAX`.
    segment_bytes: usize,
}

enum Layout {
    Chunks(ChunkWriter),
    ChunkRing(Box<ChunkRingWriter>),
    Partitions(PartitionWriter),
    Words(Box<Interleaver>),
}

impl Writer {
    pub fn new(coders: &Coders, mux: Mux) -> Self {
        let layout = match (mux.kind(), mux.ring()) {
            (MuxKind::Chunked, None) => Layout::Chunks(ChunkWriter::new(coders.len(), mux)),
            (MuxKind::Chunked, Some(slots)) => {
                Layout::ChunkRing(Box::new(ChunkRingWriter::new(coders, mux, slots)))
            }
            (MuxKind::Partitioned, _) => Layout::Partitions(PartitionWriter::new(coders.len())),
            (MuxKind::Interleaved, ring) => Layout::Words(Box::new(Interleaver::new(coders, ring))),
        };
        Self { layout, segment_bytes: 0 }
    }

    /// Takes a block with what the first stage made of it. It returns the segment's length if the
    /// block ends it.
    pub fn write(
        &mut self,
        kernel: Kernel,
        block: &Block,
        outputs: &[CoderOutput],
        sink: &mut dyn Sink,
    ) -> Result<Option<usize>> {
        let sent = match &mut self.layout {
            Layout::Chunks(chunks) => chunks.write(kernel, block, outputs, sink),
            Layout::ChunkRing(ring) => ring.write(kernel, block, sink),
            Layout::Partitions(partitions) => partitions.write(block, outputs, sink),
            Layout::Words(interleaver) => interleaver.write(block, sink),
        }?;
        self.segment_bytes = self.segment_bytes.saturating_add(sent);
        Ok(block.is_last.then(|| core::mem::take(&mut self.segment_bytes)))
    }

    /// Drops an unfinished segment.
    pub fn clear(&mut self) {
        self.segment_bytes = 0;
        match &mut self.layout {
            Layout::Chunks(chunks) => chunks.clear(),
            Layout::ChunkRing(ring) => ring.clear(),
            Layout::Partitions(partitions) => partitions.clear(),
            Layout::Words(interleaver) => interleaver.clear(),
        }
    }

    /// Frees what the buffers keep from earlier segments.
    pub fn shrink_to_fit(&mut self) {
        match &mut self.layout {
            Layout::Chunks(chunks) => chunks.shrink_to_fit(),
            Layout::ChunkRing(ring) => ring.shrink_to_fit(),
            Layout::Partitions(partitions) => partitions.shrink_to_fit(),
            Layout::Words(interleaver) => interleaver.shrink_to_fit(),
        }
    }
}
