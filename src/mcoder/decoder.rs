//! CABAC's arithmetic decoder. It gives the same bins as the standards' bit-serial procedure, but
//! renormalises with one shift, reads several bytes ahead, and takes a run of bypass bins in one
//! division.

use super::interval::{
    INITIAL_RANGE, MIN_RANGE, RANGE_BITS, Split, TERMINATE_RANGE, double_if_small,
};
use crate::engine::check_bypass_count;
use crate::io::Input;
use crate::{BinDecoder, Context, Error, ErrorKind, Probability, Result};
use core::hint::select_unpredictable;

/// Where the range lines up with `value`. The top bit stays free for a bypass bin's shift.
const SCALE: u32 = 63 - RANGE_BITS;
/// Only the marker: nothing of a code word is read before its first bin is asked for.
const INITIAL_VALUE: u64 = 1 << 62;

const TRUNCATED: Error = Error::new(ErrorKind::Truncated, "the input ends inside a segment");
const BAD_START: Error = Error::new(ErrorKind::Corrupt, "a segment starts with 510 or 511");
const NO_STOP_BIT: Error = Error::new(ErrorKind::Corrupt, "a segment's stop bit is 0");
const NO_END: Error = Error::new(ErrorKind::Corrupt, "a segment goes on after its last bin");

/// ⌈2^64 / range⌉ by the range's low byte. A product with it divides exactly below 2^55.
static RECIPROCAL: [u64; 256] = {
    let mut table = [0; 256];
    let mut index = 0;
    while index < 256 {
        table[index] = u64::MAX / (MIN_RANGE + index as u64) + 1;
        index += 1;
    }
    table
};

/// The M decoder. The [module](super) has an example.
///
/// It never waits for a byte that is not part of its segment. It checks the stop bit but not the
/// padding after it, where x264 may set a bit.
#[derive(Debug)]
pub struct Decoder<I> {
    /// From the top: a spare bit, the standards' 9-bit offset, bits read ahead, a marker bit and
    /// zeros. The marker's place counts the bits, which saves a counter.
    value: u64,
    range: u64,
    input: I,
    /// Bytes that are in `value` and still in the input, as the segment may end before them.
    peeked: usize,
    segment_bytes: usize,
    error: Option<Error>,
}

impl<I: Input> Decoder<I> {
    /// A decoder of the segments at the start of `input`. It neither reads nor allocates.
    pub fn new(input: I) -> Self {
        let (value, range) = (INITIAL_VALUE, INITIAL_RANGE);
        Self { value, range, input, peeked: 0, segment_bytes: 0, error: None }
    }

    /// The input. After `finish` or a terminate bin of value 1, it is at the first unused byte.
    pub fn input(&self) -> &I {
        &self.input
    }

    /// The input, to take other data from it after `finish` or a terminate bin of value 1. Such
    /// data does not count in a segment's length. A change at any other time garbles the bins.
    pub fn input_mut(&mut self) -> &mut I {
        &mut self.input
    }

    /// Gives up the input.
    pub fn into_input(self) -> I {
        self.input
    }

    /// Starts afresh on `input`, without an error, and returns the old input.
    pub fn reset(&mut self, input: I) -> I {
        core::mem::replace(self, Self::new(input)).input
    }

    /// `value`, with a whole offset and at least `ahead` more bits.
    #[inline(always)]
    fn filled(&mut self, ahead: u32) -> u64 {
        if has_bits(self.value, ahead) { self.value } else { self.refill(self.value, ahead) }
    }

    #[cold]
    #[inline(never)]
    fn refill(&mut self, mut value: u64, ahead: u32) -> u64 {
        self.consume_peeked();
        match self.input.window().first_chunk() {
            Some(&bytes) => {
                self.peeked = value.trailing_zeros() as usize / 8;
                value = append(value, bytes, self.peeked);
            }
            None => value = self.refill_near_end(value, ahead),
        }
        // Only a code word's first bits can break this rule, on which all arithmetic here rests.
        if value >= self.range << SCALE {
            self.fail(BAD_START);
            value &= (1 << SCALE) - 1;
        }
        value
    }

    #[inline(never)]
    fn refill_near_end(&mut self, mut value: u64, ahead: u32) -> u64 {
        while !has_bits(value, ahead) {
            self.consume_peeked();
            if self.input.window().is_empty()
                && self.error.is_none()
                && let Err(error) = self.input.fill()
            {
                self.fail(error);
            }
            let (window, room) = (self.input.window(), value.trailing_zeros() as usize / 8);
            let mut bytes = [0; 8];
            self.peeked = window.len().min(room);
            bytes[..self.peeked].copy_from_slice(&window[..self.peeked]);
            if self.peeked == 0 {
                self.fail(TRUNCATED);
                return append(value, bytes, room);
            }
            value = append(value, bytes, self.peeked);
        }
        value
    }

