//! Spans that another thread decodes before they are needed.

use super::backlog::Backlog;
use super::span::{DecodeSpan, Span, room_for};
use crate::Result;
use crate::bits::{Packer, SLACK};
use crate::mux::Coder;
use crate::simd::Kernel;
use alloc::vec::Vec;

/// The bins at which a task stops, and the most code bits that it takes along.
const TASK_BINS: usize = 1 << 17;
/// Fewer code bits are decoded sooner than they are handed over.
pub(super) const LEAST_TASK_BITS: usize = 1 << 13;

/// A span with its own copy of the code bits, and the bins that come of it.
#[derive(Default)]
pub(crate) struct Task {
    pub coder: usize,
    code: Vec<u8>,
    span: Span,
    pub(super) bins: Vec<u8>,
    pub(super) bin_count: usize,
    pub(super) bit_count: usize,
}

/// Runs tasks elsewhere, at most one at a time for each coder.
pub(crate) trait Helper: Send + Sync {
    fn submit(&mut self, task: Task) -> Result<()>;
    fn collect(&mut self, coder: usize) -> Result<Task>;
}

impl Task {
    pub(super) fn load(&mut self, coder: usize, backlog: &Backlog, stop: usize) {
        let first = backlog.position / 8;
        let end = backlog.end.min(8 * first + TASK_BINS);
        self.code.clear();
        self.code.extend_from_slice(&backlog.bytes[first..end / 8 + SLACK]);
        let [position, stop, end] = [backlog.position, stop, end].map(|bit| bit - 8 * first);
        (self.coder, self.span) = (coder, Span { position, stop, end });
    }

    #[cfg_attr(not(feature = "threads"), allow(dead_code))]
    pub fn run(&mut self, kernel: Kernel, coders: &[Coder]) {
        self.bins.resize(room_for(TASK_BINS), 0);
        let (position, packer) = kernel.run(DecodeSpan {
            table: &coders[self.coder].decode,
            code: &self.code,
            span: self.span,
            bins: &mut self.bins,
            packer: Packer::default(),
            goal: TASK_BINS,
        });
        (self.bit_count, self.bin_count) = (position - self.span.position, packer.position);
    }
}
