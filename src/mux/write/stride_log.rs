//! Coding bins eight at a time, and tracing a code bit back to the bins of its word.
//!
//! A *stride* is eight bins, coded by one look-up. It hides where its words begin, and the
//! multiplexer needs that only once for each chunk. So the coding loop logs just the state before
//! each stride, and the few strides that matter are looked at again.

use super::block::BLOCK;
use super::coder_bins::{LOOK_AHEAD, PackedBins};
use crate::bits::{Packer, SLACK, low_bits, store};
use crate::limits::{MAX_CODE_HEIGHT, MAX_CODE_WORDS};
use crate::simd::{Job, Simd};
use crate::v2v::encode_table::EncodeTable;
use alloc::{boxed::Box, vec};
use core::hint::select_unpredictable;

/// The most bytes that a coder makes of a block: a word for each bin, a completion and the bits
/// carried from the block before.
pub(super) const MAX_CODE_BYTES: usize = (BLOCK + 2) * MAX_CODE_HEIGHT as usize / 8;

/// A stride from the table has at most 16 bits, so three fit in one [`Packer::put`].
const STRIDES_PER_PUT: usize = 3;

/// A coder between two bins.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct CodePosition {
    /// The node of the source tree. It is the root, 0, unless a word is open.
    pub node: usize,
    /// The end of the finished words' bits.
    pub packer: Packer,
}

/// The state before a stride, packed as `bit << NODE_BITS | node`.
#[derive(Clone, Copy)]
struct StrideStart(u32);

impl StrideStart {
    const NODE_BITS: u32 = MAX_CODE_WORDS.ilog2();
    /// Stands behind the last stride, and stops a search.
    const END: Self = Self(u32::MAX);

    #[inline(always)]
    fn new(bit: usize, node: usize) -> Self {
        const { assert!(8 * MAX_CODE_BYTES < (u32::MAX >> Self::NODE_BITS) as usize) };
        Self((bit << Self::NODE_BITS | node) as u32)
    }

    #[inline(always)]
    fn bit(self) -> usize {
        (self.0 >> Self::NODE_BITS) as usize
    }

    #[inline(always)]
    fn node(self) -> usize {
        self.0 as usize % (1 << Self::NODE_BITS)
    }
}

/// By code byte: the stride that wrote its first bit.
type Writers = [u16; MAX_CODE_BYTES + SLACK];

pub(super) struct StrideLog {
    /// By stride. Behind the whole ones come a partial one and [`StrideStart::END`].
    starts: [StrideStart; BLOCK / 8 + 2],
    writers: Box<Writers>,
}

impl StrideLog {
    pub fn new() -> Self {
        let writers = vec![0; MAX_CODE_BYTES + SLACK].try_into().expect("the lengths are equal");
        Self { starts: [StrideStart::END; _], writers }
    }

    /// The first bin of the word that holds code bit `bit`, or with `is_after` that of the next
    /// word. It is negative if the word began before `bins`.
    ///
    /// Without `is_after`, `bit` must be the first of a byte.
    #[inline(always)]
    pub fn word_edge(
        &self,
        simd: impl Simd,
        table: &EncodeTable,
        bins: &PackedBins,
        bit: usize,
        is_after: bool,
    ) -> isize {
        debug_assert!(is_after || bit.is_multiple_of(8));
        let mut index = usize::from(self.writers[bit / 8]);
        while is_after && self.starts[index + 1].bit() <= bit {
            index += 1;
        }
        let (node, offset) = (self.starts[index].node(), (bit - self.starts[index].bit()) as u32);
        // A word's bits are all written by the stride that has its last bin. If n words of the
        // stride end before `bit`, the word lies between the stride's word edges n and n + 1.
        let edge = match table.strides().ends(node, bins[index]) {
            Some(ends) => {
                let earlier_words = (u64::from(ends.bits) & low_bits(offset)).count_ones();
                simd.select(ends.bins.into(), earlier_words + u32::from(is_after))
            }
            None => walk_to_word(table, node, bins[index], offset)[usize::from(is_after)],
        };
        // Edge 0 stands for the start of the word that was open before the stride.
        let earlier_bins = select_unpredictable(edge == 0, table.depths[node], 0);
        (8 * index + edge as usize) as isize - earlier_bins as isize
    }
}

