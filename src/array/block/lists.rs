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
fn first_row(list: &[u8]) -> &Row {
    list.first_chunk().expect("the list is padded")
}

#[inline(always)]
fn first_row_mut(list: &mut [u8]) -> &mut Row {
    list.first_chunk_mut().expect("the list is padded")
}

/// Whether all of a row goes to one side, and a copy would be quicker than the general step. Where such
/// rows come at random, the branch's mispredictions cost about what it saves; where they are the rule,
/// it wins.
#[inline(always)]
fn is_copied(rows: Rows, mask: u64) -> bool {
    !rows.moves_row_at_once() && mask.wrapping_add(1) <= 1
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

/// Interleaves two lists into `merged`: `ones` where the masks are set, and `zeros` elsewhere.
#[inline(always)]
pub(super) fn merge(
    rows: Rows,
    masks: &[u64],
    mut zeros: &[u8],
    mut ones: &[u8],
    merged: &mut [u8],
) {
    for (mask, merged) in masks.iter().zip(merged.as_chunks_mut().0) {
        let (sides, count) = ([first_row(zeros), first_row(ones)], mask.count_ones() as usize);
        match is_copied(rows, *mask) {
            true => *merged = *if *mask == 0 { sides[0] } else { sides[1] },
            false => rows.merge(mask, sides[0], sides[1], merged),
        }
        (zeros, ones) = (&zeros[ROW - count..], &ones[count..]);
    }
}

/// [`merge`] with a list of zeros.
#[inline(always)]
pub(super) fn expand(rows: Rows, masks: &[u64], mut ones: &[u8], merged: &mut [u8]) {
    for (mask, merged) in masks.iter().zip(merged.as_chunks_mut().0) {
        rows.expand(mask, first_row(ones), merged);
        ones = &ones[mask.count_ones() as usize..];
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
        let moved_len =
            if self.wanted == 2 { padded(counts[usize::from(!self.upper_stays)]) } else { 0 };
        let (moved, stack) = stack.split_at_mut(moved_len);
        match (self.wanted, self.upper_stays) {
            (0, _) => {}
            (1, false) => keep::<false>(kernel, masks, list),
            (1, true) => keep::<true>(kernel, masks, list),
            (_, false) => split::<false>(kernel, masks, list, moved),
            (_, true) => split::<true>(kernel, masks, list, moved),
        }
        (if self.upper_stays { [moved, list] } else { [list, moved] }, stack)
    }
}

/// Moves the bytes whose bit is not `STAYS` to `moved`, and closes the gaps in `list`. That is safe in
/// place, since it writes no further than the row that it has just read.
fn split<const STAYS: bool>(kernel: Kernel, masks: &[u64], list: &mut [u8], moved: &mut [u8]) {
    kernel.vectorized(
        #[inline(always)]
        move |rows| {
            // The gap is what has moved so far, and `list` starts where the next byte will stay.
            let (mut list, mut moved, mut gap) = (list, moved, 0);
            for mask in masks {
                let row = *first_row(&list[gap..]);
                let (stays, moves) = (first_row_mut(list), first_row_mut(moved));
                let moving = if STAYS { mask.count_zeros() } else { mask.count_ones() } as usize;
                match is_copied(rows, *mask) {
                    true => *if moving == 0 { stays } else { moves } = row,
                    false if STAYS => rows.split(mask, row, moves, stays),
                    false => rows.split(mask, row, stays, moves),
                }
                (list, moved, gap) =
                    (&mut list[ROW - moving..], &mut moved[moving..], gap + moving);
            }
        },
    );
}

/// [`split`] without `moved`.
fn keep<const STAYS: bool>(kernel: Kernel, masks: &[u64], list: &mut [u8]) {
    kernel.vectorized(
        #[inline(always)]
        move |rows| {
            let (mut list, mut gap) = (list, 0);
            for mask in masks {
                let (row, stays) = (*first_row(&list[gap..]), first_row_mut(list));
                let leaving = if STAYS { mask.count_zeros() } else { mask.count_ones() } as usize;
                match is_copied(rows, *mask) {
                    true => *stays = row,
                    false if STAYS => rows.keep_ones(mask, row, stays),
                    false => rows.keep_zeros(mask, row, stays),
                }
                (list, gap) = (&mut list[ROW - leaving..], gap + leaving);
            }
        },
    );
}

/// Builds a leaf's symbols from its bit planes, which stand in `planes` from the highest down.
#[inline(always)]
pub(super) fn join_planes(
    rows: Rows,
    planes: &[u64],
    width: usize,
    first: u8,
    symbols: &mut [Row],
) {
    match width {
        0 => symbols.fill([first; ROW]),
        1 => join::<1>(rows, planes, first, symbols),
        2 => join::<2>(rows, planes, first, symbols),
        3 => join::<3>(rows, planes, first, symbols),
        4 => join::<4>(rows, planes, first, symbols),
        5 => join::<5>(rows, planes, first, symbols),
        6 => join::<6>(rows, planes, first, symbols),
        7 => join::<7>(rows, planes, first, symbols),
        _ => join::<8>(rows, planes, first, symbols),
    }
}

#[inline(always)]
fn join<const WIDTH: usize>(rows: Rows, planes: &[u64], first: u8, symbols: &mut [Row]) {
    let planes: [_; WIDTH] =
        core::array::from_fn(|plane| &planes[plane * symbols.len()..][..symbols.len()]);
    for (index, symbols) in symbols.iter_mut().enumerate() {
        let mut row = [0; ROW];
        for plane in planes {
            row = rows.shift_in(row, plane[index]);
        }
        row.iter_mut().for_each(|symbol| *symbol = symbol.wrapping_add(first));
        *symbols = row;
    }
}
