//! Coding a stripe's residuals: a model for each plane, and then one segment with all their steps.

use super::classes::{Classifier, highest_class};
use super::guess::sources;
use super::low_bits::{self, LowBits};
use super::residuals::Residuals;
use super::word::Word;
use super::{Shape, WRONG_LENGTH};
use pipecoder::Result;
use pipecoder::array::{Decoder, Encoder, Model};
use std::ops::Range;

/// A model is fitted to one to two times this many residuals. Counting all of a full stripe would
/// save 0.1 to 0.5%, and take two fifths longer to encode.
const SAMPLE: usize = 1 << 15;

#[derive(Default)]
pub struct ArrayCoder<W: Word> {
    classifier: Classifier<W>,
    /// The encoder's are those of a plane, and the decoder's those of a step.
    classes: Vec<u8>,
    /// A 16-bit plane's residuals without their low bits.
    coarse: Vec<W::Residual>,
    sample: Sample<W>,
    encoder: Encoder,
    /// It is kept for its buffers.
    decoder: Option<Decoder<[u8; 0]>>,
}

impl<W: Word> ArrayCoder<W> {
    pub fn encode(
        &mut self,
        shape: &Shape,
        Residuals { order, planes }: &Residuals<W>,
        output: &mut Vec<u8>,
    ) -> Result<()> {
        self.classifier.start(&shape.grid, order.steps[0].len());
        self.classes.resize(order.len, 0);
        self.encoder.reset();
        self.encoder.set_threads(1);
        for (index, source) in sources(shape.channels).enumerate() {
            let (plane, guide) =
                (&planes[index], planes[..index].last().filter(|_| source.guides > 0));
            for (step, places) in order.steps.iter().enumerate() {
                let guide = guide.map(|guide| &guide[places.clone()]);
                self.classifier.classify(
                    &shape.grid,
                    step,
                    guide,
                    &mut self.classes[places.clone()],
                );
                self.classifier.observe(step, &plane[places.clone()]);
            }
            let mut plane = plane;
            if W::SAMPLE_BYTES == 2 {
                self.coarse.resize(order.len, Default::default());
                low_bits::split_off::<W>(
                    plane,
                    &self.classes,
                    &order.steps,
                    &mut self.coarse,
                    output,
                );
                plane = &self.coarse;
            }
            let model = self.sample.fit(plane, &self.classes, &order.steps, shape.grid.pixels)?;
            let stored = model.to_bytes();
            let length = u16::try_from(stored.len()).expect("a model of 19 classes is shorter");
            output.extend(length.to_le_bytes().into_iter().chain(stored));
            for places in &order.steps {
                self.encoder.encode(
                    &plane[places.clone()],
                    &self.classes[places.clone()],
                    &model,
                )?;
            }
        }
        self.encoder.finish(output).map(drop)
    }

    pub fn decode(
        &mut self,
        shape: &Shape,
        mut bytes: &[u8],
        Residuals { order, planes }: &mut Residuals<W>,
    ) -> Result<()> {
        let mut headers = Vec::new();
        for _ in 0..shape.channels {
            let low_bits =
                if W::SAMPLE_BYTES == 2 { LowBits::take(&mut bytes)? } else { LowBits::NONE };
            headers.push((low_bits, take_model(&mut bytes)?));
        }
        let mut decoder = self.decoder.take().unwrap_or_else(|| Decoder::new([])).with_bytes(bytes);
        decoder.set_threads(1);
        self.classifier.start(&shape.grid, order.steps[0].len());
        self.classes.resize(order.steps[0].len(), 0);
        for (index, (source, (mut low_bits, model))) in
            sources(shape.channels).zip(headers).enumerate()
        {
            let (earlier, later) = planes.split_at_mut(index);
            let (plane, guide) = (&mut later[0], earlier.last().filter(|_| source.guides > 0));
            for (step, places) in order.steps.iter().enumerate() {
                let (residuals, classes) =
                    (&mut plane[places.clone()], &mut self.classes[..places.len()]);
                self.classifier.classify(
                    &shape.grid,
                    step,
                    guide.map(|guide| &guide[places.clone()]),
                    classes,
                );
                decoder.decode(residuals, &*classes, &model)?;
                if W::SAMPLE_BYTES == 2 {
                    low_bits.join::<W>(residuals, classes)?;
                }
                self.classifier.observe(step, residuals);
            }
            if !low_bits.rest.is_empty() {
                return Err(WRONG_LENGTH);
            }
        }
        let length = decoder.finish()?;
        self.decoder = Some(decoder.with_bytes([]));
        if length == bytes.len() { Ok(()) } else { Err(WRONG_LENGTH) }
    }
}

/// The values that a model is fitted to.
#[derive(Default)]
struct Sample<W: Word> {
    values: Vec<W::Residual>,
    classes: Vec<u8>,
}

impl<W: Word> Sample<W> {
    /// Fits a model to a piece of every step. The pieces move along, so that they cover all bands.
    fn fit(
        &mut self,
        plane: &[W::Residual],
        classes: &[u8],
        steps: &[Range<usize>],
        pixels: usize,
    ) -> Result<Model> {
        // The model must know the classes that the sample misses.
        self.values.splice(.., [Default::default()]);
        self.classes.splice(.., [highest_class::<W>()]);
        let pieces = (pixels / SAMPLE).clamp(1, steps.len());
        for (step, places) in steps.iter().enumerate() {
            let [start, end] =
                [0, 1].map(|edge| places.start + places.len() * (step % pieces + edge) / pieces);
            self.values.extend_from_slice(&plane[start..end]);
            self.classes.extend_from_slice(&classes[start..end]);
        }
        Model::fit(&self.values, &self.classes)
    }
}

fn take_model(bytes: &mut &[u8]) -> Result<Model> {
    let (&length, rest) = bytes.split_first_chunk().ok_or(WRONG_LENGTH)?;
    let (stored, rest) =
        rest.split_at_checked(u16::from_le_bytes(length).into()).ok_or(WRONG_LENGTH)?;
    *bytes = rest;
    Model::from_bytes(stored)
}
