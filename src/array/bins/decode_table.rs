//! Turns a table coder's codewords into bins, several words a look-up.

use super::coders::Table;
use super::encode_table::MAX_WORD_BITS;
use crate::bits::{Packer, peek, store};
use crate::v2v::Code;

/// The bits that one look-up sees.
const LOOK_UP_BITS: usize = 11;
const ENTRIES: usize = 1 << LOOK_UP_BITS;
/// The look-ups of a round, which one load feeds.
const ROUND: usize = 4;
/// The most bins that one store takes. No word is longer.
pub(super) const STORE_BINS: usize = 56;
/// The most bits that a round takes, and the most bins that it gives.
pub(super) const ROUND_BITS: usize = ROUND * LOOK_UP_BITS;
pub(super) const ROUND_BINS: usize = ROUND * STORE_BINS;

/// One or more whole words.
#[derive(Clone, Copy, Default)]
pub(super) struct Words {
    pub bins: u64,
    pub bin_count: u8,
    pub bit_count: u8,
}

/// Where a stream of words is read, and where its bins are written.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub bit: usize,
    pub bins: Packer,
}

pub(super) struct DecodeTable {
    first_words: [Words; 1 << MAX_WORD_BITS],
    /// The fields of as many [`Words`] as fit. Apart, each costs a load instead of shifts and masks.
    bins: [u64; ENTRIES],
    bin_counts: [u8; ENTRIES],
    bit_counts: [u8; ENTRIES],
    /// Codes for nearly even odds give few bins for a look-up, so several can share a store: 1, 2 or 4.
    pub look_ups_per_store: usize,
}

impl Table for DecodeTable {
    #[cfg(feature = "std")]
    fn cache() -> &'static super::coders::Cache<Self> {
        static CACHE: super::coders::Cache<DecodeTable> = [const { std::sync::OnceLock::new() }; _];
        &CACHE
    }

    fn new(code: &Code) -> Self {
        // A look-up should have room for two of the longest words.
        let look_ups_per_store = match code.source_height() {
            ..=8 => 4,
            9..=14 => 2,
            _ => 1,
        };
        let mut table = Self {
            first_words: [Words::default(); _],
            bins: [0; _],
            bin_counts: [0; _],
            bit_counts: [0; _],
            look_ups_per_store,
        };
        let packed =
            |digits: &[bool]| digits.iter().rev().fold(0, |all, &one| all << 1 | u64::from(one));
        for word in code.words() {
            let (bins, bits) = (word.source(), word.code());
            let entry = Words {
                bins: packed(bins),
                bin_count: bins.len() as u8,
                bit_count: bits.len() as u8,
            };
            let slots = table.first_words.iter_mut().skip(packed(bits) as usize);
            slots.step_by(1 << bits.len()).for_each(|slot| *slot = entry);
        }
        for bits in 0..ENTRIES {
            let mut all = Words::default();
            loop {
                let next = table.first(bits as u64 >> all.bit_count);
                let (bin_count, bit_count) =
                    (all.bin_count + next.bin_count, all.bit_count + next.bit_count);
                if usize::from(bit_count) > LOOK_UP_BITS
                    || usize::from(bin_count) * look_ups_per_store > STORE_BINS
                {
                    break;
                }
                all = Words { bins: all.bins | next.bins << all.bin_count, bin_count, bit_count };
            }
            (table.bins[bits], table.bin_counts[bits], table.bit_counts[bits]) =
                (all.bins, all.bin_count, all.bit_count);
        }
        table
    }
}

impl DecodeTable {
    /// The first word of `bits`.
    #[inline(always)]
    pub fn first(&self, bits: u64) -> Words {
        self.first_words[bits as usize % self.first_words.len()]
    }

    /// One or more words from the start of `bits`.
    #[inline(always)]
    pub fn several(&self, bits: u64) -> Words {
        let index = bits as usize % ENTRIES;
        Words {
            bins: self.bins[index],
            bin_count: self.bin_counts[index],
            bit_count: self.bit_counts[index],
        }
    }

    /// Makes a round of look-ups. `PER_STORE` is [`look_ups_per_store`](Self::look_ups_per_store).
    #[inline(always)]
    pub fn round<const PER_STORE: usize>(&self, bits: &[u8], cursor: &mut Cursor, bins: &mut [u8]) {
        let (mut window, mut bit_count) = (peek(bits, cursor.bit), 0u8);
        for _ in 0..ROUND / PER_STORE {
            let Packer { partial: mut joined, position } = cursor.bins;
            let mut filled = position as u8 % 8;
            for _ in 0..PER_STORE {
                let words = self.several(window);
                joined |= words.bins.wrapping_shl(filled.into());
                window = window.wrapping_shr(words.bit_count.into());
                (filled, bit_count) =
                    (filled.wrapping_add(words.bin_count), bit_count.wrapping_add(words.bit_count));
            }
            store(bins, position / 8, joined);
            cursor.bins = Packer {
                partial: joined >> (filled & 56),
                position: position / 8 * 8 + usize::from(filled),
            };
        }
        cursor.bit += usize::from(bit_count);
    }
}
