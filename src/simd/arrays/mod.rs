//! The vector steps of the array coder, on rows of 64 bytes.
//!
//! Arrays need neither `pext` nor `pdep`. They move whole bytes with byte shuffles, whose indices
//! come from tables indexed by eight bits of a mask, or with AVX-512 VBMI2, which takes the mask
//! itself. Bit i of a mask stands for byte i of a row.

mod portable;
#[allow(dead_code, reason = "a target without vectors has no use for it")]
mod shuffle;
mod tables;

use super::portable::Portable;
use super::{Either, Kernel, ROW, run_apart, target};

/// The bytes that one mask covers.
pub(crate) type Row = [u8; ROW];

/// The steps for the instruction set that the surrounding code is compiled for, from
/// [`Kernel::vectorized`].
#[derive(Clone, Copy)]
pub(crate) struct Rows(Either<Portable, target::ArraySteps>);

impl Kernel {
    /// Compiles `pass` once for each instruction set, and runs this kernel's copy.
    ///
    /// Mark the closure, and all that it calls, `#[inline(always)]`. Its [`Rows`] is then a constant
    /// in each copy, so the `match` in each step folds away, and its plain loops are vectorised too.
    #[inline(always)]
    pub(crate) fn vectorized<T>(self, pass: impl FnOnce(Rows) -> T) -> T {
        match self.0 {
            Some(kernel) => kernel.with_array_steps(
                #[inline(always)]
                move |steps| pass(Rows(Either::Second(steps))),
            ),
            None => run_apart(
                #[inline(always)]
                move || pass(Rows(Either::First(Portable))),
            ),
        }
    }
}

/// Declares each step in [`Steps`], and passes it on from [`Rows`] and [`Either`].
macro_rules! steps {
    ($($(#[$doc:meta])* fn $name:ident($($arg:ident: $type:ty),*) $(-> $result:ty)?;)*) => {
        /// The methods of [`Rows`], for one instruction set.
        pub(super) trait Steps: Copy {$(
            fn $name(self, $($arg: $type),*) $(-> $result)?;
        )*}

        impl<A: Steps, B: Steps> Steps for Either<A, B> {$(
            #[inline(always)]
            fn $name(self, $($arg: $type),*) $(-> $result)? {
                match self {
                    Self::First(steps) => steps.$name($($arg),*),
                    Self::Second(steps) => steps.$name($($arg),*),
                }
            }
        )*}

        impl Rows {$(
            $(#[$doc])*
            #[inline(always)]
            pub fn $name(self, $($arg: $type),*) $(-> $result)? {
                self.0.$name($($arg),*)
            }
        )*}
    };
}

steps! {
    /// Whether a merge or a split costs little more than a copy.
    fn moves_row_at_once() -> bool;
    /// Where the bytes are at least `limit`.
    fn at_least(row: &Row, limit: u8) -> u64;
    /// Bit number `plane`, below 8, of each byte minus `first`.
    fn plane(row: &Row, first: u8, plane: u32) -> u64;
    /// Doubles each byte and adds its bit of `bits`.
    fn shift_in(row: Row, bits: u64) -> Row;
    /// Each byte's entry in `table`, whose first `16 * slices` entries cover all bytes of the row.
    fn look_up(row: &Row, table: &[u8; 256], slices: usize) -> Row;
    /// Fills `merged` in order: from `ones` where `mask` is set, and from `zeros` elsewhere.
    fn merge(mask: &u64, zeros: &Row, ones: &Row, merged: &mut Row);
    /// [`merge`](Self::merge) with `zeros` all 0.
    fn expand(mask: &u64, ones: &Row, merged: &mut Row);
    /// The inverse of [`merge`](Self::merge). The outputs' other bytes are left unspecified.
    fn split(mask: &u64, row: Row, zeros: &mut Row, ones: &mut Row);
    /// [`split`](Self::split) without `ones`.
    fn keep_zeros(mask: &u64, row: Row, zeros: &mut Row);
    /// [`split`](Self::split) without `zeros`.
    fn keep_ones(mask: &u64, row: Row, ones: &mut Row);
}

#[cfg(test)]
mod tests {
    use super::*;
    use core::array::from_fn;

    fn compare_with_loops(rows: Rows, random: &mut fastrand::Rng) {
        let row: Row = from_fn(|_| random.u8(..));
        let mask_of = |test: &dyn Fn(u8) -> bool| {
            (0..ROW).filter(|&i| test(row[i])).fold(0, |mask, i| mask | 1 << i)
        };
        let (byte, plane) = (random.u8(..), random.u32(..8));
        assert_eq!(rows.at_least(&row, byte), mask_of(&|other| other >= byte));
        let bit_of_plane = |other: u8| other.wrapping_sub(byte) >> plane & 1 == 1;
        assert_eq!(rows.plane(&row, byte, plane), mask_of(&bit_of_plane));

        let (table, slices) = (from_fn(|_| random.u8(..)), random.usize(1..=16));
        let keys = row.map(|key| (usize::from(key) % (16 * slices)) as u8);
        assert_eq!(rows.look_up(&keys, &table, slices), keys.map(|key| table[usize::from(key)]));

        for mask in [0, u64::MAX, random.u64(..), random.u64(..) & random.u64(..)] {
            let bit = |i: usize| (mask >> i & 1) as u8;
            assert_eq!(rows.shift_in(row, mask), from_fn(|i| row[i] << 1 | bit(i)));
            let side = |of| Vec::from_iter((0..ROW).filter(|&i| bit(i) == of).map(|i| row[i]));
            let [mut zeros, mut ones, mut kept, mut merged] = [[0xEE; ROW]; 4];
            rows.split(&mask, row, &mut zeros, &mut ones);
            rows.keep_zeros(&mask, row, &mut kept);
            assert!(zeros.starts_with(&side(0)) && kept.starts_with(&side(0)));
            rows.keep_ones(&mask, row, &mut kept);
            assert!(ones.starts_with(&side(1)) && kept.starts_with(&side(1)));
            rows.merge(&mask, &zeros, &ones, &mut merged);
            assert_eq!(merged, row);
            rows.expand(&mask, &ones, &mut merged);
            assert_eq!(merged, from_fn(|i| row[i] * bit(i)));
        }
    }

    #[test]
    fn every_kernel_agrees_with_plain_loops() {
        for kernel in Kernel::every_form() {
            let mut random = fastrand::Rng::with_seed(1);
            (0..300).for_each(|_| kernel.vectorized(|rows| compare_with_loops(rows, &mut random)));
        }
    }
}
