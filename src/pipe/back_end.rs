//! The encoder's back end, which turns blocks of symbols into bytes.
//!
//! [`Inline`] does that on the caller's thread. Workers share the same work out as several
//! [`Stage`]s, so both run the same code and write the same bytes.

use super::Preset;
use crate::Result;
use crate::io::Sink;
use crate::mux::write::{Block, CoderGroup, CoderOutput, Writer, has_two_stages};
use crate::simd::Kernel;
use alloc::{collections::VecDeque, vec::Vec};

/// The lengths of the segments that are written and not yet reported.
pub(super) type Lengths = VecDeque<usize>;

pub(super) trait BackEnd: Send + Sync {
    /// Takes a closed block. `is_awaited` says that the caller will do nothing but wait for it.
    fn submit(
        &mut self,
        kernel: Kernel,
        block: &Block,
        is_awaited: bool,
        sink: &mut dyn Sink,
        lengths: &mut Lengths,
    ) -> Result<()>;

    /// Waits until one more block is written. It returns `false` if none is under way.
    fn wait(&mut self, _sink: &mut dyn Sink, _lengths: &mut Lengths) -> Result<bool> {
        Ok(false)
    }

    /// Drops all that is unfinished.
    fn clear(&mut self);

    /// Frees what the buffers keep from earlier segments.
    fn shrink_to_fit(&mut self);
}

/// One thread's part of the work on a block: some of the coders, and in the last stage the writer.
pub(super) struct Stage {
    coders: Option<CoderGroup>,
    writer: Option<Writer>,
}

impl Stage {
    /// Stage `index` of `count`.
    pub fn new(preset: &Preset, index: usize, count: usize) -> Self {
        let (coders, mux) = (preset.coders(), preset.mux());
        let members = (index..coders.len()).step_by(count);
        Self {
            coders: has_two_stages(mux).then(|| CoderGroup::new(coders, mux, members)),
            writer: (index + 1 == count).then(|| Writer::new(coders, mux)),
        }
    }

    /// Returns the segment's length, if this stage writes its end.
    pub fn run(
        &mut self,
        kernel: Kernel,
        block: &Block,
        outputs: &mut [CoderOutput],
        sink: &mut dyn Sink,
    ) -> Result<Option<usize>> {
        if let Some(coders) = &mut self.coders {
            coders.code(kernel, block.rows(), block.is_last, outputs);
        }
        self.writer.as_mut().map_or(Ok(None), |writer| writer.write(kernel, block, outputs, sink))
    }

    /// Saves repeating the work that all coders share, when one thread runs this stage on the
    /// block that `earlier` has just had.
    #[cfg(feature = "threads")]
    pub fn follow(&mut self, earlier: &mut Self) {
        if let (Some(coders), Some(earlier)) = (&mut self.coders, &mut earlier.coders) {
            coders.follow(earlier);
        }
    }

    pub fn clear(&mut self) {
        self.coders.iter_mut().for_each(CoderGroup::clear);
        self.writer.iter_mut().for_each(Writer::clear);
    }

    pub fn shrink_to_fit(&mut self) {
        self.writer.iter_mut().for_each(Writer::shrink_to_fit);
    }
}

/// Does all the work on the caller's thread.
pub(super) struct Inline {
    stage: Stage,
    outputs: Vec<CoderOutput>,
}

impl Inline {
    pub fn new(preset: &Preset) -> Self {
        let outputs = CoderOutput::for_coders(preset.coders().len());
        Self { stage: Stage::new(preset, 0, 1), outputs }
    }
}

impl BackEnd for Inline {
    fn submit(
        &mut self,
        kernel: Kernel,
        block: &Block,
        _is_awaited: bool,
        sink: &mut dyn Sink,
        lengths: &mut Lengths,
    ) -> Result<()> {
        lengths.extend(self.stage.run(kernel, block, &mut self.outputs, sink)?);
        Ok(())
    }

    fn clear(&mut self) {
        self.stage.clear();
    }

    fn shrink_to_fit(&mut self) {
        self.stage.shrink_to_fit();
    }
}
