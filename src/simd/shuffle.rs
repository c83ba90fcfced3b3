//! The kernel for CPUs with a byte shuffle and no fast `pext` or `pdep`.
//!
//! Each 64-bit element of a vector holds one row's mask, and the two instructions are built by divide
//! and conquer. To extract, first pack the chosen bits within each nibble. Then join neighbours
//! into bytes, and so on up to 64 bits: the upper half goes right above the bits of the lower.
//!
//! ```text
//! mask     1011 0110
//! value    a.bc .de.
//! nibbles  0abc 00de
//! byte     000a bcde    the upper nibble, shifted by the 2 ones in the lower nibble's mask
//! ```
//!
//! To deposit, take the same steps backwards. Either costs about 50 instructions for a whole
//! vector of rows, whatever the data.

use super::portable::Portable;
use super::vector::{BIT_OF_PLACE, InstructionSet, Vector};
use super::{ROW, Simd};

#[derive(Clone, Copy)]
pub(super) struct Shuffle<I>(pub I);

/// The rows that [`Simd::extract_rows`] extracts before it hands them on, so that its vector loop
/// and the caller's scalar one each have all the registers.
const GROUP: usize = 32;

/// By nibble: its ones, and its zeros.
const ONES: [u8; 16] = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];
const ZEROS: [u8; 16] = [4, 3, 3, 2, 3, 2, 2, 1, 3, 2, 2, 1, 2, 1, 1, 0];

/// By a nibble's mask: the bits that move down by `step`, 1 or 2, shifted left by `shift`.
///
/// A chosen bit must move down by the number of zeros below it in the mask. It does so in a step of
/// 1 and then a step of 2, as that number's binary digits say. In this order no two bits ever meet
/// (Warren, Hacker's Delight, section 7-4).
const fn movers(step: u32, shift: u32) -> [u8; 16] {
    let (mut table, mut index) = ([0; 16], 0usize);
    while index < 16 * 4 {
        let (mask, place) = (index / 4, index as u32 % 4);
        let distance = (!mask & ((1 << place) - 1)).count_ones();
        if mask >> place & 1 == 1 && distance & step != 0 {
            table[mask] |= 1 << (place - distance % step) << shift;
        }
        index += 1;
    }
    table
}

/// By place in a row: the byte of a mask that has its bit.
const BYTE_OF_PLACE: [u8; ROW] = {
    let (mut table, mut place) = ([0; ROW], 0);
    while place < ROW {
        table[place] = place as u8 / 8;
        place += 1;
    }
    table
};

/// The lower half of every element of `bits` bits.
const fn lower_halves(bits: u32) -> u64 {
    u64::MAX / ((1 << (bits / 2)) + 1)
}

/// The lower and the upper nibble of each byte of some masks, as indices into tables.
#[derive(Clone, Copy)]
struct Nibbles<V> {
    lower: V,
    upper: V,
}

impl<I: InstructionSet<Vector = V>, V: Vector> Shuffle<I> {
    /// For each place from `start` on: its byte of `mask`, without the bits of the other places.
    #[inline(always)]
    fn own_bits(self, mask: u64, start: usize) -> V {
        let bytes = self.0.splat(mask).look_up(self.0.load(&BYTE_OF_PLACE[start..]));
        bytes.and(self.0.splat(BIT_OF_PLACE))
    }

    /// For each place from `start` on: all ones where its bit of `mask` is set, else 0.
    #[inline(always)]
    pub fn flags(self, mask: u64, start: usize) -> V {
        self.own_bits(mask, start).equal(self.0.splat(BIT_OF_PLACE))
    }

    #[inline(always)]
    fn nibbles(self, bytes: V) -> Nibbles<V> {
        let lower = self.0.splat_byte(0x0F);
        Nibbles { lower: bytes.and(lower), upper: bytes.shift_right::<16>(4).and(lower) }
    }

    /// The bits that move by `STEP` within their nibbles.
    #[inline(always)]
    fn movers<const STEP: u32>(self, masks: Nibbles<V>) -> V {
        let lower = self.0.table(&const { movers(STEP, 0) }).look_up(masks.lower);
        lower.or(self.0.table(&const { movers(STEP, 4) }).look_up(masks.upper))
    }

    /// Moves the bits of `movers` down by `step`, to places that hold zeros.
    #[inline(always)]
    fn move_down(values: V, movers: V, step: u32) -> V {
        let moving = values.and(movers);
        values.xor(moving).or(moving.shift_right::<16>(step))
    }

    /// In each element, puts the upper half right above the packed bits of the lower half. Each half's
    /// lowest byte of `ones` has its number of bits; the result has the same for the whole elements.
    #[inline(always)]
    fn join<const BITS: u32>(self, (values, ones): (V, V)) -> (V, V) {
        let lower = values.and(self.0.splat(const { lower_halves(BITS) }));
        let upper = values.shift_right::<BITS>(BITS / 2).shift_each_left::<BITS>(ones);
        (lower.or(upper), ones.add(ones.shift_right::<BITS>(BITS / 2)))
    }

    /// `pext` in each 64-bit element, and in the element's lowest byte the number of its bits.
    #[inline(always)]
    fn extract_each(self, values: V, masks: V) -> (V, V) {
        let (values, masks) = (values.and(masks), self.nibbles(masks));
        let values = Self::move_down(values, self.movers::<1>(masks), 1);
        let values = self.nibbles(Self::move_down(values, self.movers::<2>(masks), 2));
        let lower_ones = self.0.table(&ONES).look_up(masks.lower);
        let ones = lower_ones.add(self.0.table(&ONES).look_up(masks.upper));
        let bytes = values.lower.or(values.upper.shift_each_left::<8>(lower_ones));
        self.join::<64>(self.join::<32>(self.join::<16>((bytes, ones))))
    }

