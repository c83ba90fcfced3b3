//! Carry resolution between the encoder's register and its output. Adding to the interval's low end
//! can carry into bytes that have already left the register, so those that it could reach are held
//! back.

use crate::io::Output;
use crate::{Error, Result};

/// The encoder hands over this many bytes at a time.
pub(super) const WORD_BYTES: usize = 6;
pub(super) const WORD_BITS: u32 = 8 * WORD_BYTES as u32;
const ALL_ONES: u64 = (1 << WORD_BITS) - 1;
/// A streaming output gets its bytes in pieces of about this size.
const SETTLE_BYTES: usize = 1 << 14;

/// Holds back the words that a carry can still reach: one word, and a count of the words of all
/// ones that follow it. So what is written never changes, and memory is constant.
#[derive(Debug)]
pub(super) struct Writer<O> {
    pub output: O,
    held: Option<u64>,
    all_ones: u64,
    segment_bytes: usize,
    unsettled_bytes: usize,
    error: Option<Error>,
}

impl<O: Output> Writer<O> {
    pub fn new(output: O) -> Self {
        Self { output, held: None, all_ones: 0, segment_bytes: 0, unsettled_bytes: 0, error: None }
    }

    /// Takes a word, with a carry into the earlier words in the bit above it.
    #[inline]
    pub fn push(&mut self, word: u64) {
        if word == ALL_ONES {
            self.all_ones += 1;
        } else {
            self.release(word >> WORD_BITS);
            self.held = Some(word & ALL_ONES);
        }
    }

    /// Takes the last `count` bytes of an arithmetic code word, with a carry in the bit above.
    pub fn push_last(&mut self, bits: u64, count: usize) {
        self.release(bits >> (8 * count));
        self.write(&bits.to_be_bytes()[8 - count..]);
        self.settle();
    }

    /// Whether words are held back, as they are from a code word's first word to its end.
    pub fn is_holding(&self) -> bool {
        self.held.is_some()
    }

    pub fn segment_is_empty(&self) -> bool {
        self.segment_bytes == 0
    }

    pub fn end_segment(&mut self) -> Result<usize> {
        let length = core::mem::take(&mut self.segment_bytes);
        self.error.clone().map_or(Ok(length), Err)
    }

    #[inline]
    fn release(&mut self, carry: u64) {
        if let Some(held) = self.held.take() {
            self.write_word(held + carry);
        }
        if self.all_ones > 0 {
            self.release_all_ones(carry);
        }
    }

    #[cold]
    fn release_all_ones(&mut self, carry: u64) {
        for _ in 0..core::mem::take(&mut self.all_ones) {
            self.write_word(ALL_ONES + carry);
        }
    }

    #[inline(always)]
    fn write_word(&mut self, word: u64) {
        self.write(&(word << (64 - WORD_BITS)).to_be_bytes()[..WORD_BYTES]);
        self.unsettled_bytes += WORD_BYTES;
        if self.unsettled_bytes >= SETTLE_BYTES {
            self.settle();
        }
    }

    #[inline(always)]
    fn write(&mut self, bytes: &[u8]) {
        self.segment_bytes = self.segment_bytes.saturating_add(bytes.len());
        if self.error.is_none()
            && let Err(error) = self.output.append(bytes)
        {
            self.error = Some(error);
        }
    }

    fn settle(&mut self) {
        self.unsettled_bytes = 0;
        if self.error.is_none() {
            self.error = self.output.settle().err();
        }
    }
}
