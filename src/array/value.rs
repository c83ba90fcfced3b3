//! The types of values and of classes.

use crate::Result;
use crate::error::error;
use crate::simd::{Kernel, ROW};
use alloc::vec::Vec;
use core::ops::Range;

/// An integer type of arrays: `i8`, `u8`, `i16`, `u16` or `i32`.
///
/// The bytes depend on the numbers and not on their type, so an array decodes into any type that
/// holds its values.
pub trait Value: sealed::Integer {}

/// An integer type of classes: `u8` or `u16`.
pub trait Class: Value + Into<usize> {}

impl Class for u8 {}
impl Class for u16 {}

pub(super) mod sealed {
    pub trait Integer: Copy + Default + Ord + Into<i32> + Send + Sync + 'static {
        const MIN: Self;
        const MAX: Self;
        const NAME: &'static str;

        /// The low bits of `value`.
        fn wrap(value: i32) -> Self;
        /// `self - centre`, or the nearest `i8`. It stays in the type's width, so that it vectorises well.
        fn saturating_residual(self, centre: Self) -> i8;
    }
}

macro_rules! values {
    ($($type:ident as $signed:ident by $subtract:ident),*) => {$(
        impl Value for $type {}

        impl sealed::Integer for $type {
            const MIN: Self = $type::MIN;
            const MAX: Self = $type::MAX;
            const NAME: &'static str = stringify!($type);

            #[inline(always)]
            fn wrap(value: i32) -> Self {
                value as Self
            }

            #[inline(always)]
            fn saturating_residual(self, centre: Self) -> i8 {
                // Flipping the top bit of unsigned numbers keeps their differences.
                let signed = |number: Self| number as $signed ^ $signed::MIN ^ Self::MIN as $signed;
                signed(self).$subtract(signed(centre)).max(-128).min(127) as i8
            }
        }
    )*};
}
values!(i8 as i8 by saturating_sub, u8 as i8 by saturating_sub);
values!(i16 as i16 by saturating_sub, u16 as i16 by saturating_sub);
// Residuals are differences of `i32` that wrap.
values!(i32 as i32 by wrapping_sub);

/// Each value's class: what both sides know about it beforehand, such as a scale index, a
/// coefficient's position or a quantised neighbourhood. The model has a distribution for each class.
///
/// Slices, arrays and vectors of `u8` and `u16` convert to it. The type does not change the bytes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Classes<'a> {
    /// Every value is in class 0.
    None,
    /// A class for each value. This is the faster type.
    U8(&'a [u8]),
    /// A class for each value.
    U16(&'a [u16]),
}

macro_rules! conversions {
    ($($variant:ident: $type:ty),*) => {$(
        impl<'a> From<&'a [$type]> for Classes<'a> {
            fn from(classes: &'a [$type]) -> Self {
                Self::$variant(classes)
            }
        }

        impl<'a, const N: usize> From<&'a [$type; N]> for Classes<'a> {
            fn from(classes: &'a [$type; N]) -> Self {
                Self::$variant(classes)
            }
        }

        impl<'a> From<&'a Vec<$type>> for Classes<'a> {
            fn from(classes: &'a Vec<$type>) -> Self {
                Self::$variant(classes)
            }
        }
    )*};
}
conversions!(U8: u8, U16: u16);

impl Classes<'_> {
    pub(super) fn check_len(self, value_count: usize) -> Result<()> {
        let count = match self {
            Self::None => value_count,
            Self::U8(classes) => classes.len(),
            Self::U16(classes) => classes.len(),
        };
        if count != value_count {
            return Err(error!(InvalidValue, "there are {value_count} values but {count} classes"));
        }
        Ok(())
    }

    pub(super) fn slice(self, range: Range<usize>) -> Self {
        match self {
            Self::None => self,
            Self::U8(classes) => Self::U8(&classes[range]),
            Self::U16(classes) => Self::U16(&classes[range]),
        }
    }

    #[inline(always)]
    pub(super) fn get(self, index: usize) -> usize {
        match self {
            Self::None => 0,
            Self::U8(classes) => classes[index].into(),
            Self::U16(classes) => classes[index].into(),
        }
    }

    /// Replaces each of `numbers` by `operation` of it and its class's entry in `table`.
    pub(super) fn apply(
        self,
        table: &[i32],
        numbers: &mut [i32],
        operation: impl Fn(i32, i32) -> i32,
    ) {
        let apply = |number: &mut i32, class: usize| *number = operation(*number, table[class]);
        match self {
            Self::None => numbers.iter_mut().for_each(|number| apply(number, 0)),
            Self::U8(classes) => numbers
                .iter_mut()
                .zip(classes)
                .for_each(|(number, &class)| apply(number, class.into())),
            Self::U16(classes) => numbers
                .iter_mut()
                .zip(classes)
                .for_each(|(number, &class)| apply(number, class.into())),
        }
    }

    /// The highest class, or 0 if there is none.
    pub(super) fn highest(self, kernel: Kernel) -> usize {
        kernel.vectorized(
            #[inline(always)]
            move |_| match self {
                Self::None => 0,
                Self::U8(classes) => classes.iter().fold(0, |top, &class| class.max(top)).into(),
                Self::U16(classes) => classes.iter().fold(0, |top, &class| class.max(top)).into(),
            },
        )
    }

    /// Sets the first `count` of `entries`, which has a spare row, to the classes' entries in `table`.
    /// That has at least 256, and no class is above `highest`.
    pub(super) fn look_up(
        self,
        kernel: Kernel,
        table: &[u8],
        highest: usize,
        count: usize,
        entries: &mut [u8],
    ) {
        match self {
            Self::None => entries[..count].fill(table[0]),
            Self::U8(classes) => look_up_bytes(kernel, classes, table, highest, entries),
            Self::U16(classes) if highest < 256 => {
                look_up_bytes(kernel, classes, table, highest, entries)
            }
            Self::U16(classes) => {
                entries
                    .iter_mut()
                    .zip(classes)
                    .for_each(|(entry, &class)| *entry = table[usize::from(class)]);
            }
        }
    }
}

fn look_up_bytes<C: Class>(
    kernel: Kernel,
    classes: &[C],
    table: &[u8],
    highest: usize,
    entries: &mut [u8],
) {
    let (table, slices) = (*table.first_chunk().expect("the table is padded"), highest / 16 + 1);
    let ((whole_rows, rest), entries) = (classes.as_chunks::<ROW>(), entries.as_chunks_mut().0);
    let narrow = |keys: &mut [u8; ROW], classes: &[C]| {
        keys.iter_mut()
            .zip(classes)
            .for_each(|(key, &class)| *key = Into::<i32>::into(class) as u8);
    };
    kernel.vectorized(
        #[inline(always)]
        move |rows| {
            // With a constant number of slices, the table stays in registers.
            let mut look_up_rows = core::convert::identity(
                #[inline(always)]
                |slices: usize| {
                    for (entries, classes) in entries.iter_mut().zip(whole_rows) {
                        let mut keys = [0; ROW];
                        narrow(&mut keys, classes);
                        *entries = rows.look_up(&keys, &table, slices);
                    }
                },
            );
            match slices {
                1 => look_up_rows(1),
                2 => look_up_rows(2),
                3 | 4 => look_up_rows(4),
                _ => look_up_rows(slices),
            }
            let mut keys = [0; ROW];
            narrow(&mut keys, rest);
            entries[whole_rows.len()] = rows.look_up(&keys, &table, slices);
        },
    );
}