    /// When more bits are needed, the segment owns all that were peeked. This comes before the next
    /// peek, since consuming may shorten the window.
    #[inline]
    fn consume_peeked(&mut self) {
        // The window holds them all, unless the caller has changed the input inside a segment.
        let count = core::mem::take(&mut self.peeked).min(self.input.window().len());
        self.consume(count);
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        self.input.consume(count);
        self.segment_bytes = self.segment_bytes.saturating_add(count);
    }

    #[cold]
    fn fail(&mut self, error: Error) {
        self.error.get_or_insert(error);
    }

    /// Ends a code word, whose last bit is the offset's last, and leaves the unused bytes.
    #[cold]
    fn restart(&mut self, value: u64) {
        let unused_bits = (SCALE - 1 - value.trailing_zeros()) as usize;
        let used = core::mem::take(&mut self.peeked).saturating_sub(unused_bits / 8);
        match self.input.window().get(..used).and_then(<[u8]>::last) {
            Some(&last) => {
                if last >> (unused_bits % 8) & 1 == 0 {
                    self.fail(NO_STOP_BIT);
                }
                self.consume(used);
            }
            None => self.fail(TRUNCATED),
        }
        (self.value, self.range) = (INITIAL_VALUE, INITIAL_RANGE);
    }
}

#[inline(always)]
fn has_bits(value: u64, ahead: u32) -> bool {
    value << (64 - SCALE + ahead) != 0
}

/// Puts the first `count` of `bytes`, from 1 to 7, in the marker's place, and the marker below.
#[inline(always)]
fn append(value: u64, bytes: [u8; 8], count: usize) -> u64 {
    let (marker, bits) = (value.trailing_zeros(), 8 * count as u32);
    let marked = u64::from_be_bytes(bytes) >> (63 - bits) | 1;
    value & (value - 1) | marked << (marker - bits)
}

impl<I: Input> BinDecoder for Decoder<I> {
    #[inline(always)]
    fn decode(&mut self, context: &mut Context) -> bool {
        let value = self.filled(0);
        let split = Split::new(self.range, *context);
        let (rest, is_mps) = value.overflowing_sub(split.mps_range << SCALE);
        let outcome = split.take(!is_mps);
        let bin = context.mps() == is_mps;
        self.value = select_unpredictable(is_mps, value, rest) << outcome.shift;
        (*context, self.range) = (outcome.context, outcome.range);
        bin
    }

    #[inline]
    fn decode_with(&mut self, probability: Probability) -> bool {
        self.decode(&mut Context::from_probability(probability))
    }

    #[inline(always)]
    fn decode_bypass(&mut self) -> bool {
        let value = self.filled(1) << 1;
        let (rest, is_zero) = value.overflowing_sub(self.range << SCALE);
        self.value = select_unpredictable(is_zero, value, rest);
        !is_zero
    }

    #[inline]
    fn decode_bypass_bits(&mut self, count: u32) -> u32 {
        check_bypass_count(count);
        if count == 0 {
            return 0;
        }
        // Bypass bins are the digits of a long division by the range.
        let value = self.filled(count);
        let reciprocal = RECIPROCAL[usize::from(self.range as u8)];
        let bins = ((u128::from(value >> (SCALE - count)) * u128::from(reciprocal)) >> 64) as u64;
        self.value = (value << count).wrapping_sub((bins * self.range) << SCALE);
        bins as u32
    }

    #[inline]
    fn decode_terminate(&mut self) -> bool {
        let value = self.filled(0);
        let zero_range = self.range - TERMINATE_RANGE;
        if value >= zero_range << SCALE {
            self.restart(value);
            return true;
        }
        let (range, shift) = double_if_small(zero_range);
        (self.value, self.range) = (value << shift, range);
        false
    }

    #[inline]
    fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }

    fn finish(&mut self) -> Result<usize> {
        let just_restarted = self.value == INITIAL_VALUE && self.segment_bytes > 0;
        if !just_restarted && !self.decode_terminate() {
            self.fail(NO_END);
        }
        let length = core::mem::take(&mut self.segment_bytes);
        self.error.clone().map_or(Ok(length), Err)
    }
}
