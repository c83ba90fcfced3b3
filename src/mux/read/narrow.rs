//! Reads chunks of up to 32 bits on demand. Each coder's bits then fit in a register.

use super::feed::Feed;
use super::queue::{self, EMPTY};
use crate::Result;
use crate::io::Source;
use crate::limits::MAX_CODERS;
use crate::mux::settings::ChunkSizes;
use crate::mux::{BYPASS, Coder, Mux};
use crate::v2v::decode_table::{PEEK_BITS, Pieces, Runs};
use core::hint::select_unpredictable;

#[derive(Clone, Copy)]
struct Lane {
    /// The undecoded bits, as a queue.
    held: u64,
    /// The bytes of its chunks so far.
    taken: u64,
}

pub(super) struct Narrow {
    sizes: ChunkSizes,
    lanes: [Lane; MAX_CODERS],
}

impl Narrow {
    pub fn suits(mux: Mux) -> bool {
        mux.chunk_bits() <= 32 && mux.threshold() == 0 && mux.ring().is_none()
    }

    pub fn new(mux: Mux) -> Self {
        Self { sizes: mux.chunk_sizes(), lanes: [Lane { held: EMPTY, taken: 0 }; _] }
    }

    pub fn clear(&mut self, coders: usize) {
        self.lanes[..coders].fill(Lane { held: EMPTY, taken: 0 });
    }

    /// The common case. It gives an empty queue if [`refill`](Self::refill) must take over.
    #[inline(always)]
    pub fn refill_quickly(
        &mut self,
        index: usize,
        coder: &Coder,
        feed: &mut Feed<impl Source>,
    ) -> u64 {
        let Some(next) = feed.peek().filter(|_| coder.decode.words_fit_runs()) else {
            return EMPTY;
        };
        let (lane, table) = (&mut self.lanes[index % MAX_CODERS], coder.decode.runs());
        let size = self.sizes.after(lane.taken);
        let chunk = queue::marked(next, 8 * size as u32);
        if index == BYPASS {
            if lane.held != EMPTY {
                return core::mem::replace(&mut lane.held, EMPTY);
            }
            lane.taken += size as u64;
            feed.consume(size);
            return chunk;
        }
        let is_starved = (lane.held < 2 << PEEK_BITS) & table.of_marked(lane.held).is_empty();
        let taken = select_unpredictable(is_starved, size, 0);
        lane.taken += taken as u64;
        feed.consume(taken);
        let held = select_unpredictable(is_starved, queue::join(lane.held, chunk), lane.held);
        let bins;
        // A fixed number of look-ups leaves no loop to mispredict.
        (bins, lane.held) = match size {
            1 => decode_runs::<2>(table, held),
            _ => decode_runs::<6>(table, held),
        };
        bins
    }

    /// Takes chunks until the coder holds a word, and returns that word's pieces.
    pub fn refill(
        &mut self,
        index: usize,
        coder: &Coder,
        feed: &mut Feed<impl Source>,
    ) -> Result<Pieces> {
        let lane = &mut self.lanes[index];
        loop {
            if let Some((bits, pieces)) = coder.decode.word(lane.held, queue::len(lane.held)) {
                lane.held >>= bits;
                return Ok(pieces);
            }
            for _ in 0..self.sizes.after(lane.taken) {
                lane.held = queue::join(lane.held, queue::marked(feed.byte()?.into(), 8));
                lane.taken += 1;
            }
        }
    }
}

/// The bins of the whole words at the start of `held`, and the bits that are left.
#[inline(always)]
fn decode_runs<const STEPS: usize>(table: Runs, held: u64) -> (u64, u64) {
    // The look-ups run ahead without waiting to see whether their bins fit.
    let (mut ahead, mut bins, mut count) = (held, 0, 0);
    let (mut left, mut kept) = (held, 0);
    for _ in 0..STEPS {
        let run = table.of_marked(ahead);
        ahead >>= run.bit_count();
        bins |= run.bins().wrapping_shl(count) & 0u64.wrapping_sub(u64::from(count < 64));
        count += run.bin_count();
        left = select_unpredictable(count < 64, ahead, left);
        kept = select_unpredictable(count < 64, count, kept);
    }
    (queue::marked(bins, kept), left)
}
