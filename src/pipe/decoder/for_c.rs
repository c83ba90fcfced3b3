//! What the C interface needs of a decoder beyond the public calls. Its inline calls shift bins out
//! of the queues themselves, so where those lie and what they mean is an ABI.

use super::Decoder;
use crate::io::Input;
use crate::mux::BYPASS;
use crate::mux::read::{Queue, Reader};
use crate::{Context, Error};
use core::mem::offset_of;

impl<I: Input> Decoder<I> {
    /// Where the 256 queues start.
    pub(crate) const QUEUES_OFFSET: usize =
        offset_of!(Self, reader) + offset_of!(Reader<I>, pending.queues);

    /// Whether the next bin with a context, or else the next bypass bin, needs no refill.
    #[inline(always)]
    pub(crate) fn holds_bin(&self, context: Option<Context>) -> bool {
        let step = |context: Context| self.allocator.decode_steps[usize::from(context.to_byte())];
        let coder = context.map_or(BYPASS, |context| step(context).coder.into());
        !self.reader.pending.queues[coder].is_empty()
    }

    /// New bins for an empty queue, or `None` if there is no such coder.
    #[inline(always)]
    pub(crate) fn refill(&mut self, coder: usize) -> Option<u64> {
        (coder < self.reader.coder_count()).then(|| self.reader.refill_inline(coder).0)
    }

    /// Counts bypass bins equal to `bin` and takes the one that ends them, or stops at exactly
    /// `most`. After an error it stops early, since the bins that stand in for missing ones never
    /// end.
    #[inline(always)]
    pub(crate) fn decode_truncated_run(&mut self, bin: bool, most: u32) -> u32 {
        let (mut queue, mut count) = (self.reader.pending.queues[BYPASS], 0);
        loop {
            let equal = if bin { queue.0.trailing_ones() } else { queue.0.trailing_zeros() };
            let step = equal.min(queue.len()).min(most - count);
            count += step;
            if count == most || step < queue.len() {
                self.reader.pending.queues[BYPASS] = queue.skip(step + u32::from(count < most));
                return count;
            }
            self.reader.pending.queues[BYPASS] = Queue::EMPTY;
            if self.reader.error.is_some() {
                return count;
            }
            queue = self.reader.refill_inline(BYPASS);
        }
    }

    /// Keeps the first error.
    pub(crate) fn fail(&mut self, error: Error) {
        self.reader.fail(error);
    }
}
