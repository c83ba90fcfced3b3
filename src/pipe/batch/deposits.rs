//! Collecting each coder's bins for a group of rows, to move them all to their places at once.

use super::GROUP;
use crate::limits::MAX_CODERS;
use crate::simd::{ROWS_PER_VECTOR, Simd};

/// Pairs of a coder and a row. There are few, since a short batch pays for clearing them all.
const SLOTS: usize = 128;
const _: () = assert!(SLOTS >= MAX_CODERS * ROWS_PER_VECTOR);

/// For each coder and each row of a group: the coder's next bins, and their places in the row.
#[repr(align(32))]
pub(super) struct Deposits {
    /// By coder, then row, so that a vector holds the same coder's slots of neighbouring rows.
    bins: [u64; SLOTS],
    places: [u64; SLOTS],
    coders: usize,
    rows: usize,
}

impl Deposits {
    #[inline(always)]
    pub fn new(coders: usize) -> Self {
        let rows = (SLOTS / coders / ROWS_PER_VECTOR * ROWS_PER_VECTOR).min(GROUP);
        Self { bins: [0; _], places: [0; _], coders, rows }
    }

    /// The most rows in a group, for this number of coders.
    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// A coder's bins, the first lowest, and their places. Bins beyond the places do not count.
    #[inline(always)]
    pub fn slot(&mut self, coder: usize, row: usize) -> (&mut u64, &mut u64) {
        let index = (coder * self.rows + row) % SLOTS;
        (&mut self.bins[index], &mut self.places[index])
    }

    /// XORs every coder's bins into the first `count` of `rows`. It may change the others too.
    #[inline(always)]
    pub fn apply(&self, simd: impl Simd, count: usize, rows: &mut [u64; GROUP]) {
        let count = count.next_multiple_of(ROWS_PER_VECTOR);
        for coder in 0..self.coders {
            let slots = coder * self.rows..coder * self.rows + count;
            simd.deposit_rows(&self.bins[slots.clone()], &self.places[slots], &mut rows[..count]);
        }
    }
}