/// Codes the first `count` of `bins` into `code`, which starts with the bits left in `from`. Only
/// with `TRACED` does [`StrideLog::word_edge`] work after it.
///
/// It is a job of its own so that its loop has all the registers.
pub(super) struct CodeStrides<'a, const TRACED: bool> {
    pub table: &'a EncodeTable,
    pub from: CodePosition,
    pub bins: &'a PackedBins,
    pub count: usize,
    pub code: &'a mut [u8],
    pub log: &'a mut StrideLog,
}

impl<const TRACED: bool> Job for CodeStrides<'_, TRACED> {
    type Output = CodePosition;

    #[inline(always)]
    fn run(self, simd: impl Simd) -> CodePosition {
        let Self { table, from, bins, count, code, log: StrideLog { starts, writers } } = self;
        debug_assert!(from.packer.position < 8 && count <= BLOCK);
        // The limit changes nothing, and spares the bounds checks.
        let (strides, whole_strides) = (table.strides(), count.min(BLOCK) / 8);
        let (CodePosition { mut node, mut packer }, mut index) = (from, 0);
        let writers = &mut **writers;
        store(code, 0, packer.partial);
        writers[0] = 0;
        loop {
            'groups: while index + STRIDES_PER_PUT <= whole_strides {
                let (mut bits, mut len) = (0, 0);
                for _ in 0..STRIDES_PER_PUT {
                    simd.prefetch(strides.row(bins[index + LOOK_AHEAD]));
                    let Some(stride) = strides.get(node, bins[index]) else {
                        packer.put(code, bits, len);
                        break 'groups;
                    };
                    if TRACED {
                        starts[index] = StrideStart::new(packer.position + len as usize, node);
                        claim(writers, index, packer.position + len as usize);
                    }
                    bits |= stride.bits() << len;
                    (len, node, index) = (len + stride.len(), stride.next(), index + 1);
                }
                packer.put(code, bits, len);
            }
            // The table lacks this stride, or too few are left for a group, or it is the partial one.
            let bin_count = (count - 8 * index).min(8) as u32;
            let before = CodePosition { node, packer };
            starts[index] = StrideStart::new(packer.position, node);
            let after = walk(table, before, bins[index], bin_count, code, writers, index);
            if bin_count < 8 {
                starts[index + 1] = StrideStart::END;
                return after;
            }
            (node, packer, index) = (after.node, after.packer, index + 1);
        }
    }
}

/// Codes the low `count` bins of `byte`, which is stride `index`, one at a time.
#[inline(never)]
fn walk(
    table: &EncodeTable,
    from: CodePosition,
    byte: u8,
    count: u32,
    code: &mut [u8],
    writers: &mut Writers,
    index: usize,
) -> CodePosition {
    let mut packer = from.packer;
    let node = table.walk(from.node, byte, count, |word, _| {
        claim(writers, index, packer.position);
        packer.put(code, word.value.into(), word.len.into());
    });
    CodePosition { node, packer }
}

/// Names stride `index` as the writer of the four bytes that start at or after `bit`. That is one
/// store, and covers any stride or word. Later strides claim back what it did not write.
#[inline(always)]
fn claim(writers: &mut Writers, index: usize, bit: usize) {
    let first = (bit + 7) >> 3;
    writers[first..first + 4].fill(index as u16);
}

/// The bins of a stride before and after the word that holds its bit `offset`.
#[cold]
fn walk_to_word(table: &EncodeTable, node: usize, byte: u8, offset: u32) -> [u32; 2] {
    let (mut edges, mut bits) = ([0, 0], 0);
    table.walk(node, byte, 8, |word, bins| {
        if bits <= offset {
            edges = [edges[1], bins];
        }
        bits += u32::from(word.len);
    });
    edges
}
