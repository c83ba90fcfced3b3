//! The one encoder and decoder behind unary, Rice, Golomb, Exp-Golomb and their relatives.
//!
//! All of these are *unary-stem codes* (Said 2006, section 3.1), which split the integers into
//! consecutive *groups*. A value in the group numbered `depth` is coded as that many ones and a
//! zero, the *stem*, and then its offset in the group in truncated binary, the *suffix*. The codes
//! differ only in the sizes of their groups.

use super::BinContexts;
use super::bins::{
    REFUSED, low_mask, prefix_too_long, read_bits, value_too_large, write_bits, write_modelled,
    write_run,
};
use crate::{BinDecoder, BinEncoder, Result};

/// Consecutive values that share a stem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Group {
    pub(super) start: u64,
    /// The length of the shorter suffixes.
    pub(super) bits: u32,
    /// The first offset whose suffix is one bit longer, unless the size is a power of two.
    pub(super) long_from: Option<u64>,
}

impl Group {
    #[inline]
    pub(super) const fn dyadic(start: u64, bits: u32) -> Self {
        Self { start, bits, long_from: None }
    }

    /// `size` must not be 0.
    #[inline]
    pub(super) const fn sized(start: u64, size: u64) -> Self {
        let bits = size.ilog2();
        let long_from =
            if size.is_power_of_two() { None } else { Some(low_mask(bits + 1) - size + 1) };
        Self { start, bits, long_from }
    }

    /// The suffix of `value` and its length.
    #[inline]
    pub(super) fn suffix(self, value: u64) -> (u64, u32) {
        let offset = value - self.start;
        match self.long_from {
            Some(first) if offset >= first => (offset + first, self.bits + 1),
            _ => (offset, self.bits),
        }
    }

    /// The offset whose suffix opens with the `bits` bits of `head`.
    #[inline]
    pub(super) fn offset(self, head: u64, next_bin: impl FnOnce() -> bool) -> u64 {
        match self.long_from {
            Some(first) if head >= first => (head << 1 | u64::from(next_bin())) - first,
            _ => head,
        }
    }
}

/// The group sizes of a unary-stem code.
pub(super) trait Stem {
    /// The bin that a stem repeats. The other one ends it.
    const DEEPER: bool = true;

    /// The greatest depth that a decoder follows.
    fn max_depth(&self) -> u32;

    /// The depth and group of `value`, unless that is past `max_depth`.
    fn locate(&self, value: u64) -> Option<(u32, Group)>;

    /// The group at a depth up to `max_depth`, unless it starts past `u64::MAX`.
    fn group(&self, depth: u32) -> Option<Group>;

    /// A lower bound on the suffix length at `depth` and deeper.
    fn fewest_bits(&self, depth: u32) -> u32;

    /// How many stem bins are offered a context.
    #[inline]
    fn modelled_bins(&self) -> u32 {
        u32::MAX
    }
}

#[inline]
pub(super) fn encode<S: Stem>(
    stem: &S,
    encoder: &mut (impl BinEncoder + ?Sized),
    contexts: &mut (impl BinContexts + ?Sized),
    value: u64,
) -> Result<()> {
    let Some((depth, group)) = stem.locate(value) else { return Err(REFUSED) };
    let (suffix, suffix_bits) = group.suffix(value);
    let offered = stem.modelled_bins().min(depth + 1);
    let modelled = write_modelled(encoder, contexts, offered, |at| (at < depth) == S::DEEPER);
    let stem_bits = depth + 1 - modelled;
    if stem_bits + suffix_bits <= 32 {
        let word = (if S::DEEPER { !1 } else { 1 }) << suffix_bits | suffix;
        encoder.encode_bypass_bits(word as u32, stem_bits + suffix_bits);
    } else {
        write_long_stem(encoder, S::DEEPER, stem_bits);
        write_bits(encoder, suffix, suffix_bits);
    }
    Ok(())
}

#[cold]
fn write_long_stem(encoder: &mut (impl BinEncoder + ?Sized), deeper: bool, stem_bits: u32) {
    if let Some(run) = stem_bits.checked_sub(1) {
        write_run(encoder, deeper, run);
        encoder.encode_bypass(!deeper);
    }
}

#[inline]
pub(super) fn decode(
    stem: &impl Stem,
    decoder: &mut (impl BinDecoder + ?Sized),
    contexts: &mut (impl BinContexts + ?Sized),
) -> Result<u64> {
    let Some(Opening { depth, head, head_bits }) = read_stem(stem, decoder, contexts) else {
        return Err(prefix_too_long(decoder));
    };
    let Some(group) = stem.group(depth) else { return Err(value_too_large(decoder)) };
    let head = read_bits(decoder, head, group.bits - head_bits);
    let offset = group.offset(head, || decoder.decode_bypass());
    group.start.checked_add(offset).ok_or_else(|| value_too_large(decoder))
}

/// A stem, and the first bits of the suffix if they were read along with it.
struct Opening {
    depth: u32,
    head: u64,
    head_bits: u32,
}

#[inline]
fn read_stem<S: Stem>(
    stem: &S,
    decoder: &mut (impl BinDecoder + ?Sized),
    contexts: &mut (impl BinContexts + ?Sized),
) -> Option<Opening> {
    let max_depth = stem.max_depth();
    let mut depth = 0;
    while depth < stem.modelled_bins()
        && let Some(context) = contexts.context(depth)
    {
        if decoder.decode(context) != S::DEEPER {
            return Some(Opening { depth, head: 0, head_bits: 0 });
        }
        depth += 1;
        if depth > max_depth {
            return None;
        }
    }
    if let Some(run) = decoder.decode_bypass_run(S::DEEPER, max_depth) {
        return (depth + run <= max_depth).then_some(Opening {
            depth: depth + run,
            head: 0,
            head_bits: 0,
        });
    }
    // This engine cannot peek, but the word has at least a zero and a suffix left. Taking that many
    // bins at once usually finds the end of the stem without a branch on each bin.
    loop {
        let count = (1 + stem.fewest_bits(depth)).min(32);
        let bins = decoder.decode_bypass_bits(count);
        let ones = ((if S::DEEPER { bins } else { !bins }) << (32 - count)).leading_ones();
        depth += ones;
        if depth > max_depth {
            return None;
        }
        if ones < count {
            let head_bits = count - ones - 1;
            return Some(Opening { depth, head: u64::from(bins) & low_mask(head_bits), head_bits });
        }
    }
}

/// Implements `IntegerCode` for a type from an expression that gives its [`Stem`].
macro_rules! stem_code {
    ($code:ty, |$this:ident| $stem:expr) => {
        $crate::binarize::code::integer_code!(
            $code,
            |$this, encoder, contexts, value| {
                $crate::binarize::stem::encode($stem, encoder, contexts, value)
            },
            |decoder| $crate::binarize::stem::decode($stem, decoder, contexts),
        );
    };
}
pub(super) use stem_code;
