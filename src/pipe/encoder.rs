//! The PIPE encoder's front end, which is all that runs for each bin.
//!
//! A call adapts the context, and appends a *symbol* to a block: one byte with the bin's coder and
//! whether it is the less probable value. A full block goes to the back end, which does the coding
//! in bulk, on this thread or on workers.

#[cfg(feature = "capi")]
mod for_c;

use super::Preset;
use super::allocator::{Allocator, symbol};
use super::back_end::{BackEnd, Inline, Lengths};
use super::batch::{LEAST_BATCH, MakeSymbols, Models, NO_SUCH_CODER, are_coders};
use crate::engine::{check_batch_lengths, check_bypass_count};
use crate::io::Output;
use crate::mux::BYPASS;
use crate::mux::write::{BLOCK, Block};
use crate::simd::Kernel;
use crate::{BinEncoder, Context, Error, ErrorKind, Probability, Result};
use alloc::boxed::Box;
use core::fmt;

/// The PIPE encoder. The [module](super) has an example.
///
/// It allocates when it is made and while its buffers grow to fit the longest segment, so keep one
/// and [`reset`](Self::reset) it. [`shrink_to_fit`](Self::shrink_to_fit) gives that memory back.
/// After a failure it writes nothing, and every `finish` reports that failure until a reset.
pub struct Encoder<O> {
    block: Block,
    allocator: Allocator,
    preset: Preset,
    kernel: Kernel,
    back_end: Box<dyn BackEnd>,
    lengths: Lengths,
    output: O,
    error: Option<Error>,
}

impl<O: Output> Encoder<O> {
    /// An encoder that appends to `output`.
    pub fn new(output: O, preset: &Preset) -> Self {
        Self::with_back_end(output, preset, Box::new(Inline::new(preset)))
    }

    /// An encoder that uses up to `threads` threads, the caller's included. Its bytes are those of
    /// [`new`](Self::new). The workers live until it is dropped, and never touch the output.
    ///
    /// Workers overlap the coding with the caller's own work, its calls for single bins included.
    /// Batches that follow each other at once leave nothing to overlap, and stay on the caller's
    /// thread.
    ///
    /// Threads do not survive a `fork`. In the child, an encoder that has workers fails with
    /// [`ErrorKind::Worker`] and can be dropped. Make a new one there.
    ///
    /// Fails unless `threads` is from 1 to [`MAX_THREADS`](crate::limits::MAX_THREADS), or if a
    /// thread cannot start.
    #[cfg(feature = "threads")]
    pub fn with_threads(output: O, preset: &Preset, threads: usize) -> Result<Self> {
        Ok(match super::workers::count(threads)? {
            0 => Self::new(output, preset),
            workers => {
                let chain = super::workers::Chain::start(preset, workers)?;
                Self::with_back_end(output, preset, Box::new(chain))
            }
        })
    }

    fn with_back_end(output: O, preset: &Preset, back_end: Box<dyn BackEnd>) -> Self {
        Self {
            block: Block::new(),
            allocator: preset.allocator().clone(),
            preset: preset.clone(),
            kernel: Kernel::best(),
            back_end,
            lengths: Lengths::with_capacity(1),
            output,
            error: None,
        }
    }

    /// Forces a kernel, for tests and measurements.
    pub fn set_kernel(&mut self, kernel: Kernel) {
        self.kernel = kernel;
    }

    /// The output. It is complete after `finish`.
    pub fn output(&self) -> &O {
        &self.output
    }

    /// The output, to add other data between segments. It first waits for the workers, so such data
    /// lands behind every segment that has been ended.
    pub fn output_mut(&mut self) -> &mut O {
        self.write_all();
        &mut self.output
    }

    /// Gives up the output. An unfinished segment is dropped.
    pub fn into_output(mut self) -> O {
        self.write_all();
        self.output
    }

    /// Starts afresh on `output` and returns the old one. An unfinished segment is dropped; the old
    /// output keeps what was written of it.
    pub fn reset(&mut self, output: O) -> O {
        self.write_all();
        self.back_end.clear();
        self.lengths.clear();
        (self.block.len, self.error) = (0, None);
        core::mem::replace(&mut self.output, output)
    }

