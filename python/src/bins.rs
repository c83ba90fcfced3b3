//! Encoders and decoders of bins, on PIPE and the M coder.
//!
//! Bins cross as `uint8`: a NumPy `bool` may hold any byte, which a Rust `bool` must not. They are
//! converted in runs that stay in the cache.

use crate::errors::{invalid_value, to_exception};
use crate::slices::{AnyArray, read, run, write};
use bytes::Bytes;
use pipecoder::pipe::{self, Preset};
use pipecoder::{Context, Probability, Result, mcoder};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use std::sync::{Mutex, PoisonError};

const RUN: usize = 1 << 15;

/// A Python object must be `Sync`, which the engines are not. Nothing ever locks this: PyO3 hands
/// out `&mut self` to one caller at a time.
struct Exclusive<T>(Mutex<T>);

impl<T> Exclusive<T> {
    fn get(&mut self) -> &mut T {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

/// An encoder that hands over what it has written.
trait VecEncoder: pipecoder::BinEncoder + Send {
    fn take_output(&mut self) -> Vec<u8>;
}

impl VecEncoder for pipe::Encoder<Vec<u8>> {
    fn take_output(&mut self) -> Vec<u8> {
        self.reset(Vec::new())
    }
}

impl VecEncoder for mcoder::Encoder<Vec<u8>> {
    fn take_output(&mut self) -> Vec<u8> {
        self.reset(Vec::new())
    }
}

/// Calls `work` with the contexts that `states` hold as bytes, and stores their new states.
/// Everything is checked first, so a refused call codes nothing.
fn with_contexts(
    states: &mut [u8],
    indices: &[u16],
    work: impl FnOnce(&mut [Context]),
) -> Result<()> {
    let count = states.len();
    if let Some(highest) = indices.iter().copied().max().filter(|&i| usize::from(i) >= count) {
        return Err(invalid_value(format!("index {highest} is beyond the {count} contexts")));
    }
    let contexts = states.iter().map(|&state| Context::from_byte(state));
    let mut contexts = contexts.collect::<Result<Vec<_>>>()?;
    work(&mut contexts);
    states.iter_mut().zip(contexts).for_each(|(state, context)| *state = context.to_byte());
    Ok(())
}

fn refill<T>(buffer: &mut Vec<T>, items: impl Iterator<Item = T>) {
    buffer.clear();
    buffer.extend(items);
}

#[pyclass(module = "pipecoder._native")]
pub struct BinEncoder(Exclusive<Box<dyn VecEncoder>>);

#[pymethods]
impl BinEncoder {
    /// Without a preset it is the M coder.
    #[new]
    fn new(preset: Option<&str>) -> PyResult<Self> {
        let encoder: Box<dyn VecEncoder> = match preset.map(Preset::named) {
            Some(preset) => {
                Box::new(pipe::Encoder::new(Vec::new(), &preset.map_err(to_exception)?))
            }
            None => Box::new(mcoder::Encoder::new(Vec::new())),
        };
        Ok(Self(Exclusive(Mutex::new(encoder))))
    }

    fn encode_batch(&mut self, bins: &AnyArray<'_>, probabilities: &AnyArray<'_>) -> PyResult<()> {
        let (py, bins, probabilities) = (bins.py(), read::<u8>(bins)?, read(probabilities)?);
        let (bins, probabilities) = (bins.as_slice()?, probabilities.as_slice()?);
        let encoder = self.0.get();
        run(py, bins.len(), || {
            let (mut run_bins, mut run_probabilities) = (Vec::new(), Vec::new());
            for (bins, probabilities) in bins.chunks(RUN).zip(probabilities.chunks(RUN)) {
                refill(&mut run_bins, bins.iter().map(|&bin| bin != 0));
                refill(&mut run_probabilities, probabilities.iter().copied().map(Probability::new));
                encoder.encode_batch(&run_probabilities, &run_bins);
            }
            Ok(())
        })
    }

    fn encode_indexed(
        &mut self,
        bins: &AnyArray<'_>,
        indices: &AnyArray<'_>,
        contexts: &AnyArray<'_>,
    ) -> PyResult<()> {
        let (py, bins, indices) = (bins.py(), read::<u8>(bins)?, read::<u16>(indices)?);
        let mut states = write(contexts)?;
        let (bins, indices, states) =
            (bins.as_slice()?, indices.as_slice()?, states.as_slice_mut()?);
        let (encoder, mut pairs) = (self.0.get(), Vec::new());
        run(py, bins.len(), || {
            with_contexts(states, indices, |contexts| {
                for (bins, indices) in bins.chunks(RUN).zip(indices.chunks(RUN)) {
                    refill(&mut pairs, indices.iter().zip(bins).map(|(&i, &bin)| (i, bin != 0)));
                    encoder.encode_pairs(contexts, &pairs);
                }
            })
        })
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<Vec<u8>> {
        let encoder = self.0.get();
        run(py, usize::MAX, || encoder.finish().map(|_| encoder.take_output()))
    }
}

#[pyclass(module = "pipecoder._native")]
pub struct BinDecoder(Exclusive<Box<dyn pipecoder::BinDecoder + Send>>);

/// A decoder that has failed goes on returning arbitrary bins, which must not reach the caller.
fn check(decoder: &dyn pipecoder::BinDecoder) -> Result<()> {
    decoder.error().cloned().map_or(Ok(()), Err)
}

#[pymethods]
impl BinDecoder {
    /// Without a preset it is the M coder.
    #[new]
    fn new(data: PyBackedBytes, preset: Option<&str>) -> PyResult<Self> {
        let input = Bytes::from_owner(data);
        let decoder: Box<dyn pipecoder::BinDecoder + Send> = match preset.map(Preset::named) {
            Some(preset) => Box::new(pipe::Decoder::new(input, &preset.map_err(to_exception)?)),
            None => Box::new(mcoder::Decoder::new(input)),
        };
        Ok(Self(Exclusive(Mutex::new(decoder))))
    }

    fn decode_batch(&mut self, bins: &AnyArray<'_>, probabilities: &AnyArray<'_>) -> PyResult<()> {
        let (py, mut bins, probabilities) = (bins.py(), write::<u8>(bins)?, read(probabilities)?);
        let (bins, probabilities) = (bins.as_slice_mut()?, probabilities.as_slice()?);
        let decoder = &mut **self.0.get();
        run(py, bins.len(), || {
            let (mut run_bins, mut run_probabilities) = (Vec::new(), Vec::new());
            for (bins, probabilities) in bins.chunks_mut(RUN).zip(probabilities.chunks(RUN)) {
                run_bins.resize(bins.len(), false);
                refill(&mut run_probabilities, probabilities.iter().copied().map(Probability::new));
                decoder.decode_batch(&run_probabilities, &mut run_bins);
                bins.iter_mut().zip(&run_bins).for_each(|(byte, &bin)| *byte = bin.into());
            }
            check(decoder)
        })
    }

    fn decode_indexed(
        &mut self,
        bins: &AnyArray<'_>,
        indices: &AnyArray<'_>,
        contexts: &AnyArray<'_>,
    ) -> PyResult<()> {
        let (py, mut bins, indices) = (bins.py(), write::<u8>(bins)?, read::<u16>(indices)?);
        let mut states = write(contexts)?;
        let (bins, indices) = (bins.as_slice_mut()?, indices.as_slice()?);
        let (decoder, states, mut pairs) =
            (&mut **self.0.get(), states.as_slice_mut()?, Vec::new());
        run(py, bins.len(), || {
            with_contexts(states, indices, |contexts| {
                for (bins, indices) in bins.chunks_mut(RUN).zip(indices.chunks(RUN)) {
                    refill(&mut pairs, indices.iter().map(|&index| (index, false)));
                    decoder.decode_pairs(contexts, &mut pairs);
                    bins.iter_mut().zip(&pairs).for_each(|(byte, &(_, bin))| *byte = bin.into());
                }
            })?;
            check(decoder)
        })
    }

    fn finish(&mut self) -> PyResult<usize> {
        self.0.get().finish().map_err(to_exception)
    }
}
