//! Puts chunks in stream order, block by block.
//!
//! A chunk gets its place in the stream when it is requested, which is before its bits exist. So
//! the stream has two kinds of loose ends, a few for each coder:
//!
//! - A *hole* is the part of a chunk that its coder has not yet written. It holds zeros.
//! - An *open word* may or may not need chunks. If it does, they are inserted when it ends.
//!
//! All bytes before the first loose end are final.

use super::block::Block;
use super::buffer::reserve_tightly;
use super::requests::{CoderOutput, OrderRequests, OrderedRequest};
use crate::Result;
use crate::bits::SLACK;
use crate::io::Sink;
use crate::limits::MAX_CODERS;
use crate::mux::Mux;
use crate::simd::Kernel;
use alloc::{collections::VecDeque, vec, vec::Vec};
use core::ops::Range;

#[derive(Clone, Copy)]
struct OpenWord {
    coder: usize,
    /// Where its chunks would go.
    offset: usize,
}

/// The end of a segment's stream. All offsets are into `bytes`.
pub(super) struct ChunkStream {
    bytes: Vec<u8>,
    /// How many of `bytes` are sent.
    sent: usize,
    /// By coder, oldest first. None is empty.
    holes: Vec<VecDeque<Range<usize>>>,
    /// In stream order, which the offsets do not tell if they are equal.
    open_words: Vec<OpenWord>,
}

impl ChunkStream {
    pub fn new(coders: usize) -> Self {
        let (holes, open_words) = (vec![VecDeque::new(); coders], Vec::with_capacity(coders));
        Self { bytes: Vec::new(), sent: 0, holes, open_words }
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.sent = 0;
        self.holes.iter_mut().for_each(VecDeque::clear);
        self.open_words.clear();
    }

    pub fn shrink_to_fit(&mut self) {
        self.bytes.shrink_to_fit();
        self.holes.iter_mut().for_each(VecDeque::shrink_to_fit);
    }

    /// Adds what the coders made of a block. The requests in `order` ask for `requested` bytes.
    pub fn append(&mut self, outputs: &[CoderOutput], order: &[OrderedRequest], requested: usize) {
        self.settle_open_words(outputs);
        // By coder: the code bytes that have no place yet, and then the slack.
        let mut unplaced: [&[u8]; MAX_CODERS] = [&[]; _];
        for (coder, output) in outputs.iter().enumerate() {
            unplaced[coder] = &output.padded_code()[self.fill_holes(coder, output.code())..];
        }
        let mut end = self.bytes.len();
        reserve_tightly(&mut self.bytes, requested + SLACK);
        self.bytes.resize(end + requested + SLACK, 0);
        let bytes = &mut self.bytes[..];
        for request in order {
            let (coder, size) = (request.coder(), request.bytes());
            let code = &mut unplaced[coder];
            if (1..=SLACK).contains(&size) && size + SLACK <= code.len() {
                // A copy of fixed size is one load and store. The next chunk overwrites the excess.
                bytes[end..end + SLACK].copy_from_slice(&code[..SLACK]);
                *code = &code[size..];
            } else if size == 0 {
                self.open_words.push(OpenWord { coder, offset: end });
            } else {
                let written = size.min(code.len() - SLACK);
                bytes[end..end + written].copy_from_slice(&code[..written]);
                *code = &code[written..];
                if written < size {
                    bytes[end + written..end + size].fill(0);
                    self.holes[coder].push_back(end + written..end + size);
                }
            }
            end += size;
        }
        self.bytes.truncate(end);
        debug_assert!(unplaced[..outputs.len()].iter().all(|code| code.len() == SLACK));
    }

    /// Forgets the open words that have ended, and inserts the chunks that they needed.
    ///
    /// That moves the bytes since the word began. One coder's words do not overlap, so no byte
    /// moves more than once for each coder.
    fn settle_open_words(&mut self, outputs: &[CoderOutput]) {
        for index in 0..self.open_words.len() {
            let OpenWord { coder, offset } = self.open_words[index];
            let (size, end) = (outputs[coder].late_bytes as usize, self.bytes.len());
            if size == 0 {
                continue;
            }
            reserve_tightly(&mut self.bytes, size);
            self.bytes.resize(end + size, 0);
            self.bytes.copy_within(offset..end, offset + size);
            self.bytes[offset..offset + size].fill(0);
            for hole in self.holes.iter_mut().flatten().filter(|hole| hole.start >= offset) {
                *hole = hole.start + size..hole.end + size;
            }
            self.open_words[index + 1..].iter_mut().for_each(|later| later.offset += size);
            self.holes[coder].push_back(offset..offset + size);
        }
        self.open_words.retain(|word| outputs[word.coder].keeps_open_word);
    }

