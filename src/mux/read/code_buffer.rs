//! One coder's bits that are taken from the input and not yet decoded, for the readers in which a
//! coder holds more than fit in a register.

use super::input::SegmentInput;
use super::span::Span;
use crate::Result;
use crate::bits::{SLACK, load, store};
use crate::io::Source;
use alloc::vec::Vec;

/// Small chunks are written into spare bytes, which are added this many at a time.
const SPARE_BYTES: usize = 256;

/// Positions count the coder's bits from the segment's start. They are 64 bits wide on every
/// target, since 512 MiB have more bits than a 32-bit `usize` can count.
#[derive(Default)]
pub(super) struct CodeBuffer {
    /// The coder's bytes from byte `dropped` up to `taken`. Once there are any, at least [`SLACK`]
    /// spare bytes follow.
    bytes: Vec<u8>,
    dropped: u64,
    taken: u64,
    /// The first undecoded bit.
    position: u64,
}

impl CodeBuffer {
    pub fn clear(&mut self) {
        self.bytes.clear();
        (self.dropped, self.taken, self.position) = (0, 0, 0);
    }

    pub fn shrink_to_fit(&mut self) {
        self.bytes.shrink_to_fit();
    }

    /// The bytes that the coder has had in this segment.
    pub fn taken(&self) -> u64 {
        self.taken
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// Moves to a bit that is held, or was held after the latest [`take`](Self::take).
    #[inline]
    pub fn seek(&mut self, position: u64) {
        debug_assert!((8 * self.dropped..=8 * self.taken).contains(&position));
        self.position = position;
    }

    /// The bits that are taken and not decoded.
    pub fn held(&self) -> u64 {
        8 * self.taken - self.position
    }

    /// The index in `bytes` of the first undecoded bit.
    #[inline]
    fn first_byte(&self) -> usize {
        (self.position / 8 - self.dropped) as usize
    }

    /// The next 57 bits or more. Those past the held ones are arbitrary.
    #[inline]
    pub fn peek(&self) -> u64 {
        load(&self.bytes, self.first_byte()) >> (self.position % 8)
    }

    /// The words that start within the next `reach` bits, and the bytes that the span counts from.
    /// It is cut off after about `most_bits`, so its positions fit any `usize`.
    pub fn span(&self, reach: u64, most_bits: usize) -> (&[u8], Span) {
        let position = (self.position % 8) as usize;
        let end = (position as u64 + self.held()).min(most_bits as u64);
        let stop = (position as u64 + reach).min(end);
        let bytes = &self.bytes[self.first_byte()..][..end.div_ceil(8) as usize + SLACK];
        (bytes, Span { position, stop: stop as usize, end: end as usize })
    }

    /// Appends the input's next `count` bytes.
    #[inline]
    pub fn take(&mut self, count: u64, input: &mut SegmentInput<impl Source>) -> Result<()> {
        let filled = (self.taken - self.dropped) as usize;
        match input.peek() {
            Some(next) if count <= 4 && filled + 4 + SLACK <= self.bytes.len() => {
                store(&mut self.bytes, filled, next);
                input.consume(count as usize);
                self.taken += count;
                Ok(())
            }
            _ => self.take_and_grow(count, input),
        }
    }

    fn take_and_grow(&mut self, count: u64, input: &mut SegmentInput<impl Source>) -> Result<()> {
        self.bytes.truncate((self.taken - self.dropped) as usize);
        let used = self.first_byte();
        // Moving the rest down only when it is the smaller part keeps the time linear.
        if used >= SPARE_BYTES && used >= self.bytes.len() - used {
            self.bytes.drain(..used);
            self.dropped += used as u64;
        }
        let spare = if count <= 4 { SPARE_BYTES } else { SLACK };
        let copied = input.copy(count, &mut self.bytes, spare);
        self.taken = self.dropped + self.bytes.len() as u64;
        self.bytes.resize(self.bytes.len() + spare, 0);
        copied
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_go_past_32_bits() {
        // A coder that has decoded 8 GiB and three bits.
        let (dropped, position) = (1 << 33, (1 << 36) + 3);
        let mut buffer =
            CodeBuffer { bytes: alloc::vec![0xA8], dropped, taken: dropped + 1, position };
        let mut input = SegmentInput { source: &[0x5A; 40][..], consumed: u32::MAX.into() };
        buffer.take(40, &mut input).unwrap();
        assert_eq!((buffer.held(), buffer.peek() as u16), (325, 0x4B55));
        assert_eq!(input.consumed, (1 << 32) + 39);
        let (bytes, span) = buffer.span(u64::from(u32::MAX) + 1, 128);
        assert_eq!((bytes.len(), span.position, span.stop, span.end), (16 + SLACK, 3, 128, 128));
    }
}
