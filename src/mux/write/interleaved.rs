//! Writes code words in the order of their first bins.
//!
//! An open word's slot always holds its cheapest completion. So a flush only has to send the coder
//! back to its root, and the loop over the symbols needs no branch on words.

use super::block::Block;
use crate::Result;
use crate::bits::{Packer, SLACK};
use crate::io::Sink;
use crate::limits::MAX_CODERS;
use crate::mux::{Coders, LPS};
use alloc::vec::Vec;
use core::hint::select_unpredictable;

/// A slot is a word's bits, above this flag, above its length.
const OPEN: u32 = 1 << 5;

pub(super) struct Interleaver {
    /// All coders' trees, by node and bin: the next node and the slot's new value.
    edges: Vec<[(u32, u32); 2]>,
    roots: [u32; MAX_CODERS],
    nodes: [u32; MAX_CODERS],
    /// By coder: the slot of its latest word.
    latest: [usize; MAX_CODERS],
    ring: usize,
    slots: Vec<u32>,
    /// The slots that are written.
    packed: usize,
    packer: Packer,
    bytes: Vec<u8>,
}

impl Interleaver {
    pub fn new(coders: &Coders, ring: Option<u32>) -> Self {
        let (mut edges, mut roots) = (Vec::new(), [0; MAX_CODERS]);
        for (coder, root) in coders.iter().zip(&mut roots) {
            *root = edges.len() as u32;
            edges.extend(coder.encode.edges.iter().map(|pair| {
                pair.map(|edge| {
                    let open = if edge.next == 0 { 0 } else { OPEN };
                    let slot = edge.word.value << 6 | open | u32::from(edge.word.len);
                    (*root + u32::from(edge.next), slot)
                })
            }));
        }
        let ring = ring.map_or(usize::MAX, |slots| slots as usize);
        let (slots, bytes, packer) = Default::default();
        Self { edges, roots, nodes: roots, latest: [0; _], ring, slots, packed: 0, packer, bytes }
    }

    pub fn clear(&mut self) {
        (self.nodes, self.packed, self.packer) = (self.roots, 0, Packer::default());
        self.slots.clear();
    }

    /// Returns the bytes written.
    pub fn write(&mut self, block: &Block, sink: &mut dyn Sink) -> Result<usize> {
        if self.ring == usize::MAX {
            self.fill_slots::<false>(block.symbols());
        } else {
            self.fill_slots::<true>(block.symbols());
        }
        let is_open = |&coder: &usize| !block.is_last && self.nodes[coder] != self.roots[coder];
        let open_slots = (0..MAX_CODERS).filter(is_open).map(|coder| self.latest[coder]);
        let length = self.pack(open_slots.min().unwrap_or(self.slots.len()), block.is_last);
        sink.append(&self.bytes[..length]).map(|()| length)
    }

    fn fill_slots<const RING: bool>(&mut self, symbols: &[u8]) {
        let mut count = self.slots.len();
        self.slots.resize(count + symbols.len(), 0);
        let Self { roots, nodes, latest, .. } = self;
        let (slots, edges) = (&mut self.slots[..], &self.edges[..]);
        for &symbol in symbols {
            let coder = usize::from(symbol) % MAX_CODERS;
            let starts_word = nodes[coder] == roots[coder];
            if RING
                && let Some(oldest) = count.checked_sub(self.ring)
                && slots[oldest] & (u32::from(starts_word) * OPEN) != 0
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
    fn pack(&mut self, end: usize, is_last: bool) -> usize {
        let room = 3 * (end - self.packed) + 2 * SLACK;
        self.bytes.resize(self.bytes.len().max(room), 0);
        let (mut packer, bytes) = (self.packer, &mut self.bytes[..]);
        bytes[0] = packer.partial as u8;
        for &slot in &self.slots[self.packed..end] {
            packer.put(bytes, u64::from(slot >> 6), slot % OPEN);
        }
        if is_last {
            self.clear();
            return packer.position.div_ceil(8);
        }
        self.packed = end;
        // Moving the rest down only when it is the smaller part keeps the time linear.
        if end >= self.slots.len() - end {
            self.slots.drain(..end);
            self.latest = self.latest.map(|slot| slot.wrapping_sub(end));
            self.packed = 0;
        }
        let length = packer.take_bytes();
        self.packer = packer;
        length
    }
}
