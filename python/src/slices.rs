//! NumPy arrays as slices, and work on them without the interpreter's lock.

use crate::errors::{invalid_value, to_exception};
use numpy::prelude::*;
use numpy::{Element, PyArrayDyn, PyReadonlyArrayDyn, PyReadwriteArrayDyn, PyUntypedArray};
use pipecoder::Result;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use std::borrow::Cow;

/// Fewer elements take about a microsecond. Getting the lock back from a busy thread takes
/// thousands of times as long, so such calls keep it, as NumPy's own do.
const LEAST_TO_DETACH: usize = 1024;

pub type AnyArray<'py> = Bound<'py, PyUntypedArray>;

/// Runs `work` on `count` elements, while other Python threads go on.
pub fn run<T: Send>(
    py: Python<'_>,
    count: usize,
    work: impl Send + FnOnce() -> Result<T>,
) -> PyResult<T> {
    if count < LEAST_TO_DETACH { work() } else { py.detach(work) }.map_err(to_exception)
}

fn typed<'a, 'py, T: Element>(array: &'a AnyArray<'py>) -> PyResult<&'a Bound<'py, PyArrayDyn<T>>> {
    // `as_slice` would take Fortran order too, and the elements would be coded out of order.
    if !array.is_c_contiguous() {
        return Err(PyTypeError::new_err("the array is not in C order"));
    }
    Ok(array.cast()?)
}

pub fn read<'py, T: Element>(array: &AnyArray<'py>) -> PyResult<PyReadonlyArrayDyn<'py, T>> {
    typed(array)?.try_readonly().map_err(|_| shared_memory())
}

pub fn write<'py, T: Element>(array: &AnyArray<'py>) -> PyResult<PyReadwriteArrayDyn<'py, T>> {
    typed(array)?.try_readwrite().map_err(|_| shared_memory())
}

fn shared_memory() -> PyErr {
    PyValueError::new_err("an array that is being written shares memory with another in use")
}

/// NumPy's letter for the kind of an array's elements, and their size in bytes.
pub fn element_type(array: &AnyArray<'_>) -> (u8, usize) {
    let dtype = array.dtype();
    (dtype.kind(), dtype.itemsize())
}

pub fn unsupported(array: &AnyArray<'_>) -> PyErr {
    PyTypeError::new_err(format!("the type {} is not supported here", array.dtype()))
}

/// Evaluates `$body` with `$T` as the element type of `$array`: one that the library codes, or one
/// of the `$extra` ones.
macro_rules! for_value_type {
    ($array:expr, $T:ident => $body:expr $(, $pattern:pat => $extra:ty)*) => {
        $crate::slices::for_value_type!(@among $array, $T, $body, (b'i', 4) => i32, (b'i', 2) => i16,
            (b'u', 2) => u16, (b'i', 1) => i8, (b'u', 1) => u8 $(, $pattern => $extra)*)
    };
    (@among $array:expr, $T:ident, $body:expr, $($pattern:pat => $type:ty),*) => {
        match $crate::slices::element_type($array) {
            $($pattern => {
                type $T = $type;
                $body
            })*
            _ => Err($crate::slices::unsupported($array)),
        }
    };
}

/// Evaluates `$body`, a [`Result`], with the slice of `$array` as `$values` and with `$classes`
/// as the library takes them, while other Python threads go on.
macro_rules! with_input {
    ($array:expr, $class_array:expr, |$values:ident, $classes:ident| $body:expr) => {{
        use $crate::slices::{Narrow, read, run};
        let borrowed_classes = $crate::classes::ClassArray::read($class_array)?;
        let class_slice = borrowed_classes.as_slice()?;
        $crate::slices::for_value_type!($array, T => {
            let borrowed = read::<T>($array)?;
            let slice = borrowed.as_slice()?;
            run($array.py(), slice.len(), || {
                let $values = &*T::narrow(slice)?;
                class_slice.narrowed(|$classes| $body)
            })
        }, (b'i', 8) => i64)
    }};
}

/// The same for an array that `$body` fills.
macro_rules! with_output {
    ($array:expr, $class_array:expr, |$values:ident, $classes:ident| $body:expr) => {{
        use $crate::slices::{run, write};
        let borrowed_classes = $crate::classes::ClassArray::read($class_array)?;
        let class_slice = borrowed_classes.as_slice()?;
        $crate::slices::for_value_type!($array, T => {
            let (py, mut borrowed) = ($array.py(), write::<T>($array)?);
            let $values = borrowed.as_slice_mut()?;
            run(py, $values.len(), || class_slice.narrowed(|$classes| $body))
        })
    }};
}

pub(crate) use {for_value_type, with_input, with_output};

/// An element type that is coded as it is, or as a narrower one that holds the same numbers.
pub trait Narrow: Sized {
    type Coded: Clone;
    fn narrow(values: &[Self]) -> Result<Cow<'_, [Self::Coded]>>;
}

macro_rules! coded_as_it_is {
    ($($type:ty),*) => {$(
        impl Narrow for $type {
            type Coded = Self;
            fn narrow(values: &[Self]) -> Result<Cow<'_, [Self]>> {
                Ok(values.into())
            }
        }
    )*};
}
coded_as_it_is!(i8, u8, i16, u16, i32);

/// NumPy's default integer is common enough to be narrowed here, in one pass.
impl Narrow for i64 {
    type Coded = i32;

    fn narrow(values: &[i64]) -> Result<Cow<'_, [i32]>> {
        // The offset moves the range of `i32` to 0..2^32, so any higher bit shows a misfit.
        let high_bits = |value: i64| (value as u64).wrapping_add(1 << 31) >> 32;
        let mut any_high_bits = 0;
        let narrowed = Vec::from_iter(values.iter().map(|&value| {
            any_high_bits |= high_bits(value);
            value as i32
        }));
        if any_high_bits != 0
            && let Some(misfit) = values.iter().find(|&&value| high_bits(value) != 0)
        {
            return Err(invalid_value(format!("{misfit} in values does not fit in int32")));
        }
        Ok(narrowed.into())
    }
}
