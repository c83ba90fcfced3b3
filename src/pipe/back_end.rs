//! What an encoder does with a full block, on its own thread or on workers.

use super::Preset;
use crate::Result;
use crate::io::Sink;
use crate::mux::write::{Block, LaneSet, Share, Writer, new_shares};
use crate::simd::Kernel;
use alloc::{collections::VecDeque, vec::Vec};

/// The lengths of the segments that are written and not yet reported.
pub(super) type Lengths = VecDeque<usize>;

pub(super) trait BackEnd: Send + Sync {
    /// Takes a closed block.
    fn submit(
        &mut self,
        kernel: Kernel,
        block: &Block,
        sink: &mut dyn Sink,
        lengths: &mut Lengths,
    ) -> Result<()>;

    /// Waits until one more block is written. It returns `false` if none is under way.
    fn wait(&mut self, _sink: &mut dyn Sink, _lengths: &mut Lengths) -> Result<bool> {
        Ok(false)
    }

    /// Drops all that is unfinished.
    fn clear(&mut self);
}

pub(super) struct Inline {
    lanes: LaneSet,
    shares: Vec<Share>,
    writer: Writer,
}

impl Inline {
    pub fn new(preset: &Preset) -> Self {
        let (coders, mux) = (preset.coders(), preset.mux());
        let lanes = LaneSet::new(coders, mux, |_| true);
        Self { lanes, shares: new_shares(coders), writer: Writer::new(coders, mux) }
    }
}

impl BackEnd for Inline {
    fn submit(
        &mut self,
        kernel: Kernel,
        block: &Block,
        sink: &mut dyn Sink,
        lengths: &mut Lengths,
    ) -> Result<()> {
        self.lanes.code(kernel, block, &mut self.shares);
        lengths.extend(self.writer.write(kernel, block, &self.shares, sink)?);
        Ok(())
    }

    fn clear(&mut self) {
        self.lanes.clear();
        self.writer.clear();
    }
}
