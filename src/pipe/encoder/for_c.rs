//! What the C interface needs of an encoder beyond the public calls.

use super::Encoder;
use crate::io::Output;
use crate::mux::write::BLOCK;

impl<O: Output> Encoder<O> {
    /// Whether the next bin is only a store.
    #[inline(always)]
    pub(crate) fn has_room(&self) -> bool {
        self.block.len < BLOCK
    }

    /// Adds symbols that the caller has made, all of the preset's coders.
    pub(crate) fn push_symbols(&mut self, mut symbols: &[u8]) {
        while !symbols.is_empty() {
            if !self.has_room() {
                self.submit();
            }
            let (these, later) = symbols.split_at(symbols.len().min(BLOCK - self.block.len));
            self.block.symbols.0[self.block.len..][..these.len()].copy_from_slice(these);
            self.block.len += these.len();
            symbols = later;
        }
    }
}
