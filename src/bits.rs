//! Bits packed from the low end of each byte, the order of all of PIPE's streams and buffers.
//!
//! Reads and writes touch eight bytes at once, so buffers end with [`SLACK`] spare bytes.

use core::ops::Range;

pub(crate) const SLACK: usize = 8;
/// The bits that [`peek`] is sure to give: eight bytes, less seven bits before the position.
pub(crate) const PEEK_BITS: usize = 57;

/// A mask of `count` bits, below 64.
#[inline(always)]
pub(crate) const fn low_bits(count: u32) -> u64 {
    (1 << count) - 1
}

#[inline(always)]
pub(crate) fn load(bytes: &[u8], start: usize) -> u64 {
    u64::from_le_bytes(bytes[start..start + 8].try_into().expect("eight bytes"))
}

#[inline(always)]
pub(crate) fn store(bytes: &mut [u8], start: usize, value: u64) {
    bytes[start..start + 8].copy_from_slice(&value.to_le_bytes());
}

/// At least [`PEEK_BITS`] bits from bit `position` on.
#[inline(always)]
pub(crate) fn peek(bytes: &[u8], position: usize) -> u64 {
    load(bytes, position / 8) >> (position % 8)
}

/// The end of a run of bits that is being written.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Packer {
    /// The bits of the unfinished byte.
    pub partial: u64,
    /// The bits written so far.
    pub position: usize,
}

impl Packer {
    /// Appends `count` bits, at most 56. `bits` has no others.
    #[inline(always)]
    pub fn put(&mut self, bytes: &mut [u8], bits: u64, count: u32) {
        let used = self.position as u32 % 8;
        let joined = self.partial | bits << used;
        store(bytes, self.position / 8, joined);
        self.partial = joined >> ((used + count) & 56);
        self.position += count as usize;
    }

    /// Appends the bits `range` of `source`.
    #[inline(always)]
    pub fn copy(&mut self, bytes: &mut [u8], source: &[u8], range: Range<usize>) {
        let (mut packer, mut start) = (*self, range.start);
        while start < range.end {
            let count = (range.end - start).min(56) as u32;
            packer.put(bytes, peek(source, start) & low_bits(count), count);
            start += 56;
        }
        *self = packer;
    }

    /// Forgets the whole bytes, and returns their number.
    #[inline(always)]
    pub fn take_bytes(&mut self) -> usize {
        let bytes = self.position / 8;
        self.position %= 8;
        bytes
    }
}
