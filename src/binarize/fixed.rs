//! Codes for an alphabet of known size: fixed-length, truncated binary, and a binary tree with a
//! context at each node.

use super::bins::{REFUSED, WordReader, bad_parameter, low_mask, write_field};
use super::code::integer_code;
use super::stem::Group;
use super::{BinContexts, MAX_PREFIX};
use crate::{Context, Result};

/// A value's bits, the highest first. Every bin is offered a context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FixedLength {
    bits: u32,
}

impl FixedLength {
    /// The code for the values below 2^`bits`. Fails if `bits` is above 64.
    #[inline]
    pub const fn new(bits: u32) -> Result<Self> {
        if bits > 64 {
            return Err(bad_parameter("a fixed-length code has more than 64 bits"));
        }
        Ok(Self { bits })
    }
}

integer_code!(
    FixedLength,
    |self, encoder, contexts, value| {
        if value > low_mask(self.bits) {
            return Err(REFUSED);
        }
        write_field(encoder, contexts, value, self.bits);
        Ok(())
    },
    |decoder| Ok(WordReader::new(decoder, contexts).field(self.bits)),
);

/// The shortest code for equally likely values: the smaller ones take one bit less than the
/// others. Every bin is offered a context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TruncatedBinary {
    symbols: u64,
    group: Group,
}

impl TruncatedBinary {
    /// The code for `0..symbols`. Fails if `symbols` is 0.
    #[inline]
    pub const fn new(symbols: u64) -> Result<Self> {
        if symbols == 0 {
            return Err(bad_parameter("a truncated binary code has no symbols"));
        }
        Ok(Self { symbols, group: Group::sized(0, symbols) })
    }
}

integer_code!(
    TruncatedBinary,
    |self, encoder, contexts, value| {
        if value >= self.symbols {
            return Err(REFUSED);
        }
        let (word, length) = self.group.suffix(value);
        write_field(encoder, contexts, word, length);
        Ok(())
    },
    |decoder| {
        let mut word = WordReader::new(decoder, contexts);
        let head = word.field(self.group.bits);
        Ok(self.group.offset(head, || word.bin()))
    },
);

/// A balanced binary tree with a context at each inner node, which learns any distribution over
/// a small alphabet.
///
/// Contexts go by node, not by bin: the root is 0, and node `i` has the children `2i + 1` and
/// `2i + 2`. With fewer than [`contexts`](Self::contexts), the deeper nodes are bypassed.
///
/// ```
/// use pipecoder::Context;
/// use pipecoder::binarize::{BitWriter, ContextTree, IntegerCode};
///
/// let modes = ContextTree::new(35)?;
/// let mut contexts = vec![Context::default(); modes.contexts()];
/// modes.encode(&mut BitWriter::new(Vec::new()), &mut contexts, 26)?;
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ContextTree {
    symbols: u32,
}

impl ContextTree {
    /// The tree for `0..symbols`. Fails unless `symbols` is from 1 to 65536.
    #[inline]
    pub const fn new(symbols: u32) -> Result<Self> {
        if symbols == 0 || symbols > MAX_PREFIX {
            return Err(bad_parameter("a context tree needs from 1 to 65536 symbols"));
        }
        Ok(Self { symbols })
    }

    /// The number of inner nodes: one less than the symbols.
    #[inline]
    pub const fn contexts(self) -> usize {
        self.symbols as usize - 1
    }
}

/// The contexts on the way to one leaf. Counted from 1, a node's number spells the bins that lead
/// to it behind a leading one, and the leaves are `symbols..2 * symbols`.
struct Path<'a, C: ?Sized> {
    nodes: &'a mut C,
    leaf: u32,
}

impl<C: BinContexts + ?Sized> BinContexts for Path<'_, C> {
    #[inline]
    fn context(&mut self, bin: u32) -> Option<&mut Context> {
        self.nodes.context((self.leaf >> (self.leaf.ilog2() - bin)) - 1)
    }
}

integer_code!(
    ContextTree,
    |self, encoder, contexts, value| {
        if value >= u64::from(self.symbols) {
            return Err(REFUSED);
        }
        let leaf = self.symbols + value as u32;
        write_field(encoder, &mut Path { nodes: contexts, leaf }, leaf.into(), leaf.ilog2());
        Ok(())
    },
    |decoder| {
        let mut node = 1;
        while node < self.symbols
            && let Some(context) = contexts.context(node - 1)
        {
            node = node << 1 | u32::from(decoder.decode(context));
        }
        while node < self.symbols {
            node = node << 1 | u32::from(decoder.decode_bypass());
        }
        Ok((node - self.symbols).into())
    },
);
