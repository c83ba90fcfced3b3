//! Reads interleaved codewords. All coders share one sequence of bits, in which the words lie in
//! the order of their first bins. So a refill can decode only one word: the next may be another
//! coder's.

use super::input::SegmentInput;
use super::pending::PendingBins;
use super::queue::Queue;
use crate::Result;
use crate::io::Source;
use crate::limits::MAX_CODERS;
use crate::mux::Coder;
use alloc::{vec, vec::Vec};

pub(super) struct Deinterleaver {
    /// What is left of the last byte.
    held: Queue,
    /// By slot: the coder whose word is in it. It is empty without a ring.
    owners: Vec<u8>,
    next_slot: usize,
    /// By coder: the slot of its latest word.
    latest: [usize; MAX_CODERS],
}

impl Deinterleaver {
    pub fn new(ring: Option<u32>) -> Self {
        let owners = vec![0; ring.unwrap_or(0) as usize];
        Self { held: Queue::EMPTY, owners, next_slot: 0, latest: [usize::MAX; _] }
    }

    pub fn clear(&mut self) {
        (self.held, self.next_slot, self.latest) = (Queue::EMPTY, 0, [usize::MAX; _]);
    }

    /// Gives the next slot to a word of coder `index`, which ends the word that was in it.
    #[inline(always)]
    pub fn take_slot(&mut self, index: usize, pending: &mut PendingBins) {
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
    pub fn refill_quickly(
        &mut self,
        coder: &Coder,
        input: &mut SegmentInput<impl Source>,
    ) -> Queue {
        let Some(next) = input.peek() else { return Queue::EMPTY };
        // The word is looked up with the next byte, which is consumed only if the word reaches it.
        let topped_up = self.held.followed_by(Queue::new(next, 8));
        let word = coder.decode.first(topped_up.0);
        let needs_byte = self.held.0 >> word.bit_count() == 0;
        input.consume(usize::from(needs_byte));
        let held = core::hint::select_unpredictable(needs_byte, topped_up, self.held);
        self.held = held.skip(word.bit_count());
        Queue::of_run(word)
    }

    /// Takes bytes until there is a word, and starts that word.
    pub fn refill(
        &mut self,
        index: usize,
        coder: &Coder,
        pending: &mut PendingBins,
        input: &mut SegmentInput<impl Source>,
    ) -> Result<Queue> {
        loop {
            if let Some((length, word)) = coder.decode.word(self.held.0, self.held.len()) {
                self.held = self.held.skip(length);
                return Ok(pending.start_word(index, &coder.decode, word));
            }
            self.held = self.held.followed_by(Queue::new(input.byte()?.into(), 8));
        }
    }
}
