//! Reads chunks through a ring, and mirrors the encoder's flushes. It decodes one word at a time,
//! since a flush may cut any word short.

use super::Pending;
use super::backlog::Backlog;
use super::feed::Feed;
use super::queue;
use crate::Result;
use crate::bits::peek;
use crate::io::Source;
use crate::mux::settings::ChunkSizes;
use crate::mux::{Coder, Mux};
use alloc::{collections::VecDeque, vec::Vec};

#[derive(Default)]
struct Lane {
    backlog: Backlog,
    threshold: usize,
    /// Where its latest word starts among its bits.
    word_start: u64,
}

pub(super) struct RingReader {
    sizes: ChunkSizes,
    capacity: usize,
    lanes: Vec<Lane>,
    /// Each open chunk's coder, and where it ends among that coder's bits.
    slots: VecDeque<(usize, u64)>,
}

impl RingReader {
    pub fn new(coders: &[Coder], mux: Mux, slots: u32) -> Self {
        let lane = |coder| Lane { threshold: mux.threshold_of(coder) as usize, ..Lane::default() };
        let (lanes, capacity) = (coders.iter().map(lane).collect(), slots as usize);
        Self { sizes: mux.chunk_sizes(), capacity, lanes, slots: VecDeque::new() }
    }

    pub fn clear(&mut self) {
        self.lanes.iter_mut().for_each(|lane| lane.backlog.clear());
        self.slots.clear();
    }

    /// The next word's bins. A long word goes to `pending` in pieces, and gives an empty queue.
    #[inline]
    pub fn refill(
        &mut self,
        (index, coder): (usize, &Coder),
        pending: &mut Pending,
        feed: &mut Feed<impl Source>,
    ) -> Result<u64> {
        while self.lanes[index].backlog.held() < self.lanes[index].threshold {
            if self.slots.len() == self.capacity {
                self.close_oldest(pending);
            }
            let backlog = &mut self.lanes[index].backlog;
            backlog.take(self.sizes.after(backlog.taken()) as u64, feed)?;
            self.slots.push_back((index, 8 * backlog.taken()));
        }
        let Lane { backlog, word_start, .. } = &mut self.lanes[index];
        let bits = peek(&backlog.bytes, backlog.position);
        let word = coder.decode.first(bits);
        let mut length = word.bit_count();
        if word.is_empty() {
            let long = coder.decode.word(bits, coder.code_height);
            (length, pending.pieces[index]) = long.expect("the code tree is full");
        }
        *word_start = backlog.consumed();
        backlog.position += length as usize;
        Ok(queue::of_run(word))
    }

    fn close_oldest(&mut self, pending: &mut Pending) {
        let Some((owner, end)) = self.slots.pop_front() else { return };
        let Lane { backlog, word_start, .. } = &mut self.lanes[owner];
        let written = if pending.has_bins(owner) { *word_start } else { backlog.consumed() };
        if written < end {
            pending.discard(owner);
            backlog.position += end.saturating_sub(backlog.consumed()) as usize;
        }
    }
}
