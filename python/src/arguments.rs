//! The checks that every call makes. In Python they would take as long as coding a small array.

use crate::slices::{AnyArray, element_type};
use numpy::PyUntypedArray;
use numpy::prelude::*;
use pipecoder::array::Layout;
use pipecoder::limits::MAX_THREADS;
use pyo3::PyTypeInfo;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// The array, if it is a plain `ndarray` whose memory can be borrowed as a slice. A subclass may
/// mean something else by its elements, as a masked array does.
fn borrowable<'a, 'py>(source: &'a Bound<'py, PyAny>) -> Option<&'a AnyArray<'py>> {
    let array: &AnyArray<'_> = source.cast().ok()?;
    let is_plain = source.get_type().as_type_ptr() == PyUntypedArray::type_object_raw(source.py());
    let is_swapped = array.dtype().is_native_byteorder() == Some(false);
    (is_plain && !is_swapped && array.is_c_contiguous() && array.is_aligned()).then_some(array)
}

/// Whether the coding calls take `classes` as they are.
#[pyfunction]
pub fn takes_classes(classes: &Bound<'_, PyAny>) -> bool {
    let has_type = |array| matches!(element_type(array), (b'u', 1 | 2) | (b'i', 4 | 8));
    borrowable(classes).is_some_and(has_type)
}

/// Whether the encoding calls take `values` and `classes` as they are.
#[pyfunction]
pub fn takes_values_and_classes(values: &Bound<'_, PyAny>, classes: &Bound<'_, PyAny>) -> bool {
    let Some(values) = borrowable(values) else { return false };
    let has_shape = |classes: &AnyArray<'_>| classes.shape() == values.shape();
    matches!(element_type(values), (b'i', _) | (b'u', 1 | 2))
        && (classes.is_none() || takes_classes(classes) && classes.cast().is_ok_and(has_shape))
}

pub fn parse_layout(name: &str) -> PyResult<Layout> {
    match name {
        "blocks" => Ok(Layout::Blocks),
        "sequential" => Ok(Layout::Sequential),
        _ => Err(PyValueError::new_err(format!(
            "layout must be 'blocks' or 'sequential', not '{name}'"
        ))),
    }
}

pub fn thread_count(threads: i64) -> PyResult<usize> {
    usize::try_from(threads).ok().filter(|&count| count <= MAX_THREADS).ok_or_else(|| {
        let message = format!("threads must be from 0 (all cores) to {MAX_THREADS}, not {threads}");
        PyValueError::new_err(message)
    })
}