    /// Ends the segment without waiting for the workers, so that they overlap with the next one.
    /// [`wait`](Self::wait) gives its length. A later `finish` drops the lengths not asked for.
    ///
    /// Call one of the two before the encoder is dropped: only they report an error, and a drop
    /// loses what the workers still hold.
    pub fn finish_later(&mut self) {
        self.hand_over(true, false);
    }

    /// Sends the output all bytes that are ready, without ending the segment or changing its bytes.
    /// Otherwise they leave once for each 16,384 bins, and later with workers.
    ///
    /// How much stays behind depends on the [`Mux`](super::Mux):
    ///
    /// | With | After this call |
    /// |---|---|
    /// | a ring of bins, as in [`Preset::stream`] | the decoder can decode all but fewer than three periods of the bins so far |
    /// | a ring of N slots | all but the last N chunks or code words are out, to within a byte |
    /// | no ring | all ended segments are out |
    ///
    /// To get every bin out, [`finish`](BinEncoder::finish) the segment and keep your contexts. Neither
    /// call flushes a buffered writer.
    pub fn send_ready(&mut self) -> Result<()> {
        self.hand_over(false, true);
        self.write_all();
        self.error.clone().map_or(Ok(()), Err)
    }

    /// Frees the memory that the buffers keep from earlier segments. Without a ring, that is a
    /// little more than the longest one. It changes no bytes.
    pub fn shrink_to_fit(&mut self) {
        self.write_all();
        self.back_end.shrink_to_fit();
    }

    /// Waits until the oldest segment that [`finish_later`](Self::finish_later) ended is in the
    /// output, and returns its length. It returns `None` when all are reported. After a failure,
    /// it first reports the segments that were written whole.
    pub fn wait(&mut self) -> Result<Option<usize>> {
        while self.lengths.is_empty() && self.write_one_more() {}
        match (self.lengths.pop_front(), &self.error) {
            (None, Some(error)) => Err(error.clone()),
            (length, _) => Ok(length),
        }
    }

    /// Codes bins whose coders are known up front, as [`Preset::coder_for`] gives them. A bin is
    /// `true` where it is the LPS. An index of no coder is an error at `finish`.
    ///
    /// # Panics
    /// If the slices differ in length.
    #[inline]
    pub fn encode_intervals(&mut self, coders: &[u8], bins: &[bool]) {
        check_batch_lengths(coders.len(), bins.len());
        if !are_coders(coders, self.preset.codes().len()) {
            self.fail(NO_SUCH_CODER);
        } else if bins.len() < LEAST_BATCH {
            coders.iter().zip(bins).for_each(|(&coder, &bin)| self.push(symbol(coder, bin)));
        } else {
            self.push_batch(coders, |coders, _| Models::Coders(coders), bins);
        }
    }

    /// The models borrow the preset anew for each block, since `submit` needs all of `self`.
    #[inline(never)]
    fn push_batch<T>(
        &mut self,
        given: &[T],
        models: impl for<'a> Fn(&'a [T], &'a Preset) -> Models<'a>,
        bins: &[bool],
    ) {
        let mut start = 0;
        while start < bins.len() {
            if self.block.len == BLOCK {
                self.submit();
            }
            let count = (BLOCK - self.block.len).min(bins.len() - start);
            let symbols = &mut self.block.symbols.0[self.block.len..][..count];
            let models = models(given, &self.preset);
            self.kernel.run(MakeSymbols { models, bins, start, symbols });
            self.block.len += count;
            start += count;
        }
    }

    #[inline(always)]
    fn push(&mut self, symbol: u8) {
        let mut len = self.block.len;
        if len >= BLOCK {
            self.submit();
            len = 0;
        }
        self.block.symbols.0[len] = symbol;
        self.block.len = len + 1;
    }

    /// Passes on a block that is full, or nearly so.
    #[cold]
    #[inline(never)]
    fn submit(&mut self) {
        self.hand_over(false, false);
    }

