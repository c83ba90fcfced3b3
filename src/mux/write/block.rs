//! A *block*: the symbols that an encoder's calls have gathered, and that its coders then work
//! through in bulk. The vector kernels see it as *rows* of 64 symbols.

use crate::mux::NO_SYMBOL;
use crate::simd::ROW;
use alloc::boxed::Box;
use core::ops::Range;

/// The most symbols in a block.
pub(crate) const BLOCK: usize = 1 << 14;
pub(super) const ROWS: usize = BLOCK / ROW;

/// Aligned, so that a row is one cache line. The spare row takes writes that overshoot.
#[repr(align(64))]
pub(crate) struct Symbols(pub [u8; BLOCK + ROW]);

/// Consecutive symbols of one segment.
pub(crate) struct Block {
    pub symbols: Box<Symbols>,
    pub len: usize,
    /// Whether the segment ends with this block.
    pub is_last: bool,
}

impl Block {
    pub fn new() -> Self {
        Self { symbols: Box::new(Symbols([0; BLOCK + ROW])), len: 0, is_last: false }
    }

    /// Fills up the last row. No symbol may be added after this.
    pub fn close(&mut self, is_last: bool) {
        self.symbols.0[self.len..][..ROW].fill(NO_SYMBOL);
        self.is_last = is_last;
    }

    /// Becomes a copy of a closed block.
    #[cfg(feature = "threads")]
    pub fn copy_from(&mut self, other: &Self) {
        (self.len, self.is_last) = (other.len, other.is_last);
        let used = ..other.len + ROW;
        self.symbols.0[used].copy_from_slice(&other.symbols.0[used]);
    }

    pub(super) fn symbols(&self) -> &[u8] {
        &self.symbols.0[..self.len]
    }

    /// All symbols of a closed block.
    pub(crate) fn rows(&self) -> Rows<'_> {
        self.rows_at(0..self.len)
    }

    /// Some symbols of a closed block. They start a row, and end a row or the block.
    pub(super) fn rows_at(&self, places: Range<usize>) -> Rows<'_> {
        debug_assert!(places.start.is_multiple_of(ROW));
        debug_assert!(places.end.is_multiple_of(ROW) || places.end == self.len);
        let rows = &self.symbols.0.as_chunks().0[places.start / ROW..places.end.div_ceil(ROW)];
        Rows { rows, len: places.len() }
    }
}

/// Symbols in rows, the width of the vector kernels.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    /// At most [`ROWS`]. The last is filled up with [`NO_SYMBOL`].
    pub(super) rows: &'a [[u8; ROW]],
    /// The number of symbols.
    pub(super) len: usize,
}
