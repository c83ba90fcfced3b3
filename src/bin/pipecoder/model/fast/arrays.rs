//! Coding a stripe's residuals: a model for each plane, and then one segment with all their steps.

use super::classes::{Classifier, HIGHEST_CLASS};
use super::guess::sources;
use super::residuals::Residuals;
use super::word::Word;
use super::{Shape, WRONG_LENGTH};
use pipecoder::Result;
use pipecoder::array::{Decoder, Encoder, Model};
use std::ops::Range;

/// A model is fitted to one to two times this many residuals. Counting all of a full stripe would
/// save 0.3%, and take half as long again.
const SAMPLE: usize = 1 << 16;

#[derive(Default)]
pub struct ArrayCoder<W: Word> {
    classifier: Classifier<W>,
    /// The encoder's are those of a plane, and the decoder's those of a step.
    classes: Vec<u8>,
    sample: (Vec<W::Residual>, Vec<u8>),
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
            let model = self.fit(plane, &order.steps, shape.grid.pixels)?;
            let stored = model.to_bytes();
            let length = u16::try_from(stored.len()).expect("a model of 35 classes is shorter");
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

    /// Fits a model to a piece of every step. The pieces move along, so that they cover all bands.
    fn fit(
        &mut self,
        plane: &[W::Residual],
        steps: &[Range<usize>],
        pixels: usize,
    ) -> Result<Model> {
        let (residuals, classes) = &mut self.sample;
        // The model must know the classes that the sample misses.
        residuals.splice(.., [Default::default()]);
        classes.splice(.., [HIGHEST_CLASS]);
        let pieces = (pixels / SAMPLE).clamp(1, steps.len());
        for (step, places) in steps.iter().enumerate() {
            let [start, end] =
                [0, 1].map(|edge| places.start + places.len() * (step % pieces + edge) / pieces);
            residuals.extend_from_slice(&plane[start..end]);
            classes.extend_from_slice(&self.classes[start..end]);
        }
        Model::fit(residuals, &*classes)
    }

    pub fn decode(
        &mut self,
        shape: &Shape,
        mut bytes: &[u8],
        Residuals { order, planes }: &mut Residuals<W>,
    ) -> Result<()> {
        let models =
            (0..shape.channels).map(|_| take_model(&mut bytes)).collect::<Result<Vec<_>>>()?;
        let mut decoder = self.decoder.take().unwrap_or_else(|| Decoder::new([])).with_bytes(bytes);
        decoder.set_threads(1);
        self.classifier.start(&shape.grid, order.steps[0].len());
        self.classes.resize(order.steps[0].len(), 0);
        for (index, (source, model)) in sources(shape.channels).zip(&models).enumerate() {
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
                decoder.decode(residuals, &*classes, model)?;
                self.classifier.observe(step, residuals);
            }
        }
        let length = decoder.finish()?;
        self.decoder = Some(decoder.with_bytes([]));
        if length == bytes.len() { Ok(()) } else { Err(WRONG_LENGTH) }
    }
}

fn take_model(bytes: &mut &[u8]) -> Result<Model> {
    let (&length, rest) = bytes.split_first_chunk().ok_or(WRONG_LENGTH)?;
    let (stored, rest) =
        rest.split_at_checked(u16::from_le_bytes(length).into()).ok_or(WRONG_LENGTH)?;
    *bytes = rest;
    Model::from_bytes(stored)
}
