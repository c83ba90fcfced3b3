//! Tasks for the decoder's workers. A task takes a copy of a *span*, a stretch of one coder's bits
//! that is sure to be needed, and decodes it while the caller still uses earlier bins.

use super::code_buffer::CodeBuffer;
use super::span::{DecodeSpan, Span, room_for};
use crate::Result;
use crate::bits::Packer;
use crate::mux::Coder;
use crate::simd::Kernel;
use alloc::{borrow::ToOwned, vec::Vec};
use core::ops::Range;

/// The bins at which a task stops, and the most code bits that it takes along.
const TASK_BINS: usize = 1 << 17;
/// Fewer code bits are decoded sooner than they are handed over.
pub(super) const LEAST_TASK_BITS: u32 = 1 << 13;

/// A span with its own copy of the code bits, and the bins that come of it.
pub(crate) struct SpanTask {
    pub coder: usize,
    pub kernel: Kernel,
    code: Vec<u8>,
    span: Span,
    pub(super) bins: Vec<u8>,
    /// Those of `bins` that are decoded and not yet copied out.
    pub unread: Range<usize>,
    /// The code bits that they took.
    pub(super) bit_count: usize,
}

/// Runs tasks elsewhere, at most one at a time for each coder.
pub(crate) trait SpanWorkers: Send + Sync {
    /// Fails if the workers are not in this process.
    fn check(&self) -> Result<()>;
    fn submit(&mut self, task: SpanTask) -> Result<()>;
    /// Waits for the task that was submitted for `coder`.
    fn collect(&mut self, coder: usize) -> Result<SpanTask>;
}

impl SpanTask {
    pub fn new(coder: usize) -> Self {
        let (code, span, bins) = Default::default();
        Self { coder, kernel: Kernel::PORTABLE, code, span, bins, unread: 0..0, bit_count: 0 }
    }

    /// Takes the words that start within the next `reach` bits of `code`, or the first of them.
    pub(super) fn load(&mut self, kernel: Kernel, code: &CodeBuffer, reach: u64) {
        let (bytes, span) = code.span(reach, TASK_BINS);
        bytes.clone_into(&mut self.code);
        (self.kernel, self.span) = (kernel, span);
    }

    #[cfg_attr(not(feature = "threads"), allow(dead_code))]
    pub fn run(&mut self, coders: &[Coder]) {
        self.bins.resize(room_for(TASK_BINS), 0);
        let (position, packer) = self.kernel.run(DecodeSpan {
            table: &coders[self.coder].decode,
            code: &self.code,
            span: self.span,
            bins: &mut self.bins,
            packer: Packer::default(),
            goal: TASK_BINS,
        });
        (self.bit_count, self.unread) = (position - self.span.position, 0..packer.position);
    }
}
