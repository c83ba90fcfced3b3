//! A preset's codes, each with the look-up tables that the writers and readers run on.

use crate::v2v::{Code, Word};
use crate::v2v::{decode_table::DecodeTable, encode_table::EncodeTable};
use alloc::sync::Arc;

/// A code, ready for use in both directions.
#[derive(Debug)]
pub(crate) struct Coder {
    pub encode: EncodeTable,
    pub decode: DecodeTable,
    /// The bits of the longest codeword.
    pub code_height: u32,
    /// The bins of the longest source word.
    source_height: u32,
    /// The most bins that a word has for each of its bits, rounded up.
    bins_per_bit: u32,
}

/// A preset's coders. The first has the identity code.
pub(crate) type Coders = Arc<[Coder]>;

impl Coder {
    pub fn new(code: &Code) -> Self {
        let bins_per_bit = |word: &Word| word.source().len().div_ceil(word.code().len()) as u32;
        Self {
            encode: EncodeTable::new(code),
            decode: DecodeTable::new(code),
            code_height: code.code_height(),
            source_height: code.source_height(),
            bins_per_bit: code.words().iter().map(bins_per_bit).fold(1, u32::max),
        }
    }

    /// A bound on the bins in a row that need no new chunk, if chunks are taken on demand.
    ///
    /// They are the rest of one word, and the words in the bits that the coder holds. It took its
    /// last chunk while it held less than a codeword, so those are fewer than a codeword and a chunk.
    pub(super) fn most_bins_without_chunk(&self, chunk_bits: u32) -> u32 {
        self.source_height + (self.code_height + chunk_bits) * self.bins_per_bit
    }
}
