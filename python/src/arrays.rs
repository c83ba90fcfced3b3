//! Encoders and decoders of integer arrays.

use crate::arguments::{parse_layout, thread_count};
use crate::errors::to_exception;
use crate::model::Model;
use crate::slices::{AnyArray, run, with_input, with_output};
use bytes::Bytes;
use numpy::prelude::*;
use pipecoder::array::{self, Layout};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use std::cell::Cell;

/// A one-call function keeps its coder for the thread's next call, since making one costs more
/// than coding a small array. A coder that has held more bytes than this is freed.
const MOST_BYTES_KEPT: usize = 1 << 22;

thread_local! {
    static SPARE_ENCODER: Cell<Option<Encoder>> = const { Cell::new(None) };
    static SPARE_DECODER: Cell<Option<Decoder>> = const { Cell::new(None) };
}

#[pyclass(module = "pipecoder._native")]
pub struct Encoder {
    coder: Box<array::Encoder>,
    layout: Layout,
    /// Since the last `finish`.
    value_count: usize,
}

#[pymethods]
impl Encoder {
    #[new]
    fn new(layout: &str, threads: i64) -> PyResult<Self> {
        let layout = parse_layout(layout)?;
        let mut coder = Box::new(array::Encoder::with_layout(layout));
        coder.set_threads(thread_count(threads)?);
        Ok(Self { coder, layout, value_count: 0 })
    }

    fn encode(
        &mut self,
        values: &AnyArray<'_>,
        classes: Option<&AnyArray<'_>>,
        model: &Model,
    ) -> PyResult<()> {
        self.value_count += values.len();
        with_input!(values, classes, |values, classes| self.coder.encode(values, classes, &model.0))
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<Vec<u8>> {
        let mut segment = Vec::new();
        run(py, std::mem::take(&mut self.value_count), || self.coder.finish(&mut segment))?;
        Ok(segment)
    }

    fn reset(&mut self) {
        self.value_count = 0;
        self.coder.reset();
    }
}

#[pyclass(module = "pipecoder._native")]
pub struct Decoder(Box<array::Decoder<Bytes>>);

#[pymethods]
impl Decoder {
    #[new]
    fn new(data: PyBackedBytes, threads: i64) -> PyResult<Self> {
        let mut coder = Box::new(array::Decoder::new(Bytes::from_owner(data)));
        coder.set_threads(thread_count(threads)?);
        Ok(Self(coder))
    }

    fn decode(
        &mut self,
        values: &AnyArray<'_>,
        classes: Option<&AnyArray<'_>>,
        model: &Model,
    ) -> PyResult<()> {
        with_output!(values, classes, |values, classes| self.0.decode(values, classes, &model.0))
    }

    fn finish(&mut self) -> PyResult<usize> {
        self.0.finish().map_err(to_exception)
    }
}

/// One array as one segment. An error drops the encoder, so a spare one is always clean.
#[pyfunction]
pub fn encode(
    values: &AnyArray<'_>,
    classes: Option<&AnyArray<'_>>,
    model: &Model,
    layout: &str,
    threads: i64,
) -> PyResult<Vec<u8>> {
    let mut encoder = match SPARE_ENCODER.take() {
        Some(mut spare) if spare.layout == parse_layout(layout)? => {
            spare.coder.set_threads(thread_count(threads)?);
            spare
        }
        _ => Encoder::new(layout, threads)?,
    };
    encoder.encode(values, classes, model)?;
    let segment = encoder.finish(values.py())?;
    SPARE_ENCODER.set((segment.len() <= MOST_BYTES_KEPT).then_some(encoder));
    Ok(segment)
}

/// Fills `values` from the segment at the start of `data`, and returns the segment's length.
#[pyfunction]
pub fn decode(
    data: PyBackedBytes,
    values: &AnyArray<'_>,
    classes: Option<&AnyArray<'_>>,
    model: &Model,
    threads: i64,
) -> PyResult<usize> {
    let mut decoder = match SPARE_DECODER.take() {
        Some(mut spare) => {
            spare.0.reset(Bytes::from_owner(data));
            spare.0.set_threads(thread_count(threads)?);
            spare
        }
        None => Decoder::new(data, threads)?,
    };
    decoder.decode(values, classes, model)?;
    let length = decoder.finish()?;
    // Lets go of the caller's bytes.
    decoder.0.reset(Bytes::new());
    SPARE_DECODER.set((length <= MOST_BYTES_KEPT).then_some(decoder));
    Ok(length)
}
