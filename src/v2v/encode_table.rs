//! Look-up tables that turn bins into codewords.
//!
//! An encoder's state is the *node* of the source tree that its unfinished word has reached. From
//! each node, an *edge* takes one bin, and a *stride* takes eight at once. Each gives the codewords
//! that end on the way, and the next node.

use super::Code;
use super::code::Branch;
use alloc::{vec, vec::Vec};

/// Larger codes get rows only for the bytes that fit. They are run-length codes, which see mostly
/// the byte 0.
const MAX_STRIDES: usize = 1 << 14;

/// A code word, with its first bit lowest.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bits {
    pub value: u32,
    pub len: u8,
}

/// Where one bin leads from an inner node of the source tree.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Edge {
    /// The next node. It is the root, 0, if the bin ends a word.
    pub next: u16,
    /// The word that ends here, or else the cheapest completion of `next`.
    pub word: Bits,
}

/// What eight bins do: from the low end, the number of bits, the bits, and the next node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stride(u32);

impl Stride {
    /// Eight bins that need too many bits for an entry, and must be walked.
    const WALK: Self = Self(u32::MAX);

    #[inline(always)]
    pub fn next(self) -> usize {
        self.0 as usize >> 21
    }

    #[inline(always)]
    pub fn len(self) -> u32 {
        self.0 & 31
    }

    #[inline(always)]
    pub fn bits(self) -> u64 {
        u64::from((self.0 >> 5) as u16)
    }
}

/// Where the words of a [`Stride`] end.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ends {
    /// Bit i is set if a word's last bit is the stride's bit i.
    pub bits: u16,
    /// Bit i is set if a word ends after i bins. Bit 0 is always set.
    pub bins: u16,
}

#[derive(Debug)]
pub(crate) struct EncodeTable {
    /// By node and bin.
    pub edges: Vec<[Edge; 2]>,
    /// By node: the shortest code word below it, and of those the first in source order.
    pub completions: Vec<Bits>,
    /// By node: the bins since the root.
    pub depths: Vec<u16>,
    /// By byte, then node, so that the few likely bytes of a skewed code fill few cache lines.
    strides: Vec<Stride>,
    /// Indexed like `strides`. No bin is marked where the stride must be walked.
    ends: Vec<Ends>,
}

impl EncodeTable {
    pub fn new(code: &Code) -> Self {
        let tree = code.source_tree();
        let mut edges = vec![[Edge::default(); 2]; tree.len()];
        let mut completions = vec![Bits::default(); tree.len()];
        for (node, branches) in tree.iter().enumerate().rev() {
            edges[node] = branches.map(|branch| match branch {
                Branch::Node(next) => Edge { next, word: completions[usize::from(next)] },
                Branch::Word(word) => {
                    let bits = code.words()[usize::from(word)].code();
                    let value = bits.iter().rev().fold(0, |all, &bit| all << 1 | u32::from(bit));
                    Edge { next: 0, word: Bits { value, len: bits.len() as u8 } }
                }
            });
            let [mps, lps] = edges[node].map(|edge| edge.word);
            completions[node] = if lps.len < mps.len { lps } else { mps };
        }
        let mut depths = vec![0; tree.len()];
        for (node, pair) in edges.iter().enumerate() {
            for edge in pair.iter().filter(|edge| edge.next != 0) {
                depths[usize::from(edge.next)] = depths[node] + 1;
            }
        }
        let mut table = Self { edges, completions, depths, strides: Vec::new(), ends: Vec::new() };
        let bytes = (0..=u8::MAX).take(MAX_STRIDES / tree.len());
        let pairs = bytes.flat_map(|byte| (0..tree.len()).map(move |node| (node, byte)));
        (table.strides, table.ends) = pairs.map(|(node, byte)| table.entry(node, byte)).unzip();
        table
    }

    fn entry(&self, node: usize, byte: u8) -> (Stride, Ends) {
        let (mut bits, mut len, mut ends) = (0u32, 0, Ends { bits: 0, bins: 1 });
        let next = self.walk(node, byte, 8, |word, bins| {
            bits |= word.value.unbounded_shl(len);
            len += u32::from(word.len);
            ends.bits |= 1u16.unbounded_shl(len - 1);
            ends.bins |= 1 << bins;
        });
        if len > 16 || next > 0x7FF {
            return (Stride::WALK, Ends::default());
        }
        (Stride((next as u32) << 21 | bits << 5 | len), ends)
    }

    /// Follows the low `count` bins of `byte` from `node`, and returns the node reached. `on_word`
    /// gets each finished word and the number of bins taken by then.
    #[inline(always)]
    pub fn walk(
        &self,
        mut node: usize,
        byte: u8,
        count: u32,
        mut on_word: impl FnMut(Bits, u32),
    ) -> usize {
        for place in 0..count {
            let edge = self.edges[node][usize::from(byte >> place & 1)];
            node = usize::from(edge.next);
            if node == 0 {
                on_word(edge.word, place + 1);
            }
        }
        node
    }

    /// The part of the table that a hot loop needs, so that it stays in registers.
    #[inline(always)]
    pub fn strides(&self) -> Strides<'_> {
        Strides { strides: &self.strides, ends: &self.ends, nodes: self.edges.len() }
    }
}

/// Looks up eight bins at once. `None` means that they must be walked.
#[derive(Clone, Copy)]
pub(crate) struct Strides<'a> {
    strides: &'a [Stride],
    ends: &'a [Ends],
    nodes: usize,
}

impl Strides<'_> {
    /// Where a byte's entries start, if it has any.
    #[inline(always)]
    pub fn row(self, byte: u8) -> *const u8 {
        self.strides.as_ptr().wrapping_add(usize::from(byte) * self.nodes).cast()
    }

    #[inline(always)]
    pub fn get(self, node: usize, byte: u8) -> Option<Stride> {
        let stride = *self.strides.get(usize::from(byte) * self.nodes + node)?;
        (stride.0 != Stride::WALK.0).then_some(stride)
    }

    #[inline(always)]
    pub fn ends(self, node: usize, byte: u8) -> Option<Ends> {
        self.ends.get(usize::from(byte) * self.nodes + node).copied().filter(|ends| ends.bins != 0)
    }
}
