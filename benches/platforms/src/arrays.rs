//! Coding an array on one thread, with a model that is fitted beforehand.

use crate::{Job, Outcome};
use pipecoder::array::{Decoder, Encoder, Model};
use pipecoder::pipe::Kernel;

pub struct Array {
    values: Vec<i16>,
    classes: Vec<u8>,
    model: Model,
}

/// The data of a `.npy` file of version 1, whose type must be `kind`.
fn npy_data<'a>(file: &'a [u8], kind: &str) -> Outcome<&'a [u8]> {
    let parts = file.strip_prefix(b"\x93NUMPY\x01\x00").and_then(<[u8]>::split_first_chunk);
    let parts =
        parts.and_then(|(&len, rest)| rest.split_at_checked(u16::from_le_bytes(len).into()));
    let is_of_kind = |(header, _): &(&[u8], _)| String::from_utf8_lossy(header).contains(kind);
    Ok(parts.filter(is_of_kind).ok_or(format!("expected a .npy file of type {kind}"))?.1)
}

impl Array {
    /// From `.npy` files of `int16` and of `uint8`.
    pub fn new(values: &[u8], classes: &[u8]) -> Outcome<Self> {
        let pairs = npy_data(values, "<i2")?.as_chunks().0;
        let values = Vec::from_iter(pairs.iter().map(|&pair| i16::from_le_bytes(pair)));
        let classes = npy_data(classes, "|u1")?.to_vec();
        Ok(Self { model: Model::fit(&values, &classes)?, values, classes })
    }

    pub fn job(&self, kernel: Kernel) -> Box<dyn Job + '_> {
        let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new(&[][..]));
        encoder.set_threads(1);
        encoder.set_kernel(kernel);
        decoder.set_threads(1);
        decoder.set_kernel(kernel);
        let decoded = vec![0; self.values.len()];
        Box::new(ArrayJob { array: self, encoder, decoder: Some(decoder), bytes: vec![], decoded })
    }
}

struct ArrayJob<'a> {
    array: &'a Array,
    encoder: Encoder,
    /// Kept for its buffers.
    decoder: Option<Decoder<&'static [u8]>>,
    bytes: Vec<u8>,
    decoded: Vec<i16>,
}

impl Job for ArrayJob<'_> {
    fn items(&self) -> usize {
        self.decoded.len()
    }

    fn encode(&mut self) -> Outcome<()> {
        self.bytes.clear();
        self.encoder.encode(&self.array.values, &self.array.classes, &self.array.model)?;
        self.encoder.finish(&mut self.bytes)?;
        Ok(())
    }

    fn decode(&mut self) -> Outcome<()> {
        let mut decoder = self.decoder.take().ok_or("a pass failed")?.with_bytes(&self.bytes);
        decoder.decode(&mut self.decoded, &self.array.classes, &self.array.model)?;
        decoder.finish()?;
        self.decoder = Some(decoder.with_bytes(&[][..]));
        Ok(())
    }

    fn check_and_spoil(&mut self) -> bool {
        let is_right = self.decoded == self.array.values;
        self.decoded.iter_mut().for_each(|value| *value = !*value);
        is_right
    }
}
