//! Reads code words in the order of their first bins.

use super::Pending;
use super::feed::Feed;
use super::queue::{self, EMPTY};
use crate::Result;
use crate::io::Source;
use crate::limits::MAX_CODERS;
use crate::mux::Coder;
use crate::v2v::decode_table::Pieces;
use alloc::{vec, vec::Vec};

pub(super) struct Deinterleaver {
    /// What is left of the last byte, as a queue.
    held: u64,
    /// By slot: the coder whose word is in it. It is empty without a ring.
    owners: Vec<u8>,
    next_slot: usize,
    /// By coder: the slot of its latest word.
    latest: [usize; MAX_CODERS],
}

impl Deinterleaver {
    pub fn new(ring: Option<u32>) -> Self {
        let owners = vec![0; ring.unwrap_or(0) as usize];
        Self { held: EMPTY, owners, next_slot: 0, latest: [usize::MAX; _] }
    }

    pub fn clear(&mut self) {
        (self.held, self.next_slot, self.latest) = (EMPTY, 0, [usize::MAX; _]);
    }

    /// Gives the next slot to a word of coder `index`, which ends the word that was in it.
    #[inline(always)]
    pub fn start_word(&mut self, index: usize, pending: &mut Pending) {
        let slot = self.next_slot;
        let Some(owner) = self.owners.get_mut(slot) else { return };
        let previous = usize::from(core::mem::replace(owner, index as u8));
        if self.latest[previous % MAX_CODERS] == slot {
            pending.discard(previous);
        }
        self.latest[index % MAX_CODERS] = slot;
        self.next_slot = if slot + 1 == self.owners.len() { 0 } else { slot + 1 };
    }

    /// A short word. It gives an empty queue if [`refill`](Self::refill) must take over.
    #[inline(always)]
    pub fn refill_quickly(&mut self, coder: &Coder, feed: &mut Feed<impl Source>) -> u64 {
        let Some(next) = feed.peek() else { return EMPTY };
        let topped_up = queue::join(self.held, queue::marked(next, 8));
        let word = coder.decode.first(topped_up);
        let needs_byte = self.held >> word.bit_count() == 0;
        feed.consume(usize::from(needs_byte));
        let held = core::hint::select_unpredictable(needs_byte, topped_up, self.held);
        self.held = held >> word.bit_count();
        queue::of_run(word)
    }

    pub fn refill(&mut self, coder: &Coder, feed: &mut Feed<impl Source>) -> Result<Pieces> {
        loop {
            if let Some((bits, pieces)) = coder.decode.word(self.held, queue::len(self.held)) {
                self.held >>= bits;
                return Ok(pieces);
            }
            self.held = queue::join(self.held, queue::marked(feed.byte()?.into(), 8));
        }
    }
}
