//! The multiplication-free coder for two letters, behind the bin traits, so that any codec or trace
//! can be measured on it. It shares its registers with the general coder.

mod interval;

use super::arithmetic::{Receiver, Sender};
use crate::io::{Input, Output};
use crate::{BinDecoder, BinEncoder, Context, Error, Probability, Result};
use interval::{Interval, TERMINATE_SUM, step_sum};

/// r: a carry is blocked about once in 2^r bits, at a cost of two bits on average.
const CARRY_BITS: u32 = 16;

/// The most bytes that an [`Encoder`] writes for a segment of `bins` bins of any kind.
/// It saturates at `usize::MAX`.
///
/// # Proof
/// A segment has one bit for each 1024 of its steps, one for each blocked carry, and two to close.
/// Blocking shifts a 1 out of the registers. Ones get there only by additions, each of which
/// brings no more ones than its table entry has: 12 at most. So charge an addition 12 bits.
/// An LPS adds nothing, and its step is at most 16 · 1024 + 5. An MPS or a bypass bin adds once,
/// and its step is at most 1024, which makes 13 bits. Hence a segment has at most
/// (16 + 5/1024) · `bins` + 2 bits. A run of the least likely bin has that many.
pub const fn max_encoded_len(bins: usize) -> usize {
    bins.saturating_mul(2).saturating_add(bins / 1024 + 1)
}

/// Encodes bins with the multiplication-free arithmetic coder.
///
/// ```
/// use pipecoder::{BinDecoder, BinEncoder, Context, baseline};
///
/// let bins = [true, true, false, true];
/// let (mut encoder, mut context) = (baseline::Encoder::new(Vec::new()), Context::default());
/// bins.iter().for_each(|&bin| encoder.encode(&mut context, bin));
/// let length = encoder.finish()?;
///
/// let bytes = encoder.into_output();
/// let (mut decoder, mut context) = (baseline::Decoder::new(&bytes[..]), Context::default());
/// assert_eq!(bins.map(|_| decoder.decode(&mut context)), bins);
/// assert_eq!(decoder.finish()?, length);
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Debug)]
pub struct Encoder<O> {
    interval: Interval,
    sender: Sender<O>,
}

impl<O: Output> Encoder<O> {
    /// An encoder that appends to `output`.
    pub fn new(output: O) -> Self {
        Self { interval: Interval::new(), sender: Sender::new(output, CARRY_BITS) }
    }

    /// The output. It has every byte of the finished segments.
    pub fn output(&self) -> &O {
        self.sender.output()
    }

    /// The output, to drain it or to add other data between segments.
    pub fn output_mut(&mut self) -> &mut O {
        self.sender.output_mut()
    }

    /// Gives the output back. An unfinished segment is left incomplete.
    pub fn into_output(self) -> O {
        self.sender.into_output()
    }

    /// Starts afresh on `output`, forgetting any error and any unfinished segment. Returns the
    /// output used so far.
    pub fn reset(&mut self, output: O) -> O {
        self.interval.restart();
        core::mem::replace(&mut self.sender, Sender::new(output, CARRY_BITS)).into_output()
    }

    #[inline]
    fn put(&mut self, sum: u32, is_mps: bool) {
        let (augend, shift) = self.interval.choose(sum, is_mps);
        self.sender.narrow(augend, shift);
    }
}

impl<O: Output> BinEncoder for Encoder<O> {
    #[inline]
    fn encode(&mut self, context: &mut Context, bin: bool) {
        self.put(self.interval.context_sum(*context), bin == context.mps());
        context.update(bin);
    }

    #[inline]
    fn encode_with(&mut self, probability: Probability, bin: bool) {
        self.put(step_sum(probability), bin == probability.mps());
    }

    #[inline]
    fn encode_bypass(&mut self, bin: bool) {
        self.sender.narrow(half_if(bin, self.interval.width()), 1);
    }

    #[inline]
    fn encode_terminate(&mut self, bin: bool) {
        self.put(TERMINATE_SUM, !bin);
    }

    fn finish(&mut self) -> Result<usize> {
        self.interval.restart();
        self.sender.finish()
    }
}

/// The offset of a bypass bin. A[S + N] is exactly half of A[S], so its two parts leave no gap.
#[inline]
fn half_if(bin: bool, width: u64) -> u64 {
    core::hint::select_unpredictable(bin, width / 2, 0)
}

/// Decodes what an [`Encoder`] wrote.
///
/// It never waits for a byte that is not part of its segment, and `finish` accepts only the very
/// bytes that an encoder writes for the decoded bins.
#[derive(Clone, Debug)]
pub struct Decoder<I> {
    interval: Interval,
    receiver: Receiver<I>,
}

impl<I: Input> Decoder<I> {
    /// A decoder of the segments at the start of `input`. It neither reads nor allocates.
    pub fn new(input: I) -> Self {
        Self { interval: Interval::new(), receiver: Receiver::new(input, CARRY_BITS) }
    }

    /// The input. After `finish` it starts right behind the segment.
    pub fn input(&self) -> &I {
        &self.receiver.input
    }

    /// The input, to take other data from it between segments. A change at any other time garbles
    /// the bins.
    pub fn input_mut(&mut self) -> &mut I {
        &mut self.receiver.input
    }

    /// Gives the input back.
    pub fn into_input(self) -> I {
        self.receiver.input
    }

    /// Starts afresh on `input`, forgetting any error. Returns the input used so far.
    pub fn reset(&mut self, input: I) -> I {
        self.interval.restart();
        core::mem::replace(&mut self.receiver, Receiver::new(input, CARRY_BITS)).input
    }

    /// Whether the next bin is the MPS.
    #[inline]
    fn take(&mut self, sum: u32) -> bool {
        let is_mps = self.receiver.reaches(self.interval.split(sum));
        let (augend, shift) = self.interval.choose(sum, is_mps);
        self.receiver.narrow(augend, shift, self.interval.width());
        is_mps
    }
}

impl<I: Input> BinDecoder for Decoder<I> {
    #[inline]
    fn decode(&mut self, context: &mut Context) -> bool {
        let bin = self.take(self.interval.context_sum(*context)) == context.mps();
        context.update(bin);
        bin
    }

    #[inline]
    fn decode_with(&mut self, probability: Probability) -> bool {
        self.take(step_sum(probability)) == probability.mps()
    }

    #[inline]
    fn decode_bypass(&mut self) -> bool {
        let width = self.interval.width();
        let bin = self.receiver.reaches(width / 2);
        self.receiver.narrow(half_if(bin, width), 1, width);
        bin
    }

    #[inline]
    fn decode_terminate(&mut self) -> bool {
        !self.take(TERMINATE_SUM)
    }

    #[inline]
    fn error(&self) -> Option<&Error> {
        self.receiver.error()
    }

    fn finish(&mut self) -> Result<usize> {
        let length = self.receiver.finish()?;
        self.interval.restart();
        Ok(length)
    }
}
