//! The coders that one thread runs, and the checkpoints of a ring of bins.
//!
//! That ring has a *checkpoint* after each period of bins, at which a coder that has requested no
//! chunk in the period restarts. To decide that, a coder must stop there. But one with many bins in
//! the period cannot have done without a chunk, so only the rare coders ever stop.

use super::block::Rows;
use super::coder::{BlockCoder, ChunkRule, CoderState, Scratch};
use super::coder_bins::{CoderBins, Gather};
use super::requests::CoderOutput;
use crate::mux::{Coders, Mux, MuxKind};
use crate::simd::{Job, Kernel, Simd};
use alloc::{boxed::Box, vec, vec::Vec};

pub(crate) struct CoderGroup {
    coders: Coders,
    mux: Mux,
    /// The indices of the coders that this group runs.
    members: Vec<usize>,
    /// By coder.
    pub(super) states: Vec<CoderState>,
    /// The symbols up to the next checkpoint, or [`NEVER`].
    to_checkpoint: usize,
    buffers: Box<(CoderBins, Scratch)>,
    /// Whether `buffers` already have what all coders share of the next block.
    is_block_started: bool,
}

/// The period without a ring of bins: no block is as long.
const NEVER: usize = usize::MAX / 2;

impl CoderGroup {
    pub fn new(coders: &Coders, mux: Mux, members: impl Iterator<Item = usize>) -> Self {
        Self {
            coders: coders.clone(),
            mux,
            members: members.collect(),
            states: vec![CoderState::START; coders.len()],
            to_checkpoint: period_of(mux),
            buffers: Box::new((CoderBins::new(coders.len()), Scratch::new())),
            is_block_started: false,
        }
    }

    /// Takes over the shared work on the block that `earlier` has just coded, and that this group
    /// must code next.
    #[cfg(feature = "threads")]
    pub fn follow(&mut self, earlier: &mut Self) {
        core::mem::swap(&mut self.buffers, &mut earlier.buffers);
        self.is_block_started = true;
    }

    /// Fills its coders' entries of `outputs`.
    pub fn code(
        &mut self,
        kernel: Kernel,
        block: Rows,
        is_last: bool,
        outputs: &mut [CoderOutput],
    ) {
        kernel.run(CodeBlock { group: self, kernel, block, is_last, outputs });
        self.to_checkpoint = match self.mux.bin_ring() {
            Some(_) if !is_last && block.len < self.to_checkpoint => self.to_checkpoint - block.len,
            Some(period) if !is_last => {
                period as usize - (block.len - self.to_checkpoint) % period as usize
            }
            _ => period_of(self.mux),
        };
    }

    /// Drops an unfinished segment.
    pub fn clear(&mut self) {
        self.states.fill(CoderState::START);
        self.to_checkpoint = period_of(self.mux);
    }
}

fn period_of(mux: Mux) -> usize {
    mux.bin_ring().map_or(NEVER, |period| period as usize)
}

struct CodeBlock<'a> {
    group: &'a mut CoderGroup,
    kernel: Kernel,
    block: Rows<'a>,
    is_last: bool,
    outputs: &'a mut [CoderOutput],
}

impl Job for CodeBlock<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, simd: impl Simd) {
        let Self { group, kernel, block, is_last, outputs } = self;
        let (mux, (bins, scratch)) = (group.mux, &mut *group.buffers);
        if !core::mem::take(&mut group.is_block_started) {
            bins.start_block(simd, block);
        }
        for &index in &group.members {
            let (coder, state) = (&group.coders[index], &mut group.states[index]);
            let chunks = (mux.kind() == MuxKind::Chunked).then(|| ChunkRule {
                sizes: mux.chunk_sizes(),
                threshold: mux.threshold_of(coder),
            });
            match chunks {
                Some(_) => kernel.run(Gather::<true> { bins, block, coder: index as u8 }),
                None => kernel.run(Gather::<false> { bins, block, coder: index as u8 }),
            }
            let output = &mut outputs[index];
            output.clear();
            let mut block_coder = BlockCoder { kernel, coder, chunks, state, scratch, output };

            let most_idle_bins = coder.most_bins_without_chunk(mux.chunk_bits()) as isize;
            let (mut checkpoint, mut coded) = (group.to_checkpoint, 0);
            loop {
                let mut stop = None;
                while stop.is_none() && checkpoint <= block.len {
                    let bin = bins.count_before(block, checkpoint);
                    if bin as isize - block_coder.state.period_start > most_idle_bins {
                        block_coder.state.period_start = bin as isize;
                    } else {
                        stop = Some(bin);
                    }
                    checkpoint += period_of(mux);
                }
                block_coder.code(simd, &bins.packed, coded..stop.unwrap_or(bins.count));
                let Some(bin) = stop else { break };
                block_coder.pass_checkpoint(bin);
                coded = bin;
            }
            if is_last {
                block_coder.end_segment(bins.count);
            } else {
                block_coder.end_block(bins.count);
            }
            if chunks.is_some() {
                bins.locate(simd, &mut output.requests);
            }
        }
    }
}
