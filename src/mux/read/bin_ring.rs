//! Reads small chunks through a ring of bins, and mirrors the encoder's restarts.
//!
//! After each period of bins comes a *checkpoint*, at which every *idle* coder, one that has taken
//! no chunk in the period, drops its bins and bits. That must happen at the exact bin, and yet the
//! per-bin call counts nothing. Two things make up for that:
//!
//! - Bins are counted as they are put into queues. Those handed out are these, less the bins that
//!   are still queued, so any refill can tell exactly where it is.
//! - Once the queues reach past the checkpoint, the bins of idle coders are *withheld*, and given
//!   out one for each refill. Other coders may run past the checkpoint unnoticed, as it does not
//!   concern them. The next refill of any coder catches up on it.
//!
//! So all but a few refills of a period cost one comparison and one subtraction more.

use super::input::SegmentInput;
use super::pending::PendingBins;
use super::queue::Queue;
use super::small_chunks::SmallChunkReader;
use crate::Result;
use crate::io::Source;
use crate::limits::MAX_CODERS;
use crate::mux::{Coder, Mux};

pub(super) struct BinRingReader {
    chunks: SmallChunkReader,
    /// The bins that may yet be queued without reaching past the next checkpoint. Bins are withheld
    /// only while it is negative.
    headroom: i32,
    period: i32,
    coder_count: usize,
    /// By coder: the bytes that it had taken at the latest checkpoint.
    taken_before: [u64; MAX_CODERS],
    /// By coder. While it has any, its queue is empty.
    withheld: [Queue; MAX_CODERS],
    /// The number of all withheld bins.
    withheld_count: u32,
}

impl BinRingReader {
    pub fn new(coder_count: usize, mux: Mux, period: u32) -> Self {
        let (chunks, period) = (SmallChunkReader::new(mux), period as i32);
        let (taken_before, withheld) = ([0; _], [Queue::EMPTY; _]);
        Self {
            chunks,
            headroom: period,
            period,
            coder_count,
            taken_before,
            withheld,
            withheld_count: 0,
        }
    }

    pub fn clear(&mut self) {
        self.chunks.clear(self.coder_count);
        (self.headroom, self.withheld_count) = (self.period, 0);
        self.taken_before[..self.coder_count].fill(0);
        self.withheld[..self.coder_count].fill(Queue::EMPTY);
    }

    /// Whether the next `count` bins all lie before the next checkpoint.
    #[inline(always)]
    pub fn is_clear_for(&self, count: usize, pending: &PendingBins) -> bool {
        self.headroom >= count as i32 || self.bins_to_checkpoint(pending) >= count as i32
    }

    /// It is 0 or less if the checkpoint is due.
    fn bins_to_checkpoint(&self, pending: &PendingBins) -> i32 {
        let queued: u32 = pending.queues[..self.coder_count].iter().map(|queue| queue.len()).sum();
        self.headroom + (queued + self.withheld_count) as i32
    }

    fn is_idle(&self, index: usize) -> bool {
        self.chunks.taken(index) == self.taken_before[index]
    }

    /// The common case. It gives an empty queue if [`refill`](Self::refill) must take over.
    #[inline(always)]
    pub fn refill_quickly(
        &mut self,
        index: usize,
        coder: &Coder,
        input: &mut SegmentInput<impl Source>,
    ) -> Queue {
        if self.headroom < Queue::CAPACITY as i32 {
            return Queue::EMPTY;
        }
        let bins = self.chunks.refill_quickly(index, coder, input);
        self.headroom -= bins.len() as i32;
        bins
    }

    pub fn refill(
        &mut self,
        index: usize,
        coder: &Coder,
        pending: &mut PendingBins,
        input: &mut SegmentInput<impl Source>,
    ) -> Result<Queue> {
        debug_assert!(pending.queues[index].is_empty());
        if self.headroom <= 0 {
            self.catch_up(pending);
        }
        let mut bins = pending.queues[index].take();
        if bins.is_empty() {
            bins = self.decode(index, coder, pending, input)?;
            self.headroom -= bins.len() as i32;
        }
        if self.headroom >= 0 {
            return Ok(bins);
        }
        // Any coder may be idle at the checkpoint after the next, so in a short ring all can be due.
        let reaches_second_checkpoint = self.headroom < -self.period;
        for other in 0..self.coder_count {
            if reaches_second_checkpoint || self.is_idle(other) {
                self.withheld[other] = pending.queues[other].take();
                if other == index {
                    (self.withheld[index], bins) = (bins.skip(1), Queue::new(bins.0, 1));
                }
                self.withheld_count += self.withheld[other].len();
            }
        }
        Ok(bins)
    }

    /// Puts withheld bins back, and passes the checkpoints that are due.
    fn catch_up(&mut self, pending: &mut PendingBins) {
        let mut distance = self.bins_to_checkpoint(pending);
        if core::mem::take(&mut self.withheld_count) > 0 {
            let withheld = &mut self.withheld[..self.coder_count];
            for (queue, withheld) in pending.queues.iter_mut().zip(withheld) {
                // One of the two is empty, and any other queue is a greater number.
                *queue = Queue(queue.0.max(withheld.take().0));
            }
        }
        while distance <= 0 {
            for index in 0..self.coder_count {
                if self.is_idle(index) {
                    self.headroom += pending.queues[index].len() as i32;
                    pending.discard(index);
                    self.chunks.restart(index);
                }
                self.taken_before[index] = self.chunks.taken(index);
            }
            self.headroom += self.period;
            distance += self.period;
        }
    }

    fn decode(
        &mut self,
        index: usize,
        coder: &Coder,
        pending: &mut PendingBins,
        input: &mut SegmentInput<impl Source>,
    ) -> Result<Queue> {
        if let Some(bins) = pending.next_piece(index, &coder.decode) {
            return Ok(bins);
        }
        match self.chunks.refill_quickly(index, coder, input) {
            Queue::EMPTY => self.chunks.refill(index, coder, pending, input),
            bins => Ok(bins),
        }
    }
}
