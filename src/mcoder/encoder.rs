//! CABAC's arithmetic encoder. It writes the same bytes as the standards' bit-serial procedure, but
//! renormalises with one shift and hands over several bytes at a time.

use super::interval::{INITIAL_RANGE, RANGE_BITS, Split, TERMINATE_RANGE, double_if_small};
use super::writer::{WORD_BITS, Writer};
use crate::engine::check_bypass_count;
use crate::io::Output;
use crate::{BinEncoder, Context, Probability, Result};
use core::hint::select_unpredictable;

const INITIAL_LOW: u64 = 1 << (RANGE_BITS + 1);
/// From here on `low` holds a whole word, and it has room for one more bin's shift of up to 6.
const FULL_LOW: u64 = INITIAL_LOW << WORD_BITS;

/// The M encoder. The [module](super) has an example.
///
/// After a failure of the output it writes nothing, and every `finish` reports that failure until
/// a [`reset`](Self::reset).
#[derive(Debug)]
pub struct Encoder<O> {
    /// From the top: a marker bit, a carry bit, the bits not yet written, and the 9 bits that line
    /// up with the range. The marker's place counts the bits, which saves a counter.
    low: u64,
    range: u64,
    writer: Writer<O>,
}

impl<O: Output> Encoder<O> {
    /// An encoder that appends to `output`. It does not allocate.
    pub fn new(output: O) -> Self {
        Self { low: INITIAL_LOW, range: INITIAL_RANGE, writer: Writer::new(output) }
    }

    /// The output. It is complete after `finish` or a terminate bin of value 1.
    pub fn output(&self) -> &O {
        &self.writer.output
    }

    /// The output, to add other data after `finish` or a terminate bin of value 1, as the
    /// standards do with PCM samples. Such data does not count in a segment's length.
    pub fn output_mut(&mut self) -> &mut O {
        &mut self.writer.output
    }

    /// Gives up the output.
    pub fn into_output(self) -> O {
        self.writer.output
    }

    /// Starts afresh on `output` and returns the old one. An unfinished segment is dropped; the old
    /// output keeps what was written of it.
    pub fn reset(&mut self, output: O) -> O {
        core::mem::replace(self, Self::new(output)).into_output()
    }

    #[inline(always)]
    fn set_low(&mut self, low: u64) {
        self.low = if low < FULL_LOW { low } else { self.write_word(low) };
    }

    /// Writes the top word of `low` and returns the rest.
    #[cold]
    #[inline(never)]
    fn write_word(&mut self, low: u64) -> u64 {
        let marker = low.ilog2();
        let kept = marker - 1 - WORD_BITS;
        self.writer.push((low ^ 1 << marker) >> kept);
        2 << kept | low & ((1 << kept) - 1)
    }

    /// Codes bypass bins for which `low` has room.
    #[inline(always)]
    fn shift_in(&mut self, bins: u64, count: u32) {
        self.set_low((self.low << count) + bins * self.range);
    }

    #[cold]
    fn shift_in_two_parts(&mut self, bins: u64, count: u32) {
        let later = count - self.low.leading_zeros();
        self.shift_in(bins >> later, count - later);
        self.shift_in(bins & ((1 << later) - 1), later);
    }

    /// Codes a terminate bin of value 1. Its last bit is the stop bit.
    #[cold]
    fn flush(&mut self) {
        let low = (self.low + self.range - TERMINATE_RANGE) | 1;
        let marker = low.ilog2();
        let bytes = (marker - 1).div_ceil(8);
        let padding = 8 * bytes - (marker - 1);
        self.writer.push_last((low ^ 1 << marker) << padding, bytes as usize);
        (self.low, self.range) = (INITIAL_LOW, INITIAL_RANGE);
    }
}

impl<O: Output> BinEncoder for Encoder<O> {
    #[inline(always)]
    fn encode(&mut self, context: &mut Context, bin: bool) {
        let split = Split::new(self.range, *context);
        let is_lps = bin != context.mps();
        let outcome = split.take(is_lps);
        (*context, self.range) = (outcome.context, outcome.range);
        let low = select_unpredictable(is_lps, self.low + split.mps_range, self.low);
        self.set_low(low << outcome.shift);
    }

    #[inline]
    fn encode_with(&mut self, probability: Probability, bin: bool) {
        self.encode(&mut Context::from_probability(probability), bin);
    }

    #[inline(always)]
    fn encode_bypass(&mut self, bin: bool) {
        self.set_low(2 * self.low + select_unpredictable(bin, self.range, 0));
    }

    #[inline]
    fn encode_bypass_bits(&mut self, value: u32, count: u32) {
        check_bypass_count(count);
        let bins = u64::from(value) & ((1 << count) - 1);
        if self.low <= u64::MAX >> count {
            self.shift_in(bins, count);
        } else {
            self.shift_in_two_parts(bins, count);
        }
    }

    #[inline]
    fn encode_terminate(&mut self, bin: bool) {
        if bin {
            return self.flush();
        }
        let (range, shift) = double_if_small(self.range - TERMINATE_RANGE);
        self.range = range;
        self.set_low(self.low << shift);
    }

    fn finish(&mut self) -> Result<usize> {
        // Any bin narrows the range or moves the marker.
        let just_flushed = (self.low, self.range) == (INITIAL_LOW, INITIAL_RANGE)
            && !self.writer.is_holding()
            && !self.writer.segment_is_empty();
        if !just_flushed {
            self.flush();
        }
        self.writer.end_segment()
    }
}
