//! One coder's work on a block: code its bins, and find where the decoder will request its chunks.
//!
//! Each chunk has a *trigger* among the coder's bits. On demand it is the chunk's first bit, and
//! the request comes at the first bin of the word that holds it. With a threshold of t bits, the
//! decoder runs short once it has used the bit that lies t before the chunk. That bit is then the
//! trigger, and the request comes at the first bin of the next word.

use super::coder_bins::PackedBins;
use super::requests::{ChunkRequest, CoderOutput};
use super::stride_log::{CodePosition, CodeStrides, MAX_CODE_BYTES, StrideLog};
use crate::bits::{Packer, SLACK, store};
use crate::mux::Coder;
use crate::mux::settings::{ChunkSizes, SMALL_CHUNK_BITS};
use crate::simd::{Kernel, Simd};
use alloc::{vec, vec::Vec};
use core::ops::Range;

/// How a coder takes chunks.
#[derive(Clone, Copy)]
pub(super) struct ChunkRule {
    pub sizes: ChunkSizes,
    /// In bits, or 0 for chunks on demand.
    pub threshold: u32,
}

/// All that a coder carries from one block to the next.
///
/// Its bins are counted from its first in the current block, so earlier ones are negative.
#[derive(Clone, Copy, Debug)]
pub(super) struct CoderState {
    /// The packer holds only the bits of the unfinished byte.
    pub position: CodePosition,
    /// The whole code bytes so far, and the size of all chunks requested so far.
    pub written_bytes: u64,
    pub requested_bytes: u64,
    /// The bin of the latest request.
    latest_request: isize,
    /// With a ring of bins: the first bin since the latest checkpoint.
    pub period_start: isize,
}

impl CoderState {
    pub const START: Self = Self {
        position: CodePosition { node: 0, packer: Packer { partial: 0, position: 0 } },
        written_bytes: 0,
        requested_bytes: 0,
        latest_request: isize::MIN,
        period_start: 0,
    };

    /// The bits of all finished words.
    #[inline(always)]
    pub fn written_bits(&self) -> u64 {
        8 * self.written_bytes + self.position.packer.position as u64
    }

    /// Whether the decoder would take a chunk before the next word, to hold `threshold` bits.
    #[inline(always)]
    pub fn is_below(&self, threshold: u32) -> bool {
        8 * self.requested_bytes < self.written_bits() + u64::from(threshold)
    }
}

/// Buffers that the coders use in turn.
pub(super) struct Scratch {
    /// Bins that do not start the block, moved to the start of a byte.
    moved_bins: PackedBins,
    code: Vec<u8>,
    log: StrideLog,
}

impl Scratch {
    pub fn new() -> Self {
        Self {
            moved_bins: [0; _],
            code: vec![0; MAX_CODE_BYTES + 2 * SLACK],
            log: StrideLog::new(),
        }
    }
}

/// A coder at work on one block.
pub(super) struct BlockCoder<'a> {
    pub kernel: Kernel,
    pub coder: &'a Coder,
    /// `None` for partitions.
    pub chunks: Option<ChunkRule>,
    pub state: &'a mut CoderState,
    pub scratch: &'a mut Scratch,
    pub output: &'a mut CoderOutput,
}

