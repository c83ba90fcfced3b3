//! Up to 63 bins or bits in one machine word.

use crate::bits::low_bits;
use crate::v2v::decode_table::Run;

/// The items from the low end, first to last, and a marker bit above them. So taking an item is one
/// shift, and no count is kept: the queue is empty when only the marker is left. It is never 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct Queue(pub u64);

impl Queue {
    pub const CAPACITY: u32 = 63;
    pub const EMPTY: Self = Self(1);
    /// What a decoder hands out after an error: the MPS, 63 times.
    pub const FILLER: Self = Self(1 << Self::CAPACITY);

    /// The low `count` of `items`.
    #[inline(always)]
    pub fn new(items: u64, count: u32) -> Self {
        debug_assert!(count <= Self::CAPACITY);
        Self(items & low_bits(count) | 1 << count)
    }

    #[inline(always)]
    pub fn of_run(run: Run) -> Self {
        Self(run.bins() | 1 << run.bin_count())
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self == Self::EMPTY
    }

    #[inline(always)]
    pub fn len(self) -> u32 {
        // The `| 1` changes nothing, and spares the test for 0.
        (self.0 | 1).ilog2()
    }

    #[inline(always)]
    pub fn first(self) -> bool {
        self.0 & 1 == 1
    }

    /// Without its first `count` items.
    #[inline(always)]
    pub fn skip(self, count: u32) -> Self {
        debug_assert!(count <= self.len());
        Self(self.0 >> count)
    }

    /// These items and then those of `later`. The result is meaningless unless they fit.
    #[inline(always)]
    pub fn followed_by(self, later: Self) -> Self {
        // With n items here, this is (self − 2ⁿ) + later · 2ⁿ: the marker gives way to `later`.
        Self(self.0.wrapping_add((later.0 - 1) << self.len()))
    }

    /// Leaves it empty.
    #[inline(always)]
    pub fn take(&mut self) -> Self {
        core::mem::replace(self, Self::EMPTY)
    }
}
