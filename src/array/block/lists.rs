//! Passes over lists of bytes and their masks. A list's length is implied by its masks, and its
//! buffer is [`padded`].

use crate::simd::arrays::{Row, Rows};
use crate::simd::{Kernel, ROW};

/// The bytes that a list of `count` needs, so that a whole row can start at any of its places.
#[inline(always)]
pub(super) fn padded(count: usize) -> usize {
    count + ROW
}

#[inline(always)]
fn row_at(list: &[u8], start: usize) -> &Row {
    list[start..start + ROW].try_into().expect("a row")
}

#[inline(always)]
fn row_at_mut(list: &mut [u8], start: usize) -> &mut Row {
    (&mut list[start..start + ROW]).try_into().expect("a row")
}

/// Sets `masks` to `test` of each row of a list of `count`, with zeros behind its end, and returns
/// the number of ones.
#[inline(always)]
pub(super) fn mask(
    list: &[u8],
    count: usize,
    masks: &mut [u64],
    test: impl Fn(&Row) -> u64,
) -> usize {
    debug_assert!(count > 0 && masks.len() == count.div_ceil(ROW));
    let (mut ones, mut last) = (0, 0);
    for (mask, row) in masks.iter_mut().zip(list.as_chunks().0) {
        last = test(row);
        (*mask, ones) = (last, ones + last.count_ones() as usize);
    }
    let valid = u64::MAX >> (count.wrapping_neg() % ROW);
    masks[(count - 1) / ROW] = last & valid;
    ones - (last & !valid).count_ones() as usize
}

// In the passes below, a row that goes to one side whole is just copied. Where such rows come at
// random, the branch's mispredictions cost about what it saves; where they are the rule, it wins.

/// Interleaves two lists into `merged`: `ones` where the masks are set, and `zeros` elsewhere.
#[inline(always)]
pub(super) fn merge(rows: Rows, masks: &[u64], zeros: &[u8], ones: &[u8], merged: &mut [u8]) {
    let (mut zeros_taken, mut ones_taken) = (0, 0);
    for (&mask, merged) in masks.iter().zip(merged.as_chunks_mut().0) {
        let (zeros, ones) = (row_at(zeros, zeros_taken), row_at(ones, ones_taken));
        match mask {
            0 => *merged = *zeros,
            u64::MAX => *merged = *ones,
            _ => rows.merge(mask, zeros, ones, merged),
        }
        ones_taken += mask.count_ones() as usize;
        zeros_taken += ROW - mask.count_ones() as usize;
    }
}

/// [`merge`] with a list of zeros.
#[inline(always)]
pub(super) fn expand(rows: Rows, masks: &[u64], ones: &[u8], merged: &mut [u8]) {
    let (mut taken, merged) = (0, &mut merged.as_chunks_mut().0[..masks.len()]);
    for (&mask, merged) in masks.iter().zip(merged) {
        rows.expand(mask, row_at(ones, taken), merged);
        taken += mask.count_ones() as usize;
    }
}

/// [`expand`] for about one bit a row or fewer.
#[inline(always)]
pub(super) fn scatter(masks: &[u64], ones: &[u8], merged: &mut [u8]) {
    let mut taken = 0;
    for (&mask, merged) in masks.iter().zip(merged.as_chunks_mut::<ROW>().0) {
        *merged = [0; ROW];
        let mut mask = mask;
        while mask != 0 {
            merged[mask.trailing_zeros() as usize] = ones[taken];
            (mask, taken) = (mask & (mask - 1), taken + 1);
        }
    }
}

/// How a list is split: one side stays in its buffer, and the other moves to a stack if it is wanted.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    upper_stays: bool,
    /// The number of sides that are wanted.
    wanted: u8,
}

impl Plan {
    /// With both sides wanted, the shorter one moves. Then all that has moved on the way to a node
    /// is at most as long as the block.
    #[inline(always)]
    pub fn new([lower, upper]: [usize; 2], [wants_lower, wants_upper]: [bool; 2]) -> Self {
        let wanted = u8::from(wants_lower) + u8::from(wants_upper);
        Self { upper_stays: if wanted == 2 { upper > lower } else { wants_upper }, wanted }
    }

    /// Splits `list` by `masks`, and returns its lower and upper side and what is left of `stack`.
    pub fn split<'a>(
        self,
        kernel: Kernel,
        masks: &[u64],
        counts: [usize; 2],
        list: &'a mut [u8],
        stack: &'a mut [u8],
    ) -> ([&'a mut [u8]; 2], &'a mut [u8]) {
        let flips = if self.upper_stays { u64::MAX } else { 0 };
        let moved_len =
            if self.wanted == 2 { padded(counts[usize::from(!self.upper_stays)]) } else { 0 };
        let (moved, stack) = stack.split_at_mut(moved_len);
        match self.wanted {
            0 => {}
            1 => kernel.vectorized(
                #[inline(always)]
                |rows| keep(rows, masks, flips, list),
            ),
            _ => kernel.vectorized(
                #[inline(always)]
                |rows| split(rows, masks, flips, list, moved),
            ),
        }
        (if self.upper_stays { [moved, list] } else { [list, moved] }, stack)
    }
}

/// Moves the bytes whose bit differs from `flips` to `moved`, and closes the gaps in `list`. That is
/// safe in place, since it writes no further than the row that it has just read.
#[inline(always)]
fn split(rows: Rows, masks: &[u64], flips: u64, list: &mut [u8], moved: &mut [u8]) {
    let mut stayed = 0;
    for (index, mask) in masks.iter().map(|mask| mask ^ flips).enumerate() {
        let row = *row_at(list, index * ROW);
        let (stays, moves) = (row_at_mut(list, stayed), row_at_mut(moved, index * ROW - stayed));
        match mask {
            0 => *stays = row,
            u64::MAX => *moves = row,
            _ => rows.split(mask, row, stays, moves),
        }
        stayed += mask.count_zeros() as usize;
    }
}

/// [`split`] without `moved`.
#[inline(always)]
fn keep(rows: Rows, masks: &[u64], flips: u64, list: &mut [u8]) {
    let mut stayed = 0;
    for (index, mask) in masks.iter().map(|mask| mask ^ flips).enumerate() {
        let row = *row_at(list, index * ROW);
        match mask {
            0 => *row_at_mut(list, stayed) = row,
            u64::MAX => {}
            _ => rows.keep_zeros(mask, row, row_at_mut(list, stayed)),
        }
        stayed += mask.count_zeros() as usize;
    }
}

/// Builds a leaf's symbols from its bit planes, which stand in `planes` from the highest down.
#[inline(always)]
pub(super) fn join_planes(
    rows: Rows,
    planes: &[u64],
    row_count: usize,
    first: u8,
    symbols: &mut [u8],
) {
    for (index, symbols) in symbols.as_chunks_mut().0[..row_count].iter_mut().enumerate() {
        let (mut row, mut place) = ([0; ROW], index);
        while let Some(&bits) = planes.get(place) {
            (row, place) = (rows.shift_in(row, bits), place + row_count);
        }
        row.iter_mut().for_each(|symbol| *symbol = symbol.wrapping_add(first));
        *symbols = row;
    }
}
