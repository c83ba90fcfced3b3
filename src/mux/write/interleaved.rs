//! Writes interleaved codewords, in the order of their source words' first bins.
//!
//! A word gets a *slot* in that order at its first bin, when its codeword is not yet known. At each
//! bin the slot is overwritten with the shortest codeword that the word could still have, its
//! completion. So the slot is right whenever the word ends, whether by its last bin, by the ring or
//! by the segment's end, and the loop over the symbols needs no branch on that.

use super::block::{BLOCK, Block};
use crate::Result;
use crate::bits::{Packer, SLACK};
use crate::io::Sink;
use crate::limits::{MAX_CODE_HEIGHT, MAX_CODERS};
use crate::mux::{Coders, LPS};
use crate::v2v::encode_table::Edge;
use alloc::vec::Vec;
use core::hint::select_unpredictable;

/// A word's place in the stream, packed as `codeword << 6 | is_open << 5 | bit_count`.
#[derive(Clone, Copy, Default)]
struct Slot(u32);

impl Slot {
    const OPEN: u32 = 1 << 5;

    fn of(edge: Edge) -> Self {
        let open = if edge.next == 0 { 0 } else { Self::OPEN };
        Self(edge.word.value << 6 | open | u32::from(edge.word.len))
    }

    #[inline(always)]
    fn codeword(self) -> u64 {
        u64::from(self.0 >> 6)
    }

    #[inline(always)]
    fn bit_count(self) -> u32 {
        self.0 % Self::OPEN
    }

    /// `is_open && condition`, as one test: the second is unpredictable, and the two together rare.
    #[inline(always)]
    fn is_open_and(self, condition: bool) -> bool {
        self.0 & (u32::from(condition) * Self::OPEN) != 0
    }
}

pub(super) struct Interleaver {
    /// All coders' source trees in one table, by node and bin: the next node, and the word's slot.
    edges: Vec<[(u32, Slot); 2]>,
    /// By coder: its tree's root, and the node that it has reached.
    roots: [u32; MAX_CODERS],
    nodes: [u32; MAX_CODERS],
    /// By coder: the index in `slots` of its latest word. It is stale while the coder is at its root.
    latest: [usize; MAX_CODERS],
    /// The ring's slots, or `usize::MAX` without one.
    ring: usize,
    slots: Vec<Slot>,
    /// How many of `slots` are sent.
    packed: usize,
    packer: Packer,
    bytes: Vec<u8>,
}

impl Interleaver {
    pub fn new(coders: &Coders, ring: Option<u32>) -> Self {
        let (mut edges, mut roots) = (Vec::new(), [0; MAX_CODERS]);
        for (coder, root) in coders.iter().zip(&mut roots) {
            *root = edges.len() as u32;
            let moved = |edge: Edge| (*root + u32::from(edge.next), Slot::of(edge));
            edges.extend(coder.encode.edges.iter().map(|pair| pair.map(moved)));
        }
        let ring = ring.map_or(usize::MAX, |slots| slots as usize);
        let (slots, bytes, packer) = Default::default();
        Self { edges, roots, nodes: roots, latest: [0; _], ring, slots, packed: 0, packer, bytes }
    }

    pub fn clear(&mut self) {
        (self.nodes, self.packed, self.packer) = (self.roots, 0, Packer::default());
        self.slots.clear();
    }

    pub fn shrink_to_fit(&mut self) {
        self.slots.shrink_to_fit();
        self.bytes = Vec::new();
    }

    /// Returns the bytes sent: all up to the oldest open word.
    pub fn write(&mut self, block: &Block, sink: &mut dyn Sink) -> Result<usize> {
        if self.ring == usize::MAX {
            self.fill_slots::<false>(block.symbols());
        } else {
            self.fill_slots::<true>(block.symbols());
        }
        let is_open = |&coder: &usize| !block.is_last && self.nodes[coder] != self.roots[coder];
        let open_slots = (0..MAX_CODERS).filter(is_open).map(|coder| self.latest[coder]);
        let (end, mut sent) = (open_slots.min().unwrap_or(self.slots.len()), 0);
        // In steps, so that a long backlog of slots neither grows `bytes` nor overflows a bit count.
        while self.packed < end {
            let length = self.pack(end.min(self.packed + BLOCK));
            sink.send(&self.bytes[..length])?;
            sent += length;
        }
        if block.is_last {
            let last_byte = &[self.packer.partial as u8][..self.packer.position.div_ceil(8)];
            self.clear();
            return sink.send(last_byte).map(|()| sent + last_byte.len());
        }
        // Moving the rest down only when it is the smaller part keeps the time linear.
        if end >= self.slots.len() - end {
            self.slots.drain(..end);
            self.latest = self.latest.map(|slot| slot.wrapping_sub(end));
            self.packed = 0;
        }
        Ok(sent)
    }

    fn fill_slots<const RING: bool>(&mut self, symbols: &[u8]) {
        let mut count = self.slots.len();
        self.slots.resize(count + symbols.len(), Slot::default());
        let Self { roots, nodes, latest, .. } = self;
        let (slots, edges) = (&mut self.slots[..], &self.edges[..]);
        for &symbol in symbols {
            let coder = usize::from(symbol) % MAX_CODERS;
            let starts_word = nodes[coder] == roots[coder];
            if RING
                && let Some(oldest) = count.checked_sub(self.ring)
                && slots[oldest].is_open_and(starts_word)
            {
                for owner in (0..MAX_CODERS).filter(|&owner| latest[owner] == oldest) {
                    nodes[owner] = roots[owner];
                }
            }
            latest[coder] = select_unpredictable(starts_word, count, latest[coder]);
            count += usize::from(starts_word);
            let edge = edges[nodes[coder] as usize][usize::from(symbol >= LPS)];
            (nodes[coder], slots[latest[coder]]) = edge;
        }
        self.slots.truncate(count);
    }

    /// Packs the slots before `end`, and returns how many of `bytes` they finish.
    fn pack(&mut self, end: usize) -> usize {
        let room = MAX_CODE_HEIGHT as usize / 8 * (end - self.packed) + 2 * SLACK;
        self.bytes.resize(self.bytes.len().max(room), 0);
        let (mut packer, bytes) = (self.packer, &mut self.bytes[..]);
        for slot in &self.slots[self.packed..end] {
            packer.put(bytes, slot.codeword(), slot.bit_count());
        }
        let length = packer.take_bytes();
        (self.packed, self.packer) = (end, packer);
        length
    }
}
