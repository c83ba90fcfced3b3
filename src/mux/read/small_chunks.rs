//! Reads chunks of up to 32 bits *on demand*: a coder takes one only when it holds no whole
//! codeword. This is the path of the preset `default`.
//!
//! A coder's undecoded bits then fit in a register. Whether a refill needs a chunk is
//! unpredictable, so the quick one decides that without a branch.

use super::input::SegmentInput;
use super::pending::PendingBins;
use super::queue::Queue;
use crate::Result;
use crate::io::Source;
use crate::limits::MAX_CODERS;
use crate::mux::settings::ChunkSizes;
use crate::mux::{BYPASS, Coder, Mux};
use crate::v2v::decode_table::{PEEK_BITS, Runs};
use core::hint::select_unpredictable;

#[derive(Clone, Copy)]
struct HeldBits {
    /// The bits that are taken and not decoded.
    bits: Queue,
    /// The bytes of the coder's chunks so far.
    taken: u64,
}

impl HeldBits {
    const START: Self = Self { bits: Queue::EMPTY, taken: 0 };
}

pub(super) struct SmallChunkReader {
    sizes: ChunkSizes,
    held: [HeldBits; MAX_CODERS],
}

impl SmallChunkReader {
    pub fn new(mux: Mux) -> Self {
        debug_assert!(mux.has_small_chunks());
        Self { sizes: mux.chunk_sizes(), held: [HeldBits::START; _] }
    }

    pub fn clear(&mut self, coders: usize) {
        self.held[..coders].fill(HeldBits::START);
    }

    /// Drops a coder's bits, and starts its chunks small again.
    pub fn restart(&mut self, index: usize) {
        self.held[index] = HeldBits::START;
    }

    /// The bytes of a coder's chunks since it started.
    pub fn taken(&self, index: usize) -> u64 {
        self.held[index].taken
    }

    /// The common case. It gives an empty queue if [`refill`](Self::refill) must take over.
    #[inline(always)]
    pub fn refill_quickly(
        &mut self,
        index: usize,
        coder: &Coder,
        input: &mut SegmentInput<impl Source>,
    ) -> Queue {
        let Some(next) = input.peek().filter(|_| coder.decode.words_fit_runs()) else {
            return Queue::EMPTY;
        };
        let (held, table) = (&mut self.held[index % MAX_CODERS], coder.decode.runs());
        let size = self.sizes.after(held.taken);
        let chunk = Queue::new(next, 8 * size as u32);
        if index == BYPASS {
            if !held.bits.is_empty() {
                return held.bits.take();
            }
            held.taken += size as u64;
            input.consume(size);
            return chunk;
        }
        // If the table sees all held bits and finds no word, there is none. With more bits than
        // that, a word may be too long for the table: nothing is decoded, and `refill` finds out.
        let is_seen_whole = held.bits.0 < 2 << PEEK_BITS;
        let needs_chunk = is_seen_whole & table.of_marked(held.bits.0).is_empty();
        let taken = select_unpredictable(needs_chunk, size, 0);
        held.taken += taken as u64;
        input.consume(taken);
        let bits = select_unpredictable(needs_chunk, held.bits.followed_by(chunk), held.bits);
        let bins;
        // A fixed number of look-ups leaves no loop to mispredict. These nearly always use up a
        // chunk, and what they leave waits for the next refill.
        (bins, held.bits) = match size {
            1 => decode_runs::<2>(table, bits),
            _ => decode_runs::<6>(table, bits),
        };
        bins
    }

    /// Takes chunks until the coder holds a word, and starts that word.
    pub fn refill(
        &mut self,
        index: usize,
        coder: &Coder,
        pending: &mut PendingBins,
        input: &mut SegmentInput<impl Source>,
    ) -> Result<Queue> {
        let held = &mut self.held[index];
        loop {
            if let Some((length, word)) = coder.decode.word(held.bits.0, held.bits.len()) {
                held.bits = held.bits.skip(length);
                return Ok(pending.start_word(index, &coder.decode, word));
            }
            for _ in 0..self.sizes.after(held.taken) {
                held.bits = held.bits.followed_by(Queue::new(input.byte()?.into(), 8));
                held.taken += 1;
            }
        }
    }
}

/// The bins of the whole words at the start of `bits`, and the bits that are left.
#[inline(always)]
fn decode_runs<const STEPS: usize>(table: Runs, bits: Queue) -> (Queue, Queue) {
    // The look-ups run ahead without waiting to see whether their bins fit in a queue. `left` and
    // `kept` stay behind at the last one whose bins did.
    let (mut ahead, mut bins, mut count) = (bits, 0, 0);
    let (mut left, mut kept) = (bits, 0);
    for _ in 0..STEPS {
        let run = table.of_marked(ahead.0);
        ahead = ahead.skip(run.bit_count());
        bins |= run.bins().wrapping_shl(count) & 0u64.wrapping_sub(u64::from(count < 64));
        count += run.bin_count();
        left = select_unpredictable(count <= Queue::CAPACITY, ahead, left);
        kept = select_unpredictable(count <= Queue::CAPACITY, count, kept);
    }
    (Queue::new(bins, kept), left)
}
