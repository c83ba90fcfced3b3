//! Writes through a ring of chunks: when chunk c is requested, chunk c − N must be closed.
//!
//! Nearly always its coder has long since filled it, and the stream is that of the same settings
//! without a ring. So each *slice* of a block is first coded as if there were none, and its requests
//! are then checked against the ring. Only if a chunk may have been unfinished is that work
//! discarded, and the slice coded one symbol at a time.

use super::block::{Block, Rows};
use super::chunk_stream::ChunkStream;
use super::coder::CoderState;
use super::group::CoderGroup;
use super::requests::{CoderOutput, OrderRequests, OrderedRequest};
use crate::Result;
use crate::io::Sink;
use crate::limits::MAX_CODERS;
use crate::mux::settings::ChunkSizes;
use crate::mux::{Coders, LPS, Mux};
use crate::simd::Kernel;
use crate::v2v::encode_table::Bits;
use alloc::{collections::VecDeque, vec::Vec};

/// The symbols of a slice. Longer slices spread the fixed costs, and shorter ones fail less often.
const SLICE: usize = 2048;
/// In a small ring nearly every slice fails. So each failure in a row doubles the number of slices
/// that are not even tried, up to this many.
const MOST_SKIPPED: u32 = 31;
/// Forced closes can add far more bytes than a slice has symbols, so this many go out at once.
const SEND_BYTES: usize = 1 << 16;

/// A chunk in the ring.
#[derive(Clone, Copy)]
struct Slot {
    coder: usize,
    /// Where the chunk ends among its coder's bits.
    end_bit: u64,
}

pub(super) struct ChunkRingWriter {
    coders: Coders,
    sizes: ChunkSizes,
    /// By coder, in bits.
    thresholds: [u32; MAX_CODERS],
    capacity: usize,
    /// The latest chunks, oldest first.
    slots: VecDeque<Slot>,
    stream: ChunkStream,
    /// Its states are the coders' on both paths.
    group: CoderGroup,
    /// The states before the slice that is being tried.
    saved_states: Vec<CoderState>,
    outputs: Vec<CoderOutput>,
    order: Vec<OrderedRequest>,
    /// The slices to skip now, and after the next failure. They change no bytes, so they carry over
    /// from segment to segment.
    skipped: u32,
    back_off: u32,
}

impl ChunkRingWriter {
    pub fn new(coders: &Coders, mux: Mux, slots: u32) -> Self {
        let threshold = |index| coders.get(index).map_or(0, |coder| mux.threshold_of(coder));
        Self {
            coders: coders.clone(),
            sizes: mux.chunk_sizes(),
            thresholds: core::array::from_fn(threshold),
            capacity: slots as usize,
            slots: VecDeque::new(),
            stream: ChunkStream::new(coders.len()),
            group: CoderGroup::new(coders, mux, 0..coders.len()),
            saved_states: Vec::new(),
            outputs: CoderOutput::for_coders(coders.len()),
            order: Vec::new(),
            skipped: 0,
            back_off: 0,
        }
    }

    pub fn clear(&mut self) {
        self.group.clear();
        self.slots.clear();
        self.stream.clear();
    }

    pub fn shrink_to_fit(&mut self) {
        self.slots.shrink_to_fit();
        self.stream.shrink_to_fit();
    }

    /// Returns the bytes sent.
    pub fn write(&mut self, kernel: Kernel, block: &Block, sink: &mut dyn Sink) -> Result<usize> {
        let mut sent = 0;
        for start in (0..block.len).step_by(SLICE) {
            let places = start..block.len.min(start + SLICE);
            if self.skipped > 0 {
                self.skipped -= 1;
            } else if self.try_without_closing(kernel, block.rows_at(places.clone())) {
                self.back_off = 0;
                continue;
            } else {
                (self.skipped, self.back_off) =
                    (self.back_off, MOST_SKIPPED.min(2 * self.back_off + 1));
            }
            sent += self.code_one_by_one(&block.symbols()[places], sink)?;
        }
        if !block.is_last {
            return Ok(sent + self.stream.send_ready(sink)?);
        }
        for coder in 0..self.coders.len() {
            self.complete_word(coder);
            self.pad_to(coder, self.group.states[coder].written_bits().next_multiple_of(8));
        }
        sent += self.stream.finish(sink)?;
        self.clear();
        Ok(sent)
    }

    /// Codes a slice on the block path, or changes nothing and returns `false`.
    fn try_without_closing(&mut self, kernel: Kernel, slice: Rows) -> bool {
        self.saved_states.clone_from(&self.group.states);
        self.group.code(kernel, slice, false, &mut self.outputs);
        let (outputs, order) = (&self.outputs[..], &mut self.order);
        let requested = kernel.run(OrderRequests { outputs, rows: slice.rows.len(), order });
        let old_slots = self.slots.len();
        if !self.add_requested_slots() {
            self.slots.truncate(old_slots);
            self.group.states.copy_from_slice(&self.saved_states);
            return false;
        }
        self.slots.drain(..self.slots.len().saturating_sub(self.capacity));
        self.stream.append(&self.outputs, &self.order, requested);
        true
    }

