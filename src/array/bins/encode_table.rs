//! Turns a table coder's bins into code words, eight bins a step.

use super::coders::{Tables, build_tables};
use super::sink::Put;
use crate::bits::peek;
use crate::v2v::{Branch, Code};
use alloc::vec::Vec;
use core::ops::Range;

/// No word of these codes is longer, so no bin adds more bits.
pub(super) const MAX_WORD_BITS: usize = 8;

/// What some bins do, by their bits and then by the inner node of the source tree that they start
/// at: the next node, and the code words that they finish.
#[derive(Default)]
struct Steps {
    next_nodes: Vec<u8>,
    bit_counts: Vec<u8>,
    bits: Vec<u64>,
}

impl Steps {
    fn push(&mut self, next_node: u8, bits: u64, bit_count: u8) {
        debug_assert!(bit_count <= 56);
        self.next_nodes.push(next_node);
        self.bits.push(bits);
        self.bit_counts.push(bit_count);
    }

    /// The steps over twice as many bins.
    fn doubled(&self, nodes: usize) -> Self {
        let mut steps = Self::default();
        for later_bins in 0..self.bits.len() / nodes {
            for (first, (&node, &count)) in self.next_nodes.iter().zip(&self.bit_counts).enumerate()
            {
                let second = later_bins * nodes + usize::from(node);
                let bits = self.bits[first] | self.bits[second] << count;
                steps.push(self.next_nodes[second], bits, count + self.bit_counts[second]);
            }
        }
        steps
    }
}

pub(super) struct EncodeTable {
    nodes: usize,
    one_bin: Steps,
    eight_bins: Steps,
}

impl EncodeTable {
    pub fn all() -> Tables<Self> {
        #[cfg(feature = "std")]
        {
            static TABLES: std::sync::OnceLock<Tables<EncodeTable>> = std::sync::OnceLock::new();
            TABLES.get_or_init(|| build_tables(Self::new)).clone()
        }
        #[cfg(not(feature = "std"))]
        build_tables(Self::new)
    }

    fn new(code: &Code) -> Self {
        let tree = code.source_tree();
        let (nodes, mut one_bin) = (tree.len(), Steps::default());
        for branch in (0..2).flat_map(|bin| tree.iter().map(move |branches| branches[bin])) {
            match branch {
                Branch::Node(next) => one_bin.push(next as u8, 0, 0),
                Branch::Word(word) => {
                    let digits = code.words()[usize::from(word)].code();
                    let bits = digits.iter().rev().fold(0, |all, &bit| all << 1 | u64::from(bit));
                    one_bin.push(0, bits, digits.len() as u8);
                }
            }
        }
        Self { nodes, eight_bins: one_bin.doubled(nodes).doubled(nodes).doubled(nodes), one_bin }
    }

    /// The part of the table that a hot loop needs, so that it stays in registers.
    #[inline(always)]
    pub fn strides(&self) -> Strides<'_> {
        let Steps { next_nodes, bit_counts, bits } = &self.eight_bins;
        Strides {
            nodes: self.nodes,
            next_nodes: &next_nodes[..bits.len()],
            bit_counts: &bit_counts[..bits.len()],
            bits,
        }
    }

    /// Steps from `node` over the bins in `range`, and returns the node reached.
    #[inline(always)]
    pub fn encode(
        &self,
        bins: &[u8],
        range: Range<usize>,
        mut node: usize,
        room: &mut impl Put,
    ) -> usize {
        let (strides, mut position) = (self.strides(), range.start);
        while position + 32 <= range.end {
            strides.encode(&(peek(bins, position) as u32).to_le_bytes(), &mut node, room);
            position += 32;
        }
        while position + 8 <= range.end {
            strides.encode(&[peek(bins, position) as u8], &mut node, room);
            position += 8;
        }
        (position..range.end).fold(node, |node, position| {
            self.step(bins[position / 8] >> (position % 8) & 1, node, room)
        })
    }

    /// Steps from `node` over one bin, and returns the next node. It is 0 if a word has ended.
    #[inline(always)]
    pub fn step(&self, bin: u8, node: usize, room: &mut impl Put) -> usize {
        let index = usize::from(bin) * self.nodes + node;
        room.put(self.one_bin.bits[index], self.one_bin.bit_counts[index].into());
        self.one_bin.next_nodes[index].into()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Strides<'a> {
    nodes: usize,
    next_nodes: &'a [u8],
    bit_counts: &'a [u8],
    bits: &'a [u64],
}

impl Strides<'_> {
    /// Steps `node` over up to four bytes of bins, whose words nearly always fit in one store.
    #[inline(always)]
    pub fn encode<const BYTES: usize>(
        self,
        bins: &[u8; BYTES],
        node: &mut usize,
        room: &mut impl Put,
    ) {
        let (first_node, mut bits, mut count) = (*node, 0, 0u8);
        for &byte in bins {
            let index = usize::from(byte) * self.nodes + *node;
            bits |= self.bits[index].wrapping_shl(count.into());
            (count, *node) = (count + self.bit_counts[index], self.next_nodes[index].into());
        }
        if count <= 56 {
            return room.put(bits, count.into());
        }
        // Hiding the bytes keeps the compiler from holding the first try's entries in registers.
        *node = first_node;
        for &byte in bins {
            let index = usize::from(core::hint::black_box(byte)) * self.nodes + *node;
            room.put(self.bits[index], self.bit_counts[index].into());
            *node = self.next_nodes[index].into();
        }
    }
}
