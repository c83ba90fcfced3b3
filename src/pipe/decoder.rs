//! The PIPE decoder's front end, which is all that runs for each bin.
//!
//! Each coder has a queue of bins that are decoded ahead, in one machine word. A call looks up the
//! coder, shifts a bin out of its queue, and adapts the context. Only an empty queue calls into the
//! multiplexer's reader, which decodes more.

#[cfg(feature = "capi")]
mod for_c;
mod words;

pub use words::ContextWord;

use super::Preset;
use super::allocator::Allocator;
use super::batch::{self, LEAST_BATCH, Models, NO_SUCH_CODER, are_coders};
use crate::engine::{check_batch_lengths, check_bypass_count};
use crate::io::Input;
use crate::mux::BYPASS;
use crate::mux::read::{Queue, Reader};
use crate::simd::Kernel;
use crate::{BinDecoder, Context, Error, Probability, Result};
use core::fmt;

static REVERSED: [u8; 256] = {
    let (mut table, mut byte) = ([0; 256], 0);
    while byte < 256 {
        table[byte] = (byte as u8).reverse_bits();
        byte += 1;
    }
    table
};

/// The PIPE decoder. The [module](super) has an example.
///
/// It never waits for a byte that is not part of its segment.
// This puts the queues first, where the inline calls of the C interface expect them.
#[repr(C)]
pub struct Decoder<I> {
    reader: Reader<I>,
    allocator: Allocator,
    preset: Preset,
}

impl<I: Input> Decoder<I> {
    /// A decoder of the segments at the start of `input`. It reads nothing yet.
    pub fn new(input: I, preset: &Preset) -> Self {
        let reader = Reader::new(input, preset.coders(), preset.mux());
        Self { reader, allocator: preset.allocator().clone(), preset: preset.clone() }
    }

    /// A decoder that uses up to `threads` threads, the caller's included.
    ///
    /// Workers decode ahead of single bins, where a coder holds at least 8192 bits that it is sure
    /// to need: in partitions, and in chunks of that size or more. Other settings leave nothing to
    /// overlap, and start no thread. Batches from partitions are faster without workers, and do
    /// not use them.
    ///
    /// Threads do not survive a `fork`. In the child, a decoder that has workers fails with
    /// [`ErrorKind::Worker`](crate::ErrorKind::Worker) and can be dropped. Make a new one there.
    ///
    /// Fails unless `threads` is from 1 to [`MAX_THREADS`](crate::limits::MAX_THREADS), or if a
    /// thread cannot start.
    #[cfg(feature = "threads")]
    pub fn with_threads(input: I, preset: &Preset, threads: usize) -> Result<Self> {
        let (mut decoder, workers) = (Self::new(input, preset), super::workers::count(threads)?);
        if workers > 0 {
            let start = || super::workers::Pool::start(preset, workers);
            decoder.reader.add_workers(preset.mux(), start)?;
        }
        Ok(decoder)
    }

    /// Forces a kernel, for tests and measurements.
    pub fn set_kernel(&mut self, kernel: Kernel) {
        self.reader.kernel = kernel;
    }

    /// The input. After `finish`, it is at the first unused byte.
    pub fn input(&self) -> &I {
        &self.reader.input.source
    }

    /// The input, to take other data from it after `finish`.
    pub fn input_mut(&mut self) -> &mut I {
        &mut self.reader.input.source
    }

    /// Gives up the input.
    pub fn into_input(self) -> I {
        self.reader.input.source
    }

    /// Starts afresh on `input`, without an error, and returns the old input.
    pub fn reset(&mut self, input: I) -> I {
        self.reader.clear();
        self.reader.error = None;
        core::mem::replace(self.input_mut(), input)
    }

    /// Frees the memory that the buffers keep from earlier segments. With partitions, that is as
    /// much as the longest segment needed.
    pub fn shrink_to_fit(&mut self) {
        self.reader.shrink_to_fit();
    }