    /// Adds a chunk of which nothing is written yet.
    #[inline]
    pub fn reserve(&mut self, coder: usize, size: usize) {
        let start = self.bytes.len();
        match size {
            // Rings often have such chunks, and this spares a call of `memset`.
            1 => self.bytes.push(0),
            _ => self.bytes.resize(start + size, 0),
        }
        self.holes[coder].push_back(start..start + size);
    }

    /// Writes the next byte of a coder that has a hole.
    #[inline(always)]
    pub fn fill_byte(&mut self, coder: usize, byte: u8) {
        let holes = &mut self.holes[coder];
        let hole = holes.front_mut().expect("a chunk is requested before it is written");
        self.bytes[hole.start] = byte;
        hole.start += 1;
        if hole.start == hole.end {
            holes.pop_front();
        }
    }

    /// Writes as much of `code` as the coder's holes take, and returns how much that is.
    fn fill_holes(&mut self, coder: usize, code: &[u8]) -> usize {
        let (holes, mut used) = (&mut self.holes[coder], 0);
        while let Some(hole) = holes.front_mut() {
            let count = hole.len().min(code.len() - used);
            self.bytes[hole.start..][..count].copy_from_slice(&code[used..][..count]);
            (hole.start, used) = (hole.start + count, used + count);
            if hole.start < hole.end {
                break;
            }
            holes.pop_front();
        }
        used
    }

    pub fn unsent_bytes(&self) -> usize {
        self.bytes.len() - self.sent
    }

    /// Sends all bytes that are final, and returns their number.
    pub fn send_ready(&mut self, sink: &mut dyn Sink) -> Result<usize> {
        let holes = self.holes.iter().filter_map(|holes| Some(holes.front()?.start));
        let loose_ends = holes.chain(self.open_words.first().map(|word| word.offset));
        let ready = self.sent..loose_ends.min().unwrap_or(self.bytes.len());
        sink.send(&self.bytes[ready.clone()])?;
        self.sent = ready.end;
        // Moving the rest down only when it is the smaller part keeps the time linear.
        if self.sent >= self.unsent_bytes() {
            let sent = core::mem::take(&mut self.sent);
            self.bytes.drain(..sent);
            for hole in self.holes.iter_mut().flatten() {
                *hole = hole.start - sent..hole.end - sent;
            }
            self.open_words.iter_mut().for_each(|word| word.offset -= sent);
        }
        Ok(ready.len())
    }

    /// Sends the rest of the segment, and returns its size. Holes go out as padding.
    pub fn finish(&mut self, sink: &mut dyn Sink) -> Result<usize> {
        debug_assert!(self.open_words.is_empty());
        let size = self.unsent_bytes();
        sink.send(&self.bytes[self.sent..])?;
        self.clear();
        Ok(size)
    }
}

/// Writes chunks without a ring, or with a ring of bins.
pub(super) struct ChunkWriter {
    stream: ChunkStream,
    order: Vec<OrderedRequest>,
    /// Without a ring an open word may hold up any amount. So nothing is promised early, and in
    /// return an abandoned segment leaves no trace in the output.
    sends_early: bool,
}

impl ChunkWriter {
    pub fn new(coders: usize, mux: Mux) -> Self {
        let sends_early = mux.bin_ring().is_some();
        Self { stream: ChunkStream::new(coders), order: Vec::new(), sends_early }
    }

    pub fn clear(&mut self) {
        self.stream.clear();
    }

    pub fn shrink_to_fit(&mut self) {
        self.stream.shrink_to_fit();
    }

    /// Returns the bytes sent.
    pub fn write(
        &mut self,
        kernel: Kernel,
        block: &Block,
        outputs: &[CoderOutput],
        sink: &mut dyn Sink,
    ) -> Result<usize> {
        let rows = block.rows().rows.len();
        let requested = kernel.run(OrderRequests { outputs, rows, order: &mut self.order });
        self.stream.append(outputs, &self.order, requested);
        match (block.is_last, self.sends_early) {
            (true, _) => self.stream.finish(sink),
            (false, true) => self.stream.send_ready(sink),
            (false, false) => Ok(0),
        }
    }
}
