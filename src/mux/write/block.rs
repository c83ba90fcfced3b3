//! The unit of work behind an encoder's front end.

use crate::mux::NO_SYMBOL;
use crate::simd::ROW;
use alloc::boxed::Box;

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

    #[inline(always)]
    pub(super) fn rows(&self) -> &[[u8; ROW]] {
        &self.symbols.0.as_chunks().0[..self.len.div_ceil(ROW).min(ROWS)]
    }
}
