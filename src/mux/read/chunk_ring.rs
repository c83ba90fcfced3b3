//! Reads through a ring of chunks, and mirrors the encoder's forced closes.
//!
//! A refill decodes all the words that need no further chunk, as if there were no ring. When a
//! chunk's turn comes to close, its coder has nearly always left it behind. If not, the latest
//! refill is retraced word by word, to find where the coder really is.

use super::code_buffer::CodeBuffer;
use super::input::SegmentInput;
use super::pending::PendingBins;
use super::queue::Queue;
use crate::Result;
use crate::io::Source;
use crate::mux::settings::ChunkSizes;
use crate::mux::{Coder, Mux};
use crate::v2v::decode_table::{DecodeTable, PEEK_BITS, Run};
use alloc::{collections::VecDeque, vec::Vec};
use core::ops::Range;

/// The words of one refill start within this many bits, so one peek holds them all.
const MOST_REACH: u64 = 32;

/// What a coder's latest refill decoded.
#[derive(Clone, Copy, Default)]
struct Refill {
    /// Where its first word starts, and the code bits from there on.
    start: u64,
    bits: u64,
    /// The number of its bins, or `None` for a single word that the tables lack.
    bin_count: Option<u32>,
}

#[derive(Default)]
struct RingCoder {
    code: CodeBuffer,
    /// In bits.
    threshold: u64,
    latest: Refill,
}

/// A chunk in the ring.
struct Slot {
    coder: usize,
    /// Where the chunk ends among its coder's bits.
    end_bit: u64,
}

pub(super) struct ChunkRingReader {
    sizes: ChunkSizes,
    capacity: usize,
    coders: Vec<RingCoder>,
    /// The latest chunks, oldest first.
    slots: VecDeque<Slot>,
}

impl ChunkRingReader {
    pub fn new(coders: &[Coder], mux: Mux, slots: u32) -> Self {
        let start =
            |coder| RingCoder { threshold: mux.threshold_of(coder).into(), ..Default::default() };
        let (coders, capacity) = (coders.iter().map(start).collect(), slots as usize);
        Self { sizes: mux.chunk_sizes(), capacity, coders, slots: VecDeque::new() }
    }

    pub fn clear(&mut self) {
        for coder in &mut self.coders {
            coder.code.clear();
            coder.latest = Refill::default();
        }
        self.slots.clear();
    }

    pub fn shrink_to_fit(&mut self) {
        self.coders.iter_mut().for_each(|coder| coder.code.shrink_to_fit());
        self.slots.shrink_to_fit();
    }

    /// Takes the chunks that are due, and decodes at least one word.
    #[inline]
    pub fn refill(
        &mut self,
        index: usize,
        tables: &[Coder],
        pending: &mut PendingBins,
        input: &mut SegmentInput<impl Source>,
    ) -> Result<Queue> {
        while self.coders[index].code.held() < self.coders[index].threshold {
            if self.slots.len() == self.capacity
                && let Some(oldest) = self.slots.pop_front()
                && self.coders[oldest.coder].latest.start < oldest.end_bit
            {
                self.coders[oldest.coder].close(&oldest, &tables[oldest.coder], pending);
            }
            let code = &mut self.coders[index].code;
            code.take(self.sizes.after(code.taken()) as u64, input)?;
            self.slots.push_back(Slot { coder: index, end_bit: 8 * code.taken() });
        }
        let (RingCoder { code, threshold, latest }, coder) =
            (&mut self.coders[index], &tables[index]);
        let (bits, reach) = (code.peek(), (code.held() + 1 - *threshold).min(MOST_REACH));
        let (mut bins, mut length) = decode_within(&coder.decode, bits, reach as u32);
        *latest = Refill { start: code.position(), bits, bin_count: Some(bins.len()) };
        if bins.is_empty() {
            let word;
            (length, word) = coder.decode.word(bits, coder.code_height).expect("the tree is full");
            (bins, latest.bin_count) = (pending.start_word(index, &coder.decode, word), None);
        }
        code.seek(latest.start + u64::from(length));
        Ok(bins)
    }
}

impl RingCoder {
    /// Closes a chunk of this coder that its latest refill began in, or before.
    #[cold]
    fn close(&mut self, slot: &Slot, coder: &Coder, pending: &mut PendingBins) {
        let word = if pending.has_bins(slot.coder) {
            self.current_word(coder, pending.queues[slot.coder].len())
        } else {
            self.code.position()..self.code.position()
        };
        if word.start < slot.end_bit {
            // Words that were decoded ahead go too. What was really there comes with the next refill.
            pending.discard(slot.coder);
            self.code.seek(word.end.max(slot.end_bit));
        }
    }

    /// The bits of the word that is partly handed out, if `unread` bins of the latest refill are
    /// left. Between two words, the range is empty.
    fn current_word(&self, coder: &Coder, unread: u32) -> Range<u64> {
        let Refill { mut start, mut bits, bin_count } = self.latest;
        let Some(bin_count) = bin_count else { return start..self.code.position() };
        let mut handed_out = bin_count - unread;
        while handed_out > 0 {
            let word = coder.decode.first(bits);
            let end = start + u64::from(word.bit_count());
            if word.bin_count() > handed_out {
                return start..end;
            }
            (start, bits, handed_out) =
                (end, bits >> word.bit_count(), handed_out - word.bin_count());
        }
        start..start
    }
}

/// The bins of the words that start within the first `reach` of `bits`, and those words' length. It
/// stops early at a word that the tables lack or that does not fit in the queue.
#[inline(always)]
fn decode_within(table: &DecodeTable, bits: u64, reach: u32) -> (Queue, u32) {
    let (mut bins, mut count, mut length) = (0, 0, 0);
    let mut append = |run: Run| {
        let fits = count + run.bin_count() <= Queue::CAPACITY;
        if fits {
            bins |= run.bins() << count;
            (count, length) = (count + run.bin_count(), length + run.bit_count());
        }
        (fits && !run.is_empty(), length)
    };
    // First the words that also end within reach.
    let mut used = 0;
    loop {
        let (rest, goes_on) = (reach - used, reach - used > PEEK_BITS);
        let has_grown;
        (has_grown, used) = append(table.runs().of_marked(Queue::new(bits >> used, rest).0));
        if !goes_on || !has_grown {
            break;
        }
    }
    // Then the one that crosses its end.
    append(core::hint::select_unpredictable(
        used < reach,
        table.first(bits >> used),
        Run::default(),
    ));
    (Queue::new(bins, count), length)
}
