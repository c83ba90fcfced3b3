//! An engine that writes each bin as one bit. It turns any integer code into a plain prefix code,
//! as headers and tests need.

use super::bins::low_mask;
use crate::engine::{check_bypass_count, reported_length};
use crate::io::{Input, Output};
use crate::{BinDecoder, BinEncoder, Context, Error, ErrorKind, Probability, Result};

/// Whole bytes wait in the output until this many can be settled at once.
const SETTLE_BYTES: u64 = 4096;

/// Writes each bin as one bit, filling bytes from the top, so that any integer code is a plain
/// prefix code. `finish` pads the last byte with zeros.
///
/// Contexts adapt as on any engine, but neither they nor probabilities change the bits.
///
/// ```
/// use pipecoder::BinEncoder;
/// use pipecoder::binarize::{BitWriter, Golomb, IntegerCode};
///
/// let mut writer = BitWriter::new(Vec::new());
/// Golomb::new(5)?.encode_bypass(&mut writer, 13)?;
/// assert_eq!(writer.bits(), 6);
/// writer.finish()?;
/// assert_eq!(writer.into_inner(), [0b1101_1000]);
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Debug)]
pub struct BitWriter<O = alloc::vec::Vec<u8>> {
    output: O,
    /// Its low `held` bits, fewer than 32 between calls, are not in the output yet.
    word: u64,
    held: u32,
    bytes: u64,
    error: Option<Error>,
}

impl<O: Output> BitWriter<O> {
    /// A writer that appends to `output`.
    pub fn new(output: O) -> Self {
        Self { output, word: 0, held: 0, bytes: 0, error: None }
    }

    /// The number of bits in the current segment so far.
    pub fn bits(&self) -> u64 {
        self.bytes * 8 + u64::from(self.held)
    }

    /// The output. It has every byte of the finished segments.
    pub fn into_inner(self) -> O {
        self.output
    }

    #[inline]
    fn send(&mut self, bytes: &[u8], settle: bool) {
        self.bytes += bytes.len() as u64;
        if self.error.is_none() {
            let sent = self.output.append(bytes);
            self.error =
                sent.and_then(|()| if settle { self.output.settle() } else { Ok(()) }).err();
        }
    }
}

impl<O: Output> BinEncoder for BitWriter<O> {
    #[inline]
    fn encode(&mut self, context: &mut Context, bin: bool) {
        context.update(bin);
        self.encode_bypass(bin);
    }

    #[inline]
    fn encode_with(&mut self, _probability: Probability, bin: bool) {
        self.encode_bypass(bin);
    }

    #[inline]
    fn encode_bypass(&mut self, bin: bool) {
        self.encode_bypass_bits(bin.into(), 1);
    }

    #[inline]
    fn encode_bypass_bits(&mut self, value: u32, count: u32) {
        check_bypass_count(count);
        self.word = self.word << count | u64::from(value) & low_mask(count);
        self.held += count;
        if self.held >= 32 {
            self.held -= 32;
            let full = (self.word >> self.held) as u32;
            self.send(&full.to_be_bytes(), (self.bytes + 4).is_multiple_of(SETTLE_BYTES));
        }
    }

    #[inline]
    fn encode_terminate(&mut self, bin: bool) {
        self.encode_bypass(bin);
    }

    fn finish(&mut self) -> Result<usize> {
        let held = core::mem::take(&mut self.held);
        let last = self.word.unbounded_shl(64 - held).to_be_bytes();
        self.send(&last[..held.div_ceil(8) as usize], true);
        let bytes = core::mem::take(&mut self.bytes);
        self.error.clone().map_or(Ok(reported_length(bytes)), Err)
    }
}

/// Reads what a [`BitWriter`] wrote. Past the end of the input it returns zeros and keeps the
/// error; `finish` also fails if the padding is not zeros.
#[derive(Debug)]
pub struct BitReader<I> {
    input: I,
    /// Bits read in this segment. The input still holds a byte that is partly read.
    bits: u64,
    error: Option<Error>,
}

impl<I: Input> BitReader<I> {
    /// A reader at the start of `input`.
    pub fn new(input: I) -> Self {
        Self { input, bits: 0, error: None }
    }

    /// The number of bits read from the current segment so far.
    pub fn bits(&self) -> u64 {
        self.bits
    }

    /// The input. After `finish` it starts right behind the segment.
    pub fn into_inner(self) -> I {
        self.input
    }

    #[inline]
    fn offset(&self) -> u32 {
        (self.bits % 8) as u32
    }

    #[inline]
    fn advance(&mut self, count: u32) {
        self.input.consume(((self.offset() + count) / 8) as usize);
        self.bits += u64::from(count);
    }

    #[cold]
    fn read_near_end(&mut self, count: u32) -> u32 {
        (0..count).fold(0, |value, _| value << 1 | self.read_bit().unwrap_or(0))
    }

    fn read_bit(&mut self) -> Option<u32> {
        if self.error.is_none() && self.input.window().is_empty() {
            self.error = self.input.fill().err();
        }
        let Some(&byte) = self.input.window().first() else {
            self.error.get_or_insert(Error::new(ErrorKind::Truncated, "the bits end too early"));
            return None;
        };
        let bit = byte >> (7 - self.offset()) & 1;
        self.advance(1);
        Some(bit.into())
    }
}

impl<I: Input> BinDecoder for BitReader<I> {
    #[inline]
    fn decode(&mut self, context: &mut Context) -> bool {
        let bin = self.decode_bypass();
        context.update(bin);
        bin
    }

    #[inline]
    fn decode_with(&mut self, _probability: Probability) -> bool {
        self.decode_bypass()
    }

    #[inline]
    fn decode_bypass(&mut self) -> bool {
        self.decode_bypass_bits(1) == 1
    }

    #[inline]
    fn decode_bypass_bits(&mut self, count: u32) -> u32 {
        check_bypass_count(count);
        let Some(&bytes) = self.input.window().first_chunk() else {
            return self.read_near_end(count);
        };
        let value = u64::from_be_bytes(bytes) << self.offset() >> 32 >> (32 - count);
        self.advance(count);
        value as u32
    }

    #[inline]
    fn decode_terminate(&mut self) -> bool {
        self.decode_bypass()
    }

    fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }

    fn finish(&mut self) -> Result<usize> {
        if self.decode_bypass_bits((8 - self.offset()) % 8) != 0 {
            self.error.get_or_insert(Error::new(ErrorKind::Corrupt, "the padding is not zeros"));
        }
        let bytes = core::mem::take(&mut self.bits) / 8;
        self.error.clone().map_or(Ok(reported_length(bytes)), Err)
    }
}
