//! Turns a table coder's code words into bins, several words a look-up.

use super::coders::{Tables, build_tables};
use super::encode_table::MAX_WORD_BITS;
use crate::v2v::Code;
use alloc::{boxed::Box, vec};

/// The bits that one look-up sees.
pub(super) const LOOK_UP_BITS: usize = 11;
const ENTRIES: usize = 1 << LOOK_UP_BITS;
/// The most bins that one look-up gives. No word is longer.
pub(super) const LOOK_UP_BINS: usize = 48;

/// Whole words: from the low end, a byte with their number of bits, a byte with their number of
/// bins, and the bins.
#[derive(Clone, Copy, Default)]
pub(super) struct Words(u64);

impl Words {
    #[inline(always)]
    pub fn bit_count(self) -> usize {
        usize::from(self.0 as u8)
    }

    #[inline(always)]
    pub fn bin_count(self) -> u32 {
        u32::from((self.0 >> 8) as u8)
    }

    #[inline(always)]
    pub fn bins(self) -> u64 {
        self.0 >> 16
    }
}

pub(super) struct DecodeTable {
    first_words: [Words; 1 << MAX_WORD_BITS],
    /// As many words as fit.
    words: Box<[Words; ENTRIES]>,
    /// Their bits again. Only these decide the next look-up, so they get a table that stays in the
    /// first cache.
    bit_counts: [u8; ENTRIES],
}

impl DecodeTable {
    pub fn all() -> Tables<Self> {
        #[cfg(feature = "std")]
        {
            static TABLES: std::sync::OnceLock<Tables<DecodeTable>> = std::sync::OnceLock::new();
            TABLES.get_or_init(|| build_tables(Self::new)).clone()
        }
        #[cfg(not(feature = "std"))]
        build_tables(Self::new)
    }

    fn new(code: &Code) -> Self {
        let packed =
            |digits: &[bool]| digits.iter().rev().fold(0, |all, &one| all << 1 | u64::from(one));
        let mut first_words = [Words::default(); 1 << MAX_WORD_BITS];
        for word in code.words() {
            let (bins, bits) = (word.source(), word.code());
            let entry = Words(packed(bins) << 16 | (bins.len() as u64) << 8 | bits.len() as u64);
            let entries = first_words.iter_mut().skip(packed(bits) as usize);
            entries.step_by(1 << bits.len()).for_each(|slot| *slot = entry);
        }
        let mut words = vec![Words::default(); ENTRIES];
        for (bits, all) in words.iter_mut().enumerate() {
            loop {
                let next = first_words[(bits >> all.bit_count()) % first_words.len()];
                if all.bit_count() + next.bit_count() > LOOK_UP_BITS
                    || (all.bin_count() + next.bin_count()) as usize > LOOK_UP_BINS
                {
                    break;
                }
                all.0 += (next.0 & 0xFFFF) + (next.bins() << 16 << all.bin_count());
            }
        }
        let bit_counts = core::array::from_fn(|bits| words[bits].bit_count() as u8);
        Self { first_words, bit_counts, words: words.try_into().ok().expect("it has this length") }
    }

    /// The first word of `bits`.
    #[inline(always)]
    pub fn first(&self, bits: u64) -> Words {
        self.first_words[bits as usize % self.first_words.len()]
    }

    /// One or more words from the start of `bits`, and their number of bits.
    #[inline(always)]
    pub fn several(&self, bits: u64) -> (Words, usize) {
        (self.words[bits as usize % ENTRIES], self.bit_counts[bits as usize % ENTRIES].into())
    }
}