    /// Passes on the block. `is_awaited` says that the caller will do nothing but wait for it.
    fn hand_over(&mut self, is_last: bool, is_awaited: bool) {
        if self.error.is_none() {
            let Self { block, output, lengths, .. } = self;
            block.close(is_last);
            self.error =
                self.back_end.submit(self.kernel, block, is_awaited, output, lengths).err();
        }
        self.block.len = 0;
    }

    /// Keeps the first error. What one thread would have written by now is written first.
    #[cold]
    pub(crate) fn fail(&mut self, error: Error) {
        self.write_all();
        self.error.get_or_insert(error);
    }

    fn write_all(&mut self) {
        while self.write_one_more() {}
    }

    fn write_one_more(&mut self) -> bool {
        self.error.is_none()
            && self.back_end.wait(&mut self.output, &mut self.lengths).unwrap_or_else(|error| {
                self.error = Some(error);
                false
            })
    }
}

/// The symbols of a byte's bits as bypass bins, the highest first.
#[inline(always)]
fn bypass_symbols(byte: u8) -> [u8; 8] {
    (u64::from(byte).wrapping_mul(0x8040_2010_0804_0201) & 0x8080_8080_8080_8080).to_le_bytes()
}

impl<O: Output> BinEncoder for Encoder<O> {
    #[inline(always)]
    fn encode(&mut self, context: &mut Context, bin: bool) {
        let step = self.allocator.encode_step(*context, bin);
        *context = step.next;
        self.push(step.symbol);
    }

    #[inline(always)]
    fn encode_with(&mut self, probability: Probability, bin: bool) {
        self.push(symbol(self.allocator.coder_for(probability), bin != probability.mps()));
    }

    #[inline(always)]
    fn encode_bypass(&mut self, bin: bool) {
        self.push(symbol(BYPASS as u8, bin));
    }

    #[inline]
    fn encode_bypass_bits(&mut self, value: u32, count: u32) {
        check_bypass_count(count);
        if self.block.len > BLOCK - 32 {
            self.submit();
        }
        let len = self.block.len;
        let bytes = ((u64::from(value) << (32 - count)) as u32).to_be_bytes();
        let (slots, _) = self.block.symbols.0[len..len + 32].as_chunks_mut();
        slots[0] = bypass_symbols(bytes[0]);
        if count > 8 {
            (1..4).for_each(|index| slots[index] = bypass_symbols(bytes[index]));
        }
        self.block.len = len + count as usize;
    }

    #[inline(always)]
    fn encode_terminate(&mut self, bin: bool) {
        self.push(symbol(self.allocator.terminate, bin));
    }

    #[inline]
    fn encode_batch(&mut self, probabilities: &[Probability], bins: &[bool]) {
        check_batch_lengths(probabilities.len(), bins.len());
        if bins.len() < LEAST_BATCH {
            return probabilities.iter().zip(bins).for_each(|(&p, &bin)| self.encode_with(p, bin));
        }
        self.push_batch(
            probabilities,
            |all, preset| Models::Probabilities(all, preset.intervals()),
            bins,
        );
    }

    fn encode_pairs(&mut self, contexts: &mut [Context], mut pairs: &[(u16, bool)]) {
        while !pairs.is_empty() {
            if self.block.len == BLOCK {
                self.submit();
            }
            let slots = &mut self.block.symbols.0[self.block.len..BLOCK];
            let (these, later) = pairs.split_at(slots.len().min(pairs.len()));
            for (slot, &(index, bin)) in slots.iter_mut().zip(these) {
                let context = &mut contexts[usize::from(index)];
                let step = self.allocator.encode_step(*context, bin);
                (*context, *slot) = (step.next, step.symbol);
            }
            self.block.len += these.len();
            pairs = later;
        }
    }

    fn finish(&mut self) -> Result<usize> {
        const LOST: Error = Error::new(ErrorKind::Worker, "a segment did not come back");
        self.hand_over(true, true);
        self.write_all();
        let length = self.lengths.pop_back().ok_or(LOST);
        self.lengths.clear();
        self.error.clone().map_or(length, Err)
    }
}

impl<O> fmt::Debug for Encoder<O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { preset, error, .. } = self;
        f.debug_struct("Encoder")
            .field("preset", preset)
            .field("error", error)
            .finish_non_exhaustive()
    }
}
