//! Turns a table coder's bins into codewords, eight bins a step.

use super::coders::Table;
use super::sink::Put;
use crate::bits::peek;
use crate::v2v::{Branch, Code};
use alloc::{boxed::Box, vec, vec::Vec};
use core::ops::Range;

/// No word of these codes is longer, so no bin adds more bits.
pub(super) const MAX_WORD_BITS: usize = 8;
/// No source tree of these codes has more inner nodes.
const MAX_NODES: u8 = 48;
/// A table of this length needs no bounds check, whatever the byte of bins and the node.
const ENTRIES: usize = 255 * MAX_NODES as usize + 256;

/// An inner node of the source tree, by its number. 0 is the root.
type Node = u8;

/// The codewords that some bins finish: up to 24 bits, above a byte with their number.
#[derive(Clone, Copy, Default, PartialEq)]
struct Words(u32);

impl Words {
    /// Stands for more bits than fit. It makes any sum of counts too large for a store, and four of
    /// its counts still fit in a byte.
    const TOO_LONG: Self = Self(57);

    #[inline(always)]
    fn bits(self) -> u64 {
        (self.0 >> 8).into()
    }

    #[inline(always)]
    fn bit_count(self) -> u8 {
        self.0 as u8
    }

    fn then(self, next: Self) -> Self {
        match self.bit_count() + next.bit_count() {
            count @ ..=24 => {
                let bits = self.bits() | next.bits() << self.bit_count();
                Self((bits as u32) << 8 | u32::from(count))
            }
            _ => Self::TOO_LONG,
        }
    }
}

pub(super) struct EncodeTable {
    /// By the node and the bin.
    one_bin: Vec<[(Words, Node); 2]>,
    /// These two are by eight bins and then by the node. Each step waits for the node of the one
    /// before, so the nodes have a table of their own, small enough to stay in the first cache.
    nodes: Box<[Node; ENTRIES]>,
    words: Box<[Words; ENTRIES]>,
}

impl Table for EncodeTable {
    #[cfg(feature = "std")]
    fn cache() -> &'static super::coders::Cache<Self> {
        static CACHE: super::coders::Cache<EncodeTable> = [const { std::sync::OnceLock::new() }; _];
        &CACHE
    }

    fn new(code: &Code) -> Self {
        let step = |branch| match branch {
            Branch::Node(next) => (Words::default(), next as Node),
            Branch::Word(word) => {
                let digits = code.words()[usize::from(word)].code();
                let bits = digits.iter().rev().fold(0, |all, &bit| all << 1 | u32::from(bit));
                (Words(bits << 8 | digits.len() as u32), 0)
            }
        };
        let one_bin = Vec::from_iter(code.source_tree().iter().map(|branches| branches.map(step)));
        let (mut nodes, mut words) = (zeroed::<Node>(), zeroed::<Words>());
        // The steps over no bins, then over one, and so on. The latest bin is the top bit of the bins.
        nodes.iter_mut().zip(0..one_bin.len() as Node).for_each(|(next, node)| *next = node);
        for known in (0..8).map(|bins| one_bin.len() << bins) {
            for index in 0..known {
                let (earlier, steps) = (words[index], one_bin[usize::from(nodes[index])]);
                for (entry, (later, node)) in [index, known + index].into_iter().zip(steps) {
                    (words[entry], nodes[entry]) = (earlier.then(later), node);
                }
            }
        }
        Self { one_bin, nodes, words }
    }
}

/// A table that is never on the stack.
fn zeroed<T: Copy + Default>() -> Box<[T; ENTRIES]> {
    vec![T::default(); ENTRIES].try_into().ok().expect("the vector has that length")
}

impl EncodeTable {
    /// Steps from `node` over the bins in `range`, and returns the node reached.
    #[inline(always)]
    pub fn encode(
        &self,
        bins: &[u8],
        range: Range<usize>,
        mut node: Node,
        room: &mut impl Put,
    ) -> Node {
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
    pub fn step(&self, bin: u8, node: Node, room: &mut impl Put) -> Node {
        let (words, next) = self.one_bin[usize::from(node)][usize::from(bin & 1)];
        room.put(words.bits(), words.bit_count().into());
        next
    }

    #[inline(always)]
    pub fn strides(&self) -> Strides<'_> {
        // The minimum changes nothing, but shows the compiler that every index is in bounds.
        let node_count = self.one_bin.len().min(MAX_NODES.into());
        Strides { nodes: &self.nodes, words: &self.words, node_count, table: self }
    }

    /// The words that `byte` finishes from `node`: their bits, the number of those, and the next node.
    #[cold]
    fn long_step(&self, byte: u8, mut node: Node) -> (u64, u32, Node) {
        let (mut bits, mut count) = (0, 0);
        for place in 0..8 {
            let (words, next) = self.one_bin[usize::from(node)][usize::from(byte >> place & 1)];
            (bits, node) = (bits | words.bits() << count, next);
            count += u32::from(words.bit_count());
        }
        (bits, count, node)
    }
}

/// The part of a table that a hot loop needs, by value, so that it stays in registers.
#[derive(Clone, Copy)]
pub(super) struct Strides<'a> {
    nodes: &'a [Node; ENTRIES],
    words: &'a [Words; ENTRIES],
    node_count: usize,
    table: &'a EncodeTable,
}

impl Strides<'_> {
    #[inline(always)]
    fn step(self, byte: u8, node: Node) -> (Words, Node) {
        let index = usize::from(byte) * self.node_count + usize::from(node);
        (self.words[index], self.nodes[index])
    }

    /// Steps `node` over up to four bytes of bins, whose words nearly always fit in one store.
    #[inline(always)]
    pub fn encode<const BYTES: usize>(
        self,
        bins: &[u8; BYTES],
        node: &mut Node,
        room: &mut impl Put,
    ) {
        let (first_node, mut bits, mut count) = (*node, 0, 0u8);
        for &byte in bins {
            let (words, next) = self.step(byte, *node);
            bits |= words.bits().wrapping_shl(count.into());
            (count, *node) = (count + words.bit_count(), next);
        }
        if count <= 56 {
            return room.put(bits, count.into());
        }
        // Hiding the bytes keeps the compiler from holding the first try's entries in registers.
        *node = first_node;
        for &byte in core::hint::black_box(bins) {
            let (bits, count, next) = match self.step(byte, *node) {
                (Words::TOO_LONG, _) => self.table.long_step(byte, *node),
                (words, next) => (words.bits(), words.bit_count().into(), next),
            };
            room.put(bits, count);
            *node = next;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::coders::{TABLE_CODERS, Tables};
    use super::*;

    #[test]
    fn eight_bins_fit_in_a_store_and_do_what_single_bins_do() {
        let mut tables = Tables::<EncodeTable>::default();
        for index in 0..TABLE_CODERS {
            let table = tables.get(index);
            assert!(table.one_bin.len() <= MAX_NODES.into());
            for node in 0..table.one_bin.len() as Node {
                for byte in 0..=255 {
                    let (bits, count, next) = table.long_step(byte, node);
                    assert!(count <= 56);
                    let expected =
                        if count > 24 { Words::TOO_LONG.0 } else { (bits as u32) << 8 | count };
                    let (words, node) = table.strides().step(byte, node);
                    assert_eq!((words.0, node), (expected, next));
                }
            }
        }
    }
}