impl BlockCoder<'_> {
    /// Codes the next bins, `range` of `packed`.
    #[inline(always)]
    pub fn code(&mut self, simd: impl Simd, packed: &PackedBins, range: Range<usize>) {
        if range.is_empty() {
            return;
        }
        let Self { kernel, coder, chunks, state, scratch, output } = self;
        let Scratch { moved_bins, code, log } = &mut **scratch;
        let (table, first_bin, end_bin) = (&coder.encode, range.start as isize, range.end as isize);
        if let Some(rule) = chunks {
            while state.is_below(rule.threshold) {
                let bytes = rule.sizes.after(state.requested_bytes);
                output.request(first_bin, state.latest_request, bytes as u32);
                state.requested_bytes += bytes as u64;
                state.latest_request = first_bin;
            }
        }
        let is_after = chunks.is_some_and(|rule| rule.threshold > 0);
        if coder.decode.is_identity() {
            // Each bin is a word and its own bit.
            let first_bit = state.position.packer.position;
            state.position.packer.copy(code, packed, range);
            let bin_of = |bit| first_bin + (bit + usize::from(is_after) - first_bit) as isize;
            request_chunks(*chunks, state, output, end_bin, bin_of);
        } else {
            let (from, count) = (state.position, range.len());
            let bins = if range.start == 0 {
                packed
            } else {
                Packer::default().copy(moved_bins, packed, range);
                &*moved_bins
            };
            state.position = match chunks {
                Some(_) => kernel.run(CodeStrides::<true> { table, from, bins, count, code, log }),
                None => kernel.run(CodeStrides::<false> { table, from, bins, count, code, log }),
            };
            request_chunks(
                *chunks,
                state,
                output,
                end_bin,
                #[inline(always)]
                |bit| first_bin + log.word_edge(simd, table, bins, bit, is_after),
            );
        }
        self.hand_over_bytes();
    }

    /// Passes a checkpoint of the ring of bins. It lies just before `bin`, and all earlier bins are
    /// coded.
    pub fn pass_checkpoint(&mut self, bin: usize) {
        if !self.has_request_in_period(bin) {
            self.close(bin);
            let padding = (self.state.requested_bytes - self.state.written_bytes) as usize;
            self.output.push_code(&[0; SMALL_CHUNK_BITS as usize / 8 + SLACK], padding);
            *self.state = CoderState::START;
        }
        self.state.period_start = bin as isize;
    }

    fn has_request_in_period(&self, bin: usize) -> bool {
        let state = &*self.state;
        // A word that is still open may be one too. If even its shortest codeword overruns the
        // chunks, it surely is. If not, the restart that follows makes sure that it is none.
        let open_word_overruns = self.open_word_start(bin) >= Some(state.period_start) && {
            let shortest = self.coder.encode.completions[state.position.node];
            state.written_bits() + u64::from(shortest.len) > 8 * state.requested_bytes
        };
        state.latest_request >= state.period_start || open_word_overruns
    }

    /// The first bin of the open word, if the bins before `bin` are coded.
    fn open_word_start(&self, bin: usize) -> Option<isize> {
        let node = self.state.position.node;
        (node != 0).then(|| bin as isize - self.coder.encode.depths[node] as isize)
    }

    /// Completes the open word, and fills up the last byte.
    fn close(&mut self, bin: usize) {
        let (open_word_start, code) = (self.open_word_start(bin), &mut self.scratch.code);
        let CodePosition { node, packer } = &mut self.state.position;
        store(code, 0, packer.partial);
        if let Some(start) = open_word_start {
            let word = self.coder.encode.completions[core::mem::take(node)];
            packer.put(code, word.value.into(), word.len.into());
            // A threshold has already made room for any word.
            let on_demand = self.chunks.filter(|rule| rule.threshold == 0);
            request_chunks(on_demand, self.state, self.output, bin as isize, |_| start);
        }
        let packer = &mut self.state.position.packer;
        *packer = Packer { partial: 0, position: packer.position.next_multiple_of(8) };
        self.hand_over_bytes();
    }

    /// Ends the segment after `count` bins of the block.
    pub fn end_segment(&mut self, count: usize) {
        self.close(count);
        *self.state = CoderState::START;
    }

    /// Ends a block of `count` bins that is not the segment's last.
    pub fn end_block(&mut self, count: usize) {
        if self.chunks.is_some_and(|rule| rule.threshold == 0) {
            match self.open_word_start(count) {
                Some(..0) => self.output.keeps_open_word = true,
                Some(start) => {
                    self.output.requests.push(ChunkRequest { at: start as u32, bytes: 0 })
                }
                None => {}
            }
        }
        // Without a ring nothing moves these forward, and how far back they lie does not matter.
        self.state.latest_request = self.state.latest_request.saturating_sub(count as isize);
        self.state.period_start = self.state.period_start.saturating_sub(count as isize);
    }

    #[inline(always)]
    fn hand_over_bytes(&mut self) {
        let count = self.state.position.packer.take_bytes();
        self.output.push_code(&self.scratch.code, count);
        self.state.written_bytes += count as u64;
    }
}

/// Requests the chunks whose triggers lie among the bits just coded. `bin_of` gives the bin of the
/// request for a trigger, which is counted from the first byte that is not handed over.
#[inline(always)]
fn request_chunks(
    rule: Option<ChunkRule>,
    state: &mut CoderState,
    output: &mut CoderOutput,
    end_bin: isize,
    bin_of: impl Fn(usize) -> isize,
) {
    let Some(ChunkRule { sizes, threshold }) = rule else { return };
    let (mut requested, mut latest) = (state.requested_bytes, state.latest_request);
    let mut trigger = 8 * (requested - state.written_bytes) as usize - threshold as usize;
    while trigger < state.position.packer.position {
        let (bin, bytes) = (bin_of(trigger), sizes.after(requested));
        if bin == end_bin {
            // With a threshold, the request is that of a word that has not begun and may never.
            break;
        }
        output.request(bin, latest, bytes as u32);
        (requested, trigger, latest) = (requested + bytes as u64, trigger + 8 * bytes, bin);
    }
    (state.requested_bytes, state.latest_request) = (requested, latest);
}
