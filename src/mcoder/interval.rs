//! How a bin divides the range, which encoder and decoder do alike. The standards' table gives the
//! less probable value's part, from the context's state and two bits of the range, so nothing is
//! multiplied.

use crate::Context;
use core::hint::select_unpredictable;

/// The width of the range, and of the part of the code value that is compared with it.
pub(super) const RANGE_BITS: u32 = 9;
pub(super) const INITIAL_RANGE: u64 = 510;
/// Between bins the range is at least this.
pub(super) const MIN_RANGE: u64 = 256;
/// The part of the range that stands for a terminate bin of value 1.
pub(super) const TERMINATE_RANGE: u64 = 2;

/// The standards' `rangeTabLps`, by state and by the quarter that the range is in.
#[rustfmt::skip]
pub(crate) const LPS_RANGE: [[u8; 4]; Context::STATES] = [
    [128, 176, 208, 240], [128, 167, 197, 227], [128, 158, 187, 216], [123, 150, 178, 205],
    [116, 142, 169, 195], [111, 135, 160, 185], [105, 128, 152, 175], [100, 122, 144, 166],
    [95, 116, 137, 158], [90, 110, 130, 150], [85, 104, 123, 142], [81, 99, 117, 135],
    [77, 94, 111, 128], [73, 89, 105, 122], [69, 85, 100, 116], [66, 80, 95, 110],
    [62, 76, 90, 104], [59, 72, 86, 99], [56, 69, 81, 94], [53, 65, 77, 89],
    [51, 62, 73, 85], [48, 59, 69, 80], [46, 56, 66, 76], [43, 53, 63, 72],
    [41, 50, 59, 69], [39, 48, 56, 65], [37, 45, 54, 62], [35, 43, 51, 59],
    [33, 41, 48, 56], [32, 39, 46, 53], [30, 37, 43, 50], [29, 35, 41, 48],
    [27, 33, 39, 45], [26, 31, 37, 43], [24, 30, 35, 41], [23, 28, 33, 39],
    [22, 27, 32, 37], [21, 26, 30, 35], [20, 24, 29, 33], [19, 23, 27, 31],
    [18, 22, 26, 30], [17, 21, 25, 28], [16, 20, 23, 27], [15, 19, 22, 25],
    [14, 18, 21, 24], [14, 17, 20, 23], [13, 16, 19, 22], [12, 15, 18, 21],
    [12, 14, 17, 20], [11, 14, 16, 19], [11, 13, 15, 18], [10, 12, 15, 17],
    [10, 12, 14, 16], [9, 11, 13, 15], [9, 11, 12, 14], [8, 10, 12, 14],
    [8, 9, 11, 13], [7, 9, 11, 12], [7, 9, 10, 12], [7, 8, 10, 11],
    [6, 8, 9, 11], [6, 7, 9, 10], [6, 7, 8, 9],
];

/// All that a bin needs for one context and one quarter of the range. The outcome of a least
/// probable symbol (LPS) is worked out in advance, so no look-up has to wait for the bin.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
struct Entry {
    range_after_lps: u16,
    lps_range: u8,
    shift_after_lps: u8,
    after_mps: Context,
    after_lps: Context,
}

/// By context byte and quarter. It covers all 256 bytes so that indexing needs no bounds check.
static ENTRIES: [[Entry; 4]; 256] = {
    const fn entry(byte: usize, quarter: usize) -> Entry {
        let context = Context::from_table((byte % (2 * Context::STATES)) as u8);
        let lps_range = LPS_RANGE[context.state() as usize][quarter];
        let shift = lps_range.leading_zeros() + 1;
        Entry {
            range_after_lps: (lps_range as u16) << shift,
            lps_range,
            shift_after_lps: shift as u8,
            after_mps: context.after(context.mps()),
            after_lps: context.after(!context.mps()),
        }
    }
    let mut table = [[entry(0, 0); 4]; 256];
    let mut index = 0;
    while index < 4 * 256 {
        table[index / 4][index % 4] = entry(index / 4, index % 4);
        index += 1;
    }
    table
};

/// A range divided between the two values of a context-coded bin.
pub(super) struct Split {
    entry: &'static Entry,
    /// The lower part, which stands for the most probable symbol.
    pub mps_range: u64,
}

/// What a bin leaves behind.
pub(super) struct Outcome {
    pub range: u64,
    /// How often the range was doubled to bring it back to [`MIN_RANGE`] or more.
    pub shift: u32,
    pub context: Context,
}

impl Split {
    #[inline(always)]
    pub fn new(range: u64, context: Context) -> Self {
        let entry = &ENTRIES[usize::from(context.to_byte())][(range >> 6 & 3) as usize];
        Self { entry, mps_range: range - u64::from(entry.lps_range) }
    }

    #[inline(always)]
    pub fn take(&self, is_lps: bool) -> Outcome {
        let entry = self.entry;
        let (range, shift) = double_if_small(self.mps_range);
        let byte = |context: Context| u32::from(context.to_byte());
        let context = select_unpredictable(is_lps, byte(entry.after_lps), byte(entry.after_mps));
        Outcome {
            range: select_unpredictable(is_lps, u64::from(entry.range_after_lps), range),
            shift: select_unpredictable(is_lps, u32::from(entry.shift_after_lps), shift),
            context: Context::from_table(context as u8),
        }
    }
}

/// Renormalises a range that has lost no more than half of [`MIN_RANGE`]; also gives the shift.
#[inline(always)]
pub(super) fn double_if_small(range: u64) -> (u64, u32) {
    let small = range < MIN_RANGE;
    (select_unpredictable(small, 2 * range, range), u32::from(small))
}