    /// In each element, moves the bits that the lower half has no places for to the upper half. The
    /// lower half takes `BITS / 2 - zeros` bits, so a shift by `zeros` brings the next one to the
    /// middle. Each half keeps surplus bits above its own, which later steps never choose.
    #[inline(always)]
    fn part<const BITS: u32>(self, values: V, zeros: V) -> V {
        self.0
            .splat(const { lower_halves(BITS) })
            .choose(values, values.shift_each_left::<BITS>(zeros))
    }

    /// `pdep` in each 64-bit element.
    #[inline(always)]
    fn deposit_each(self, values: V, masks: V) -> V {
        let nibbles = self.nibbles(masks);
        // The zeros of the masks' elements of each width, in those elements' lowest bytes.
        let zeros_4 = self.0.table(&ZEROS).look_up(nibbles.lower);
        let zeros_8 = zeros_4.add(self.0.table(&ZEROS).look_up(nibbles.upper));
        let zeros_16 = zeros_8.add(zeros_8.shift_right::<16>(8));
        let zeros_32 = zeros_16.add(zeros_16.shift_right::<32>(16));
        let values = self.part::<32>(self.part::<64>(values, zeros_32), zeros_16);
        let values = self.part::<8>(self.part::<16>(values, zeros_8), zeros_4);
        let values = self.movers::<2>(nibbles).choose(values.shift_left::<16>(2), values);
        let values = self.movers::<1>(nibbles).choose(values.shift_left::<16>(1), values);
        values.and(masks)
    }
}

impl<I: InstructionSet<Vector = V>, V: Vector> Simd for Shuffle<I> {
    #[inline(always)]
    fn works_in_bulk(self) -> bool {
        true
    }

    #[inline(always)]
    fn equal(self, row: &[u8; ROW], value: u8) -> u64 {
        let (low_bits, value) = (self.0.splat_byte(0x7F), self.0.splat_byte(value));
        self.0.mask_of(
            row,
            #[inline(always)]
            |bytes| bytes.and(low_bits).equal(value),
        )
    }

    #[inline(always)]
    fn plane(self, row: &[u8; ROW], plane: u32) -> u64 {
        self.0.mask_of(
            row,
            #[inline(always)]
            |bytes| self.0.has_bit(bytes, plane),
        )
    }

    #[inline(always)]
    fn above(self, keys: &[u8; ROW], limit: i8) -> u64 {
        let limit = self.0.splat_byte(limit as u8);
        self.0.mask_of(
            keys,
            #[inline(always)]
            |keys| keys.greater(limit),
        )
    }

    #[inline(always)]
    fn spread(self, bits: u64) -> [bool; ROW] {
        let (mut chosen, mut flags) = ([0; ROW], [false; ROW]);
        for start in (0..ROW / V::BYTES).map(|vector| vector * V::BYTES) {
            self.own_bits(bits, start).store(&mut chosen[start..]);
        }
        for place in 0..ROW {
            flags[place] = chosen[place] != 0;
        }
        flags
    }

    #[inline(always)]
    fn extract(self, value: u64, mask: u64) -> u64 {
        Portable.extract(value, mask)
    }

    #[inline(always)]
    fn deposit(self, value: u64, mask: u64) -> u64 {
        Portable.deposit(value, mask)
    }

    #[inline(always)]
    fn extract_rows(self, values: &[u64], masks: &[u64], mut take: impl FnMut(usize, u64, usize)) {
        let [mut packed, mut counts] = [[0; GROUP]; 2];
        for (group, (values, masks)) in values.chunks(GROUP).zip(masks.chunks(GROUP)).enumerate() {
            let inputs = values.chunks_exact(V::WORDS).zip(masks.chunks_exact(V::WORDS));
            let outputs = packed.chunks_exact_mut(V::WORDS).zip(counts.chunks_exact_mut(V::WORDS));
            for ((values, masks), (packed, counts)) in inputs.zip(outputs) {
                let (bits, ones) =
                    self.extract_each(self.0.load_words(values), self.0.load_words(masks));
                bits.store_words(packed);
                ones.store_words(counts);
            }
            for row in 0..values.len().min(GROUP) {
                take(group * GROUP + row, packed[row], usize::from(counts[row] as u8));
            }
        }
    }

    #[inline(always)]
    fn deposit_rows(self, values: &[u64], masks: &[u64], rows: &mut [u64]) {
        let inputs = values.chunks_exact(V::WORDS).zip(masks.chunks_exact(V::WORDS));
        for (rows, (values, masks)) in rows.chunks_exact_mut(V::WORDS).zip(inputs) {
            let bits = self.deposit_each(self.0.load_words(values), self.0.load_words(masks));
            self.0.load_words(rows).xor(bits).store_words(rows);
        }
    }

    #[inline(always)]
    fn select(self, mask: u64, rank: u32) -> u32 {
        Portable.select(mask, rank)
    }

    #[inline(always)]
    fn count_up_to(self, values: &[i16; 16], limit: i16) -> usize {
        self.0.count_up_to(values, limit)
    }

    #[inline(always)]
    fn prefetch(self, address: *const u8) {
        self.0.prefetch(address);
    }
}
