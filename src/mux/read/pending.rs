//! Each coder's bins that are decoded and not yet handed out: its queue, and behind that the rest
//! of a source word too long for one.

use super::queue::Queue;
use crate::limits::MAX_CODERS;
use crate::v2v::decode_table::{DecodeTable, Pieces};

#[repr(C)]
pub(crate) struct PendingBins {
    /// By coder. It covers every byte, so that indexing needs no bounds check.
    pub queues: [Queue; 256],
    /// By coder: the rest of a word that is too long for a queue.
    pub(super) pieces: [Pieces; MAX_CODERS],
}

impl PendingBins {
    pub(super) fn new() -> Self {
        Self { queues: [Queue::EMPTY; _], pieces: [const { 0..0 }; _] }
    }

    pub(super) fn has_bins(&self, coder: usize) -> bool {
        !self.queues[coder].is_empty() || !self.pieces[coder].is_empty()
    }

    #[inline(always)]
    pub(super) fn discard(&mut self, coder: usize) {
        (self.queues[coder % MAX_CODERS], self.pieces[coder % MAX_CODERS]) = (Queue::EMPTY, 0..0);
    }

    /// The next bins of a long word, if any are left.
    #[inline]
    pub(super) fn next_piece(&mut self, coder: usize, table: &DecodeTable) -> Option<Queue> {
        self.pieces[coder].next().map(|piece| Queue::of_run(table.piece(piece)))
    }

    /// The first bins of a word. It keeps the others.
    #[inline]
    pub(super) fn start_word(&mut self, coder: usize, table: &DecodeTable, word: Pieces) -> Queue {
        debug_assert!(self.pieces[coder].is_empty() && !word.is_empty());
        self.pieces[coder] = word.start + 1..word.end;
        Queue::of_run(table.piece(word.start))
    }
}
