//! Turns a table coder's bins into code words, eight bins a step.

use super::coders::{Tables, build_tables};
use super::sink::Put;
use crate::bits::peek;
use crate::v2v::{Branch, Code};
use alloc::vec::Vec;
use core::ops::Range;

/// No word of these codes is longer, so no bin adds more bits.
pub(super) const MAX_WORD_BITS: usize = 8;

/// Finished code words, above a byte with their number of bits.
#[derive(Clone, Copy, Default)]
struct Words(u64);

impl Words {
    #[inline(always)]
    fn put(self, room: &mut impl Put) {
        room.put(self.0 >> 8, u32::from(self.0 as u8));
    }

    fn followed_by(self, next: Self) -> Self {
        debug_assert!(self.0 as u8 + next.0 as u8 <= 56);
        Self(self.0 + (next.0 & 0xFF) + (next.0 >> 8 << 8 << (self.0 as u8)))
    }
}

/// What some bins do, by their bits and then by the inner node of the source tree that they start
/// at. Only the next node is needed for the next step, so it has a small table of its own.
struct Steps {
    next_nodes: Vec<u8>,
    words: Vec<Words>,
}

impl Steps {
    /// The steps over twice as many bins.
    fn doubled(&self, nodes: usize) -> Self {
        let patterns = self.words.len() / nodes;
        let size = patterns * self.words.len();
        let mut steps =
            Self { next_nodes: Vec::with_capacity(size), words: Vec::with_capacity(size) };
        for later in 0..patterns {
            for (&node, words) in self.next_nodes.iter().zip(&self.words) {
                let second = later * nodes + usize::from(node);
                steps.next_nodes.push(self.next_nodes[second]);
                steps.words.push(words.followed_by(self.words[second]));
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
        let step = |branch| match branch {
            Branch::Node(next) => (next as u8, Words::default()),
            Branch::Word(word) => {
                let bits = code.words()[usize::from(word)].code();
                let value = bits.iter().rev().fold(0, |all, &bit| all << 1 | u64::from(bit));
                (0, Words(value << 8 | bits.len() as u64))
            }
        };
        let branches = (0..2).flat_map(|bin| tree.iter().map(move |branches| branches[bin]));
        let (nodes, (next_nodes, words)) = (tree.len(), branches.map(step).unzip());
        let one_bin = Steps { next_nodes, words };
        Self { nodes, eight_bins: one_bin.doubled(nodes).doubled(nodes).doubled(nodes), one_bin }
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
        let (words, mut position) = (&self.eight_bins.words[..], range.start);
        let next_nodes = &self.eight_bins.next_nodes[..words.len()];
        let mut step = |byte: u8| {
            let index = usize::from(byte) * self.nodes + node;
            words[index].put(room);
            node = next_nodes[index].into();
        };
        while position + 56 <= range.end {
            peek(bins, position).to_le_bytes()[..7].iter().copied().for_each(&mut step);
            position += 56;
        }
        while position + 8 <= range.end {
            step(peek(bins, position) as u8);
            position += 8;
        }
        (position..range.end).fold(node, |node, position| self.step(bins, position, node, room))
    }

    /// Steps from `node` over one bin, and returns the next node. It is 0 if a word has ended.
    #[inline(always)]
    pub fn step(&self, bins: &[u8], position: usize, node: usize, room: &mut impl Put) -> usize {
        let index = usize::from(bins[position / 8] >> (position % 8) & 1) * self.nodes + node;
        self.one_bin.words[index].put(room);
        self.one_bin.next_nodes[index].into()
    }
}
