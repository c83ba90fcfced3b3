//! Writes chunks through a ring: each is reserved at its final place in the stream, and is closed
//! at the latest when the ring comes round to it.

use super::block::Block;
use crate::Result;
use crate::io::Sink;
use crate::limits::MAX_CODERS;
use crate::mux::settings::ChunkSizes;
use crate::mux::{Coders, LPS, Mux};
use crate::v2v::encode_table::Bits;
use alloc::{collections::VecDeque, vec::Vec};
use core::ops::Range;

/// Closed bytes are sent on once there are this many, even inside a block.
const SEND_BYTES: u64 = 1 << 16;

#[derive(Default)]
struct Lane {
    node: usize,
    threshold: u64,
    /// The bits of finished words and of padding, and those of all its chunks.
    written: u64,
    reserved: u64,
    /// The bits of the unfinished byte.
    partial: u64,
    /// The stream offsets of the chunk bytes that are still to be written.
    room: VecDeque<Range<u64>>,
}

struct Slot {
    coder: usize,
    /// Where the chunk ends among its coder's bits.
    end: u64,
    /// Where it starts in the stream.
    offset: u64,
}

/// The stream's bytes from `start` on.
#[derive(Default)]
struct Window {
    bytes: Vec<u8>,
    start: u64,
    sent: u64,
}

pub(super) struct ChunkRing {
    coders: Coders,
    sizes: ChunkSizes,
    capacity: usize,
    lanes: Vec<Lane>,
    slots: VecDeque<Slot>,
    window: Window,
}

impl Lane {
    #[inline(always)]
    fn put(&mut self, word: Bits, window: &mut Window) {
        let mut count = self.written % 8 + u64::from(word.len);
        self.partial |= u64::from(word.value) << (self.written % 8);
        self.written += u64::from(word.len);
        while count >= 8 {
            let room = self.room.front_mut().expect("the threshold leaves room for a word");
            window.bytes[(room.start - window.start) as usize] = self.partial as u8;
            room.start += 1;
            if room.is_empty() {
                self.room.pop_front();
            }
            (self.partial, count) = (self.partial >> 8, count - 8);
        }
    }

    fn pad_byte(&mut self, window: &mut Window) {
        self.put(Bits { value: 0, len: (self.written.wrapping_neg() % 8) as u8 }, window);
    }
}

impl Window {
    fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    fn send(&mut self, end: u64, sink: &mut dyn Sink) -> Result<()> {
        let (from, to) = ((self.sent - self.start) as usize, (end - self.start) as usize);
        sink.append(&self.bytes[from..to])?;
        self.sent = end;
        // Moving the rest down only when it is the smaller part keeps the time linear.
        if to >= self.bytes.len() - to {
            self.bytes.drain(..to);
            self.start = end;
        }
        sink.settle()
    }
}

impl ChunkRing {
    pub fn new(coders: &Coders, mux: Mux, slots: u32) -> Self {
        let lane = |coder| Lane { threshold: mux.threshold_of(coder).into(), ..Lane::default() };
        Self {
            coders: coders.clone(),
            sizes: mux.chunk_sizes(),
            capacity: slots as usize,
            lanes: coders.iter().map(lane).collect(),
            slots: VecDeque::new(),
            window: Window::default(),
        }
    }

    pub fn clear(&mut self) {
        for lane in &mut self.lanes {
            (lane.node, lane.written, lane.reserved, lane.partial) = (0, 0, 0, 0);
            lane.room.clear();
        }
        self.slots.clear();
        self.window.bytes.clear();
        (self.window.start, self.window.sent) = (0, 0);
    }

    /// Returns the bytes written.
    pub fn write(&mut self, block: &Block, sink: &mut dyn Sink) -> Result<usize> {
        let sent_before = self.window.sent;
        for &symbol in block.symbols() {
            let coder = usize::from(symbol) % MAX_CODERS;
            // Inside a word this never holds, as nothing is written between its bins.
            while self.lanes[coder].reserved - self.lanes[coder].written
                < self.lanes[coder].threshold
            {
                self.reserve(coder, sink)?;
            }
            let lane = &mut self.lanes[coder];
            let edge = self.coders[coder].encode.edges[lane.node][usize::from(symbol >= LPS)];
            lane.node = usize::from(edge.next);
            let keep = 0u32.wrapping_sub(u32::from(edge.next == 0));
            let word = Bits { value: edge.word.value & keep, len: edge.word.len & keep as u8 };
            lane.put(word, &mut self.window);
        }
        if block.is_last {
            for coder in 0..self.lanes.len() {
                self.complete_word(coder);
                self.lanes[coder].pad_byte(&mut self.window);
            }
            self.slots.clear();
        }
        self.window.send(self.closed_end(), sink)?;
        let written = (self.window.sent - sent_before) as usize;
        if block.is_last {
            self.clear();
        }
        Ok(written)
    }

    fn closed_end(&self) -> u64 {
        self.slots.front().map_or(self.window.end(), |slot| slot.offset)
    }

    fn complete_word(&mut self, coder: usize) {
        let lane = &mut self.lanes[coder];
        if lane.node != 0 {
            let node = core::mem::take(&mut lane.node);
            lane.put(self.coders[coder].encode.completions[node], &mut self.window);
        }
    }

    fn reserve(&mut self, coder: usize, sink: &mut dyn Sink) -> Result<()> {
        if self.slots.len() == self.capacity
            && let Some(oldest) = self.slots.pop_front()
        {
            self.close(&oldest);
            if self.closed_end() - self.window.sent >= SEND_BYTES {
                self.window.send(self.closed_end(), sink)?;
            }
        }
        let (lane, offset) = (&mut self.lanes[coder], self.window.end());
        let bytes = self.sizes.after(lane.reserved / 8);
        self.window.bytes.resize(self.window.bytes.len() + bytes, 0);
        lane.room.push_back(offset..offset + bytes as u64);
        lane.reserved += 8 * bytes as u64;
        self.slots.push_back(Slot { coder, end: lane.reserved, offset });
        Ok(())
    }

    fn close(&mut self, slot: &Slot) {
        if self.lanes[slot.coder].written >= slot.end {
            return;
        }
        self.complete_word(slot.coder);
        let lane = &mut self.lanes[slot.coder];
        if lane.written < slot.end {
            lane.pad_byte(&mut self.window);
        }
        if lane.written < slot.end {
            lane.room.pop_front();
            lane.written = slot.end;
        }
    }
}
