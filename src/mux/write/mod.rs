//! From blocks of symbols to bytes.
//!
//! Chunks without a ring, and partitions, take two stages that can run on different threads: each
//! coder's [`Lane`] codes its share of a block, and the joiner puts the shares in order. Rings and
//! interleaved words depend on the order of all bins, so they take one symbol at a time.

mod block;
mod chunk_ring;
mod interleaved;
mod joiner;
mod lane;
mod marks;

pub(crate) use block::{BLOCK, Block};
pub(crate) use lane::{LaneSet, Share};

use super::{Coders, Mux, MuxKind};
use crate::Result;
use crate::io::Sink;
use crate::simd::Kernel;
use alloc::vec::Vec;
use chunk_ring::ChunkRing;
use interleaved::Interleaver;
use joiner::Joiner;

/// The last stage of an encoder.
pub(crate) struct Writer {
    order: Order,
    segment_bytes: usize,
}

enum Order {
    Shares(Joiner),
    Words(Interleaver),
    Ring(ChunkRing),
}

/// Whether lanes code the blocks before the [`Writer`] gets them.
pub(crate) fn has_lanes(mux: Mux) -> bool {
    mux.kind() != MuxKind::Interleaved && mux.ring().is_none()
}

/// Room for what the lanes make of one block.
pub(crate) fn new_shares(coders: &Coders) -> Vec<Share> {
    coders.iter().map(|_| Share::default()).collect()
}

impl Writer {
    pub fn new(coders: &Coders, mux: Mux) -> Self {
        let order = match (mux.kind(), mux.ring()) {
            (MuxKind::Interleaved, ring) => Order::Words(Interleaver::new(coders, ring)),
            (_, Some(slots)) => Order::Ring(ChunkRing::new(coders, mux, slots)),
            (kind, None) => Order::Shares(Joiner::new(coders.len(), kind)),
        };
        Self { order, segment_bytes: 0 }
    }

    /// Takes a block, and returns the segment's length if the block ends it.
    pub fn write(
        &mut self,
        kernel: Kernel,
        block: &Block,
        shares: &[Share],
        sink: &mut dyn Sink,
    ) -> Result<Option<usize>> {
        let written = match &mut self.order {
            Order::Shares(joiner) => joiner.write(kernel, block, shares, sink),
            Order::Words(interleaver) => interleaver.write(block, sink),
            Order::Ring(ring) => ring.write(block, sink),
        }?;
        sink.settle()?;
        self.segment_bytes = self.segment_bytes.saturating_add(written);
        Ok(block.is_last.then(|| core::mem::take(&mut self.segment_bytes)))
    }

    /// Drops an unfinished segment.
    pub fn clear(&mut self) {
        self.segment_bytes = 0;
        match &mut self.order {
            Order::Shares(joiner) => joiner.clear(),
            Order::Words(interleaver) => interleaver.clear(),
            Order::Ring(ring) => ring.clear(),
        }
    }
}
