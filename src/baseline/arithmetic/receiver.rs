//! The decoder's registers, which read the bitstream as late as they can.
//!
//! An arithmetic decoder compares the code value with the bounds of each letter's part. At full
//! precision that value reaches 40 bits ahead, and so past the end of the segment, where a pipe may
//! have nothing to give. So the unread bits are kept as an uncertainty, and more are read only when
//! that leaves a comparison open. A segment's own bytes settle all of its comparisons, so the
//! decoder never waits for a byte that is not the segment's.

use super::registers::{CLOSING_BITS, FRACTION_BITS, Low};
use crate::engine::reported_length;
use crate::io::Input;
use crate::{Error, ErrorKind, Result};

const TRUNCATED: Error = Error::new(ErrorKind::Truncated, "the input ends inside a segment");
const IN_GAP: Error = Error::new(ErrorKind::Corrupt, "the code value is in no letter's interval");
const BAD_END: Error = Error::new(ErrorKind::Corrupt, "the segment does not end here");

/// It repeats the encoder's low end to see when a carry is blocked.
#[derive(Clone, Debug)]
pub(in crate::baseline) struct Receiver<I> {
    pub(in crate::baseline) input: I,
    low: Low,
    /// The code value less the low end, with zeros for the bits that are not read yet.
    offset: u64,
    /// Two to the number of those bits. Between letters, `offset + doubt` is at most the width.
    doubt: u64,
    /// Bits that are read and still in the input's window, as the segment may end before them.
    peeked: u64,
    /// Bytes of this segment that have left the input.
    consumed: u64,
    error: Option<Error>,
}

impl<I: Input> Receiver<I> {
    pub(in crate::baseline) fn new(input: I, carry_bits: u32) -> Self {
        let (low, doubt) = (Low::new(carry_bits), 1 << FRACTION_BITS);
        Self { input, low, offset: 0, doubt, peeked: 0, consumed: 0, error: None }
    }

    #[inline]
    pub(in crate::baseline) fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }

    /// Whether the code value is at least `threshold` above the low end.
    #[inline]
    pub(in crate::baseline) fn reaches(&mut self, threshold: u64) -> bool {
        // One comparison for offset < threshold < offset + doubt.
        while threshold.wrapping_sub(self.offset + 1) < self.doubt - 1 {
            self.read();
        }
        self.offset >= threshold
    }

    /// Mirrors the encoder's `narrow`. The code value [reaches](Self::reaches) `augend`, and
    /// `width` is the interval's width after the shift.
    #[inline]
    pub(in crate::baseline) fn narrow(&mut self, augend: u64, shift: u32, width: u64) {
        self.advance(augend, shift);
        if self.offset + self.doubt > width || self.low.is_blocked() {
            self.check_and_unblock(width);
        }
    }

    #[inline]
    fn advance(&mut self, augend: u64, shift: u32) {
        self.offset = (self.offset - augend) << shift;
        self.doubt <<= shift;
        self.low.advance(augend, shift);
    }

    #[cold]
    fn check_and_unblock(&mut self, width: u64) {
        loop {
            if self.reaches(width) {
                self.error.get_or_insert(IN_GAP);
                (self.offset, self.doubt) = (0, 1);
            }
            if !self.low.is_blocked() {
                return;
            }
            self.advance(0, 1);
        }
    }

    /// Reads at least one of the missing bits. Behind the end of the input they are zeros.
    #[cold]
    fn read(&mut self) {
        if self.unread_bits() == 0 && self.error.is_none() {
            // One more bit is needed, so the segment owns the whole window.
            self.consume(self.input.window().len());
            self.error = self.input.fill().err();
        }
        let count = self.unread_bits().min(self.doubt.ilog2().min(56).into());
        if count == 0 {
            self.error.get_or_insert(TRUNCATED);
            self.doubt = 1;
            return;
        }
        let word = first_word(&self.input.window()[(self.peeked / 8) as usize..]);
        self.doubt >>= count;
        self.offset += (word << (self.peeked % 8) >> (64 - count)) << self.doubt.ilog2();
        self.peeked += count;
    }

    fn unread_bits(&self) -> u64 {
        (self.input.window().len() as u64 * 8).saturating_sub(self.peeked)
    }

    fn consume(&mut self, bytes: usize) {
        self.input.consume(bytes);
        self.consumed += bytes as u64;
        self.peeked = 0;
    }

    /// Accepts only the very bits that the encoder closes with. Since those decode alike whatever
    /// follows them, no part of a segment passes for a whole one.
    pub(in crate::baseline) fn finish(&mut self) -> Result<usize> {
        self.error.clone().map_or(Ok(()), Err)?;
        let register_end = self.consumed * 8 + self.peeked + u64::from(self.doubt.ilog2());
        let shifts = register_end - u64::from(FRACTION_BITS);
        let length = (shifts + u64::from(CLOSING_BITS)).div_ceil(8);
        let last_bits = (length * 8 - shifts) as u32;
        while self.doubt > 1 << (FRACTION_BITS - last_bits) {
            self.read();
        }
        let received = (self.low.value + self.offset) >> (FRACTION_BITS - last_bits);
        let is_closed = received == self.low.closing() << (last_bits - CLOSING_BITS);
        let rest = length.wrapping_sub(self.consumed);
        if !is_closed || rest > self.input.window().len() as u64 {
            self.error.get_or_insert(BAD_END);
        }
        self.error.clone().map_or(Ok(()), Err)?;
        self.consume(rest as usize);
        (self.low.value, self.offset, self.doubt, self.consumed) = (0, 0, 1 << FRACTION_BITS, 0);
        Ok(reported_length(length))
    }
}

/// The first eight bytes, with zeros for any that are missing.
#[inline]
fn first_word(bytes: &[u8]) -> u64 {
    u64::from_be_bytes(bytes.first_chunk().copied().unwrap_or_else(|| {
        let mut word = [0; 8];
        word[..bytes.len()].copy_from_slice(bytes);
        word
    }))
}
