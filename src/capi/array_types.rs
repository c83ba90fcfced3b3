//! Arrays of values and classes, whose types C names at run time.

use super::pointers::In;
use super::status::invalid;
use crate::array::Classes;
use crate::{Error, Result};
use core::ffi::{c_int, c_void};
use core::ops::Range;

/// The types of an array's values. The bytes depend on the numbers, and not on their type.
pub const PIPECODER_INT8: c_int = 1;
/// For values and for classes.
pub const PIPECODER_UINT8: c_int = 2;
/// For values.
pub const PIPECODER_INT16: c_int = 3;
/// For values and for classes.
pub const PIPECODER_UINT16: c_int = 4;
/// For values.
pub const PIPECODER_INT32: c_int = 5;

pub(super) const NO_VALUE_TYPE: Error = invalid("no type of values has this number");
pub(super) const NO_CLASS_TYPE: Error = invalid("classes are PIPECODER_UINT8 or PIPECODER_UINT16");

/// Evaluates `$call`, a `Result`, with the untyped pointer `$values` cast to the type that it has.
macro_rules! with_type {
    ($values:ident, $value_type:expr, $call:expr) => {
        $crate::capi::array_types::with_type!(
            @ $values, $value_type, $call,
            PIPECODER_INT8 i8, PIPECODER_UINT8 u8, PIPECODER_INT16 i16, PIPECODER_UINT16 u16,
            PIPECODER_INT32 i32
        )
    };
    (@ $values:ident, $value_type:expr, $call:expr, $($name:ident $integer:ty),*) => {
        match $value_type {
            $($crate::capi::array_types::$name => {
                let $values = $values.cast::<$integer>();
                $call
            })*
            _ => Err($crate::capi::array_types::NO_VALUE_TYPE),
        }
    };
}
pub(super) use with_type;

/// The classes of `count` values. NULL is class 0 throughout.
pub(super) fn classes_of(
    classes: &In<c_void>,
    class_type: c_int,
    count: usize,
) -> Result<Classes<'_>> {
    match class_type {
        _ if classes.is_null() => Ok(Classes::None),
        PIPECODER_UINT8 => classes.cast().items(count).map(Classes::U8),
        PIPECODER_UINT16 => classes.cast().items(count).map(Classes::U16),
        _ => Err(NO_CLASS_TYPE),
    }
}

/// The addresses of those classes.
pub(super) fn class_extent(classes: &In<c_void>, class_type: c_int, count: usize) -> Range<usize> {
    match class_type {
        _ if classes.is_null() => 0..0,
        PIPECODER_UINT16 => classes.cast::<u16>().extent(count),
        _ => classes.cast::<u8>().extent(count),
    }
}
