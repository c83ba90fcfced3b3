//! Finds the escapes among a block's symbols.

use crate::array::symbol::FIRST_ESCAPE;
use crate::simd::ROW;
use crate::simd::arrays::Rows;
use alloc::vec::Vec;

/// The rows that hold escapes: each one's first place, and its mask.
#[derive(Default)]
pub(super) struct Escapes(Vec<(usize, u64)>);

impl Escapes {
    /// Lists the escapes among the first `count` of the padded `symbols`. There is no branch on the
    /// data, so rare escapes cause no mispredictions.
    #[inline(always)]
    pub fn list(&mut self, rows: Rows, symbols: &mut [u8], count: usize) {
        symbols[count..][..ROW].fill(0);
        self.0.resize(count.div_ceil(ROW), (0, 0));
        let (listed, mut end) = (&mut self.0[..], 0);
        for (index, row) in symbols.as_chunks().0[..listed.len()].iter().enumerate() {
            let mask = rows.at_least(row, FIRST_ESCAPE);
            listed[end] = (index * ROW, mask);
            end += usize::from(mask != 0);
        }
        self.0.truncate(end);
    }

    /// Visits each escape's place, in order.
    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        for &(start, mut mask) in &self.0 {
            while mask != 0 {
                visit(start + mask.trailing_zeros() as usize);
                mask &= mask - 1;
            }
        }
    }
}