    /// The mirror of [`Encoder::encode_intervals`](super::Encoder::encode_intervals).
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn decode_intervals(&mut self, coders: &[u8], bins: &mut [bool]) {
        check_batch_lengths(coders.len(), bins.len());
        if !are_coders(coders, self.preset.codes().len()) {
            self.reader.fail(NO_SUCH_CODER);
        } else if bins.len() < LEAST_BATCH {
            bins.iter_mut().zip(coders).for_each(|(bin, &coder)| *bin = self.reader.next(coder));
        } else {
            batch::decode(&mut self.reader, Models::Coders(coders), bins);
        }
    }

    /// The next `count` bypass bins, the first lowest, when the queue holds fewer.
    #[cold]
    #[inline(never)]
    fn bypass_across_refills(&mut self, count: u32) -> u64 {
        let (mut bins, mut have, mut queue) = (0, 0, self.reader.pending.queues[BYPASS]);
        loop {
            bins |= (queue.0 ^ 1 << queue.len()) << have;
            have += queue.len();
            self.reader.pending.queues[BYPASS] = Queue::EMPTY;
            queue = self.reader.refill_inline(BYPASS);
            if queue.0 >> (count - have) != 0 {
                break;
            }
        }
        self.reader.pending.queues[BYPASS] = queue.skip(count - have);
        bins | queue.0 << have
    }
}

impl<I: Input> BinDecoder for Decoder<I> {
    #[inline(always)]
    fn decode(&mut self, context: &mut Context) -> bool {
        let step = self.allocator.decode_steps[usize::from(context.to_byte())];
        let is_lps = self.reader.next(step.coder);
        let bin = context.mps() != is_lps;
        *context = core::hint::select_unpredictable(is_lps, step.after_lps, step.after_mps);
        bin
    }

    #[inline(always)]
    fn decode_with(&mut self, probability: Probability) -> bool {
        self.reader.next(self.allocator.coder_for(probability)) != probability.mps()
    }

    #[inline(always)]
    fn decode_bypass(&mut self) -> bool {
        self.reader.next(BYPASS as u8)
    }

    #[inline(always)]
    fn decode_bypass_bits(&mut self, count: u32) -> u32 {
        check_bypass_count(count);
        let Queue(mut bins) = self.reader.pending.queues[BYPASS];
        match bins >> count {
            0 => bins = self.bypass_across_refills(count),
            rest => self.reader.pending.queues[BYPASS] = Queue(rest),
        }
        let reversed = |byte: u64| u32::from(REVERSED[usize::from(byte as u8)]);
        if count <= 16 {
            return (reversed(bins) << 8 | reversed(bins >> 8)) >> (16 - count);
        }
        (bins as u32).reverse_bits() >> (32 - count)
    }

    #[inline(always)]
    fn decode_bypass_run(&mut self, bin: bool, most: u32) -> Option<u32> {
        let (mut bins, mut earlier) = (self.reader.pending.queues[BYPASS], 0);
        loop {
            let run = if bin { bins.0.trailing_ones() } else { bins.0.trailing_zeros() };
            let rest = (bins.0 >> 1).unbounded_shr(run);
            self.reader.pending.queues[BYPASS] = Queue(rest);
            if rest != 0 {
                return Some(earlier + run);
            }
            self.reader.pending.queues[BYPASS] = Queue::EMPTY;
            earlier += bins.len();
            if earlier > most {
                return Some(earlier);
            }
            bins = self.reader.refill(BYPASS);
        }
    }

    #[inline(always)]
    fn decode_terminate(&mut self) -> bool {
        self.reader.next(self.allocator.terminate)
    }

    fn decode_batch(&mut self, probabilities: &[Probability], bins: &mut [bool]) {
        check_batch_lengths(probabilities.len(), bins.len());
        if bins.len() < LEAST_BATCH {
            return bins
                .iter_mut()
                .zip(probabilities)
                .for_each(|(bin, &p)| *bin = self.decode_with(p));
        }
        let models = Models::Probabilities(probabilities, self.preset.intervals());
        batch::decode(&mut self.reader, models, bins);
    }

    #[inline]
    fn error(&self) -> Option<&Error> {
        self.reader.error.as_ref()
    }

    fn finish(&mut self) -> Result<usize> {
        self.reader.finish()
    }
}

impl<I> fmt::Debug for Decoder<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (preset, error) = (&self.preset, &self.reader.error);
        f.debug_struct("Decoder")
            .field("preset", preset)
            .field("error", error)
            .finish_non_exhaustive()
    }
}