    /// Adds a slot for each chunk in `order`, and removes none. It returns `false` at the first
    /// that cannot be shown to displace a finished chunk.
    fn add_requested_slots(&mut self) -> bool {
        // By coder: its chunks' bytes, and a lower bound on its written bits, as of this request.
        let (mut requested, mut written) = ([0; MAX_CODERS], [0; MAX_CODERS]);
        for (coder, state) in self.saved_states.iter().enumerate() {
            (requested[coder], written[coder]) = (state.requested_bytes, state.written_bits());
        }
        for request in &self.order {
            let (coder, end) =
                (request.coder(), requested[request.coder()] + request.bytes() as u64);
            while requested[coder] < end {
                // The coder asks for this chunk because it holds fewer bits than its threshold.
                let least =
                    (8 * requested[coder] + 1).saturating_sub(self.thresholds[coder].into());
                written[coder] = written[coder].max(least);
                if let Some(oldest) = self.slots.len().checked_sub(self.capacity) {
                    let Slot { coder: owner, end_bit } = self.slots[oldest];
                    if written[owner % MAX_CODERS] < end_bit {
                        return false;
                    }
                }
                requested[coder] += self.sizes.after(requested[coder]) as u64;
                self.slots.push_back(Slot { coder, end_bit: 8 * requested[coder] });
            }
        }
        true
    }

    /// The format's rule, word for word. It returns the bytes sent.
    fn code_one_by_one(&mut self, symbols: &[u8], sink: &mut dyn Sink) -> Result<usize> {
        let mut sent = 0;
        for &symbol in symbols {
            let coder = usize::from(symbol) % MAX_CODERS;
            // Inside a word this never holds, as nothing is written between its bins.
            while self.group.states[coder].is_below(self.thresholds[coder]) {
                if self.request_chunk(coder) && self.stream.unsent_bytes() >= SEND_BYTES {
                    self.store_all_bytes();
                    sent += self.stream.send_ready(sink)?;
                }
            }
            let position = &mut self.group.states[coder].position;
            let edge = self.coders[coder].encode.edges[position.node][usize::from(symbol >= LPS)];
            position.node = usize::from(edge.next);
            // Whether the word ends is unpredictable, so one that goes on writes 0 bits.
            let keep = 0u32.wrapping_sub(u32::from(edge.next == 0));
            self.put(
                coder,
                Bits { value: edge.word.value & keep, len: edge.word.len & keep as u8 },
            );
        }
        self.store_all_bytes();
        Ok(sent)
    }

    /// Returns whether that forced another chunk to close.
    #[inline]
    fn request_chunk(&mut self, coder: usize) -> bool {
        let displaced =
            if self.slots.len() == self.capacity { self.slots.pop_front() } else { None };
        let unfinished =
            displaced.filter(|slot| self.group.states[slot.coder].written_bits() < slot.end_bit);
        if let Some(slot) = unfinished {
            self.complete_word(slot.coder);
            self.pad_to(slot.coder, slot.end_bit);
        }
        let requested = &mut self.group.states[coder].requested_bytes;
        let size = self.sizes.after(*requested);
        *requested += size as u64;
        self.slots.push_back(Slot { coder, end_bit: 8 * *requested });
        self.stream.reserve(coder, size);
        unfinished.is_some()
    }

    fn complete_word(&mut self, coder: usize) {
        let node = core::mem::take(&mut self.group.states[coder].position.node);
        if node != 0 {
            self.put(coder, self.coders[coder].encode.completions[node]);
        }
    }

    /// Writes zeros up to `end_bit`, if the coder is not yet there, and stores its whole bytes.
    fn pad_to(&mut self, coder: usize, end_bit: u64) {
        while let missing @ 1.. = end_bit.saturating_sub(self.group.states[coder].written_bits()) {
            self.put(coder, Bits { value: 0, len: missing.min(32) as u8 });
        }
        self.store_bytes(coder);
    }

    /// Writes up to 32 bits. They gather in the coder's packer, since a test for each whole byte
    /// would be mispredicted far more often.
    #[inline(always)]
    fn put(&mut self, coder: usize, bits: Bits) {
        let packer = &mut self.group.states[coder].position.packer;
        packer.partial |= u64::from(bits.value) << packer.position;
        packer.position += usize::from(bits.len);
        if packer.position >= 32 {
            self.store_bytes(coder);
        }
    }

    fn store_all_bytes(&mut self) {
        (0..self.coders.len()).for_each(|coder| self.store_bytes(coder));
    }

    /// Moves the packer's whole bytes into the coder's chunks, in which the threshold left room.
    fn store_bytes(&mut self, coder: usize) {
        let state = &mut self.group.states[coder];
        let packer = &mut state.position.packer;
        let count = packer.take_bytes();
        for _ in 0..count {
            self.stream.fill_byte(coder, packer.partial as u8);
            packer.partial >>= 8;
        }
        state.written_bytes += count as u64;
    }
}
