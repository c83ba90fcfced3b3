//! Turns a table coder's bins into codewords, eight bins a step.

use super::coders::Table;
use super::sink::Put;
use crate::bits::peek;
use crate::v2v::{Branch, Code};
use alloc::vec::Vec;
use core::ops::Range;

/// No word of these codes is longer, so no bin adds more bits.
pub(super) const MAX_WORD_BITS: usize = 8;
/// The distance between two nodes' rows of 256 steps. A sparse coder mostly needs each row's first
/// entry, and with a power of two those would all compete for the same sets of the cache.
const ROW_STRIDE: usize = 256 + 8;
/// The count of a step whose bits do not fit in it. It makes any sum of counts too large for a store.
const TOO_LONG: u16 = 64;

/// What some bins do from an inner node of the source tree: the codewords that they finish, and the
/// node that they reach. A node is named by the start of its row, so 0 is the root.
#[derive(Clone, Copy, Default)]
#[repr(C, align(8))]
struct Step {
    bits: u32,
    bit_count: u16,
    node: u16,
}

impl Step {
    fn then(self, next: Self) -> Self {
        match self.bit_count + next.bit_count {
            bit_count @ ..=32 => {
                let bits = self.bits | next.bits.unbounded_shl(self.bit_count.into());
                Self { bits, bit_count, node: next.node }
            }
            _ => Self { bits: 0, bit_count: TOO_LONG, node: next.node },
        }
    }
}

pub(super) struct EncodeTable {
    /// By the node's number and the bin.
    one_bin: Vec<[Step; 2]>,
    /// By the node plus the bins.
    eight_bins: Vec<Step>,
}

impl Table for EncodeTable {
    #[cfg(feature = "std")]
    fn cache() -> &'static super::coders::Cache<Self> {
        static CACHE: super::coders::Cache<EncodeTable> = [const { std::sync::OnceLock::new() }; _];
        &CACHE
    }

    fn new(code: &Code) -> Self {
        let step = |branch| match branch {
            Branch::Node(next) => Step { node: next * ROW_STRIDE as u16, ..Step::default() },
            Branch::Word(word) => {
                let digits = code.words()[usize::from(word)].code();
                let bits = digits.iter().rev().fold(0, |all, &bit| all << 1 | u32::from(bit));
                Step { bits, bit_count: digits.len() as u16, node: 0 }
            }
        };
        let one_bin = Vec::from_iter(code.source_tree().iter().map(|branches| branches.map(step)));
        let mut eight_bins = alloc::vec![Step::default(); one_bin.len() * ROW_STRIDE];
        for (number, row) in eight_bins.chunks_mut(ROW_STRIDE).enumerate() {
            // The steps over no bins, then over one, and so on. The latest bin is the index's top bit.
            row[0].node = (number * ROW_STRIDE) as u16;
            for known in (0..8).map(|bins| 1 << bins) {
                for index in 0..known {
                    let step = row[index];
                    let [zero, one] = one_bin[usize::from(step.node) / ROW_STRIDE];
                    (row[index], row[known + index]) = (step.then(zero), step.then(one));
                }
            }
        }
        Self { one_bin, eight_bins }
    }
}

impl EncodeTable {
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
        let step = self.one_bin[node / ROW_STRIDE][usize::from(bin & 1)];
        room.put(step.bits.into(), step.bit_count.into());
        step.node.into()
    }

    #[inline(always)]
    pub fn strides(&self) -> Strides<'_> {
        Strides { steps: &self.eight_bins, table: self }
    }

    /// The words that `byte` finishes from `node`: their bits, the number of those, and the next node.
    #[cold]
    fn long_step(&self, byte: u8, mut node: usize) -> (u64, u32, usize) {
        let (mut bits, mut count) = (0, 0);
        for place in 0..8 {
            let step = self.one_bin[node / ROW_STRIDE][usize::from(byte >> place & 1)];
            (bits, node) = (bits | u64::from(step.bits) << count, step.node.into());
            count += u32::from(step.bit_count);
        }
        (bits, count, node)
    }
}

/// The part of a table that a hot loop needs, by value, so that it stays in registers.
#[derive(Clone, Copy)]
pub(super) struct Strides<'a> {
    steps: &'a [Step],
    table: &'a EncodeTable,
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
        let (first_node, mut bits, mut count) = (*node, 0, 0u16);
        for &byte in bins {
            let step = &self.steps[*node + usize::from(byte)];
            bits |= u64::from(step.bits).wrapping_shl(count.into());
            (count, *node) = (count + step.bit_count, step.node.into());
        }
        if count <= 56 {
            return room.put(bits, count.into());
        }
        // Hiding the bytes keeps the compiler from holding the first try's entries in registers.
        *node = first_node;
        for &byte in core::hint::black_box(bins) {
            let step = self.steps[*node + usize::from(byte)];
            let (bits, count, next) = match step.bit_count {
                TOO_LONG => self.table.long_step(byte, *node),
                count => (step.bits.into(), count.into(), step.node.into()),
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
            for node in (0..table.eight_bins.len()).step_by(ROW_STRIDE) {
                for (byte, step) in (0..=255).zip(&table.eight_bins[node..]) {
                    let (bits, count, next) = table.long_step(byte, node);
                    assert!(count <= 56 && next == usize::from(step.node));
                    let expected =
                        if count > 32 { (0, TOO_LONG) } else { (bits as u32, count as u16) };
                    assert_eq!((step.bits, step.bit_count), expected);
                }
            }
        }
    }
}
