//! Arrays of classes: borrowing them, making them from scales, and their checksum.

use crate::errors::{invalid_value, to_exception};
use crate::slices::{AnyArray, element_type, read, run, unsupported, write};
use numpy::PyReadonlyArrayDyn;
use numpy::prelude::*;
use pipecoder::Result;
use pipecoder::array::{self, Classes};
use pyo3::prelude::*;
use std::array::from_fn;
use wide::{i16x8, i32x8, u8x16};

/// A borrowed array of classes. PyTorch indexes with `int32` and NumPy with `int64`, so those are
/// taken too.
pub enum ClassArray<'py> {
    None,
    U8(PyReadonlyArrayDyn<'py, u8>),
    U16(PyReadonlyArrayDyn<'py, u16>),
    I32(PyReadonlyArrayDyn<'py, i32>),
    I64(PyReadonlyArrayDyn<'py, i64>),
}

/// The memory of a [`ClassArray`], which can be used without the interpreter's lock.
#[derive(Clone, Copy)]
pub enum ClassSlice<'a> {
    Narrow(Classes<'a>),
    I32(&'a [i32]),
    I64(&'a [i64]),
}

impl<'py> ClassArray<'py> {
    pub fn read(array: Option<&AnyArray<'py>>) -> PyResult<Self> {
        let Some(array) = array else { return Ok(Self::None) };
        match element_type(array) {
            (b'u', 1) => read(array).map(Self::U8),
            (b'u', 2) => read(array).map(Self::U16),
            (b'i', 4) => read(array).map(Self::I32),
            (b'i', 8) => read(array).map(Self::I64),
            _ => Err(unsupported(array)),
        }
    }

    pub fn as_slice(&self) -> PyResult<ClassSlice<'_>> {
        Ok(match self {
            Self::None => ClassSlice::Narrow(Classes::None),
            Self::U8(array) => ClassSlice::Narrow(array.as_slice()?.into()),
            Self::U16(array) => ClassSlice::Narrow(array.as_slice()?.into()),
            Self::I32(array) => ClassSlice::I32(array.as_slice()?),
            Self::I64(array) => ClassSlice::I64(array.as_slice()?),
        })
    }
}

impl ClassSlice<'_> {
    /// Calls `work` with the classes in a type that the library takes.
    pub fn narrowed<T>(self, work: impl FnOnce(Classes<'_>) -> Result<T>) -> Result<T> {
        let bytes = match self {
            Self::Narrow(classes) => return work(classes),
            Self::I32(classes) => match pack_i32(classes) {
                Some(bytes) => bytes,
                None => return work((&to_u16(classes)?).into()),
            },
            Self::I64(classes) => match pack_i64(classes) {
                Some(bytes) => bytes,
                None => return work((&to_u16(classes)?).into()),
            },
        };
        work((&bytes).into())
    }
}

/// The classes as bytes, if they all fit, as they nearly always do. The same pass finds that out:
/// the OR of all classes has the highest bit of any, and is negative if any is.
fn pack_i64(classes: &[i64]) -> Option<Vec<u8>> {
    let mut all_bits = 0;
    let bytes = Vec::from_iter(classes.iter().map(|&class| {
        all_bits |= class;
        class as u8
    }));
    u8::try_from(all_bits).is_ok().then_some(bytes)
}

/// The same for PyTorch's type of indices. The compiler would pack only four at a time, which takes
/// a tenth as long as coding them. Saturating to `i16` keeps a misfit outside of 0..256.
fn pack_i32(classes: &[i32]) -> Option<Vec<u8>> {
    let mut all_bits = i16x8::ZERO;
    let mut pack_row = |row: &[i32; 16]| {
        let [low, high] = [0, 8]
            .map(|start| i16x8::from_i32x8_saturate(i32x8::new(from_fn(|lane| row[start + lane]))));
        all_bits |= low | high;
        u8x16::narrow_i16x8(low, high).to_array()
    };
    let (rows, rest) = classes.as_chunks();
    let mut packed = Vec::with_capacity(rows.len() + 1);
    packed.extend(rows.iter().map(&mut pack_row));
    packed.push(pack_row(&from_fn(|lane| rest.get(lane).copied().unwrap_or(0))));
    let mut bytes = packed.into_flattened();
    bytes.truncate(classes.len());
    all_bits.to_array().iter().all(|&bits| u8::try_from(bits).is_ok()).then_some(bytes)
}

fn to_u16<C: Copy + Into<i64>>(classes: &[C]) -> Result<Vec<u16>> {
    let convert = |class: i64| {
        let misfit = |_| invalid_value(format!("{class} in classes is not from 0 to 65535"));
        u16::try_from(class).map_err(misfit)
    };
    classes.iter().map(|&class| convert(class.into())).collect()
}

#[pyclass(frozen, module = "pipecoder._native")]
pub struct ScaleTable(array::ScaleTable);

#[pymethods]
impl ScaleTable {
    #[new]
    fn new(scales: &AnyArray<'_>) -> PyResult<Self> {
        array::ScaleTable::new(read(scales)?.as_slice()?).map(Self).map_err(to_exception)
    }

    fn classify(&self, scales: &AnyArray<'_>, classes: &AnyArray<'_>) -> PyResult<()> {
        let (py, borrowed) = (scales.py(), read::<f32>(scales)?);
        let scales = borrowed.as_slice()?;
        macro_rules! classify_into {
            ($class:ty) => {{
                let mut borrowed = write::<$class>(classes)?;
                let classes = borrowed.as_slice_mut()?;
                run(py, scales.len(), || self.0.classify(scales, classes))
            }};
        }
        if element_type(classes) == (b'u', 1) { classify_into!(u8) } else { classify_into!(u16) }
    }
}

/// The same number as `zlib.crc32` gives, with carry-less multiplication where zlib has none.
#[pyfunction]
pub fn crc32(py: Python<'_>, data: &[u8], length: usize) -> PyResult<u32> {
    run(py, length, || Ok(crc32fast::hash(&data[..length.min(data.len())])))
}

/// The CRC-32 of the classes as little-endian `u16`, whatever their type is.
#[pyfunction]
pub fn crc32_of_classes(classes: &AnyArray<'_>) -> PyResult<u32> {
    fn checksum<C: Copy + Into<u16>>(classes: &[C]) -> u32 {
        let (mut hasher, mut pairs) = (crc32fast::Hasher::new(), [[0; 2]; 4096]);
        for run in classes.chunks(pairs.len()) {
            pairs.iter_mut().zip(run).for_each(|(pair, &class)| *pair = class.into().to_le_bytes());
            hasher.update(pairs[..run.len()].as_flattened());
        }
        hasher.finalize()
    }
    let borrowed = ClassArray::read(Some(classes))?;
    let slice = borrowed.as_slice()?;
    run(classes.py(), classes.len(), || {
        slice.narrowed(|classes| match classes {
            Classes::U8(classes) => Ok(checksum(classes)),
            Classes::U16(classes) => Ok(checksum(classes)),
            _ => unreachable!("an array was given"),
        })
    })
}
