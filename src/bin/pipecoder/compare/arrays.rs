//! The ways to code an array of integers, each on one thread unless the user asks for more.

use super::race::{Contender, Entry};
use crate::arrays::ClassList;
use crate::arrays::values::Word;
use pipecoder::Result;
use pipecoder::array::{Classes, Decoder, Encoder, Model};
use pipecoder::pipe::Kernel;
use std::borrow::Cow;

#[derive(Clone, Copy)]
pub struct Job<'a, W: Word> {
    /// One, or two for values that need 64 bits.
    pub planes: &'a [Cow<'a, [W]>],
    pub classes: Option<&'a ClassList>,
    pub threads: usize,
    pub kernel: Kernel,
}

impl<'a, W: Word> Job<'a, W> {
    fn classes(self) -> Classes<'a> {
        self.classes.map_or(Classes::None, |classes| classes.slice(0..self.planes[0].len()))
    }

    pub fn entries(self) -> Result<Vec<Entry<'a>>> {
        let fitted = self.planes.iter().map(|plane| Model::fit(plane, self.classes()));
        Ok(vec![
            self.entry("array-given", Some(fitted.collect::<Result<_>>()?)),
            self.entry("array-fitted", None),
            self.entry("array-adaptive", Some(vec![Model::adaptive(); self.planes.len()])),
        ])
    }

    fn entry(self, name: &str, known: Option<Vec<Model>>) -> Entry<'a> {
        let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new(Vec::new()));
        encoder.set_threads(self.threads);
        encoder.set_kernel(self.kernel);
        decoder.set_threads(self.threads);
        decoder.set_kernel(self.kernel);
        let decoded = self.planes.iter().map(|plane| vec![W::default(); plane.len()]).collect();
        let coder = ArrayCoder { job: self, known, encoder, decoder, lengths: Vec::new(), decoded };
        (name.into(), Box::new(coder))
    }
}

struct ArrayCoder<'a, W: Word> {
    job: Job<'a, W>,
    /// The models that both sides know. Without them, each pass fits and sends its own.
    known: Option<Vec<Model>>,
    encoder: Encoder,
    decoder: Decoder<Vec<u8>>,
    /// For each plane, the bytes of its saved model and of its segment.
    lengths: Vec<(usize, usize)>,
    decoded: Vec<Vec<W>>,
}

impl<W: Word> Contender for ArrayCoder<'_, W> {
    fn encode(&mut self, stream: &mut Vec<u8>) -> Result<()> {
        self.lengths.clear();
        for (index, plane) in self.job.planes.iter().enumerate() {
            let (model, saved) = match &self.known {
                Some(models) => (models[index].clone(), Vec::new()),
                None => Model::fit(plane, self.job.classes())
                    .map(|model| (model.clone(), model.to_bytes()))?,
            };
            stream.extend(&saved);
            self.encoder.encode(plane, self.job.classes(), &model)?;
            self.lengths.push((saved.len(), self.encoder.finish(stream)?));
        }
        Ok(())
    }

    fn decode(&mut self, mut stream: &[u8]) -> Result<()> {
        for (index, &(model_len, segment_len)) in self.lengths.iter().enumerate() {
            let model = match &self.known {
                Some(models) => models[index].clone(),
                None => Model::from_bytes(&stream[..model_len])?,
            };
            // The copy lets one decoder, with its buffers, outlive the stream.
            self.decoder.reset(stream[model_len..][..segment_len].to_vec());
            self.decoder.decode(&mut self.decoded[index], self.job.classes(), &model)?;
            stream = &stream[model_len + self.decoder.finish()?..];
        }
        Ok(())
    }

    fn check(&mut self) -> bool {
        let is_right =
            self.decoded.iter().zip(self.job.planes).all(|(decoded, plane)| *decoded == **plane);
        for decoded in &mut self.decoded {
            bytemuck::cast_slice_mut(decoded).iter_mut().for_each(|byte: &mut u8| *byte = !*byte);
        }
        is_right
    }
}

/// Values like a learned codec's latents: two-sided geometric, with a scale for each of 32 classes
/// that come in short runs.
pub fn generate(count: usize) -> (Vec<i16>, Vec<u8>) {
    let mut state = 1u64;
    let mut uniform = || {
        // Knuth's linear congruential generator, whose high bits are the good ones.
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((state >> 11) + 1) as f64 / (1u64 << 53) as f64
    };
    let mut class = 0;
    let value = |_| {
        if uniform() < 0.25 {
            class = (31.99 * uniform()) as u8;
        }
        let scale = 0.2 * 1.13f64.powi(class.into());
        let mut geometric = || (-scale * uniform().ln()) as i16;
        (geometric() - geometric(), class)
    };
    (0..count).map(value).unzip()
}
