//! This library's rows. All use one thread unless their name says otherwise.

use crate::Outcome;
use crate::race::{Contender, Entry, NO_SIZE};
use crate::sample::Sample;
use pipecoder::array::{Decoder, Encoder, Layout, Model};
use pipecoder::pipe::{self, Kernel, Preset};
use pipecoder::{BinDecoder, BinEncoder, Probability};
use std::sync::Arc;

/// The channels of a typical autoregressive model, which it decodes at each position.
const SEQUENTIAL_CALL: usize = 192;

pub fn entries() -> Vec<Entry> {
    vec![
        ("array-given", |sample| Settings::default().set_up(sample)),
        ("array-fitted", |sample| Settings::of(Source::Fitted).set_up(sample)),
        ("array-adaptive", |sample| Settings::of(Source::Adaptive).set_up(sample)),
        // It runs the same array steps as `avx2`, and so shows a CPU without AVX-512.
        ("array-shuffle", |sample| {
            Settings { kernel: Kernel::named("shuffle"), ..Settings::default() }.set_up(sample)
        }),
        ("array-portable", |sample| {
            Settings { kernel: Some(Kernel::PORTABLE), ..Settings::default() }.set_up(sample)
        }),
        ("array-sequential", |sample| {
            Settings { is_sequential: true, ..Settings::default() }.set_up(sample)
        }),
        ("fit-and-load-model", |sample| {
            Ok(Box::new(ModelOnly { sample, bytes: Vec::new(), loaded: None }))
        }),
        ("one-bin-default", |sample| OneBin::set_up(sample, &Preset::default())),
        ("one-bin-fast", |sample| OneBin::set_up(sample, &Preset::fast())),
    ]
}

/// For arrays that are long enough to share between threads.
pub fn thread_entries() -> Vec<Entry> {
    vec![
        ("one-thread", |sample| Settings::default().set_up(sample)),
        ("two-threads", |sample| {
            Settings { has_two_threads: true, ..Settings::default() }.set_up(sample)
        }),
    ]
}

/// Where the model comes from.
#[derive(Clone, Copy, Default, PartialEq)]
enum Source {
    /// Fitted before the clock starts, and its size is not counted, as for the rANS rows.
    #[default]
    Given,
    /// Fitted, saved and loaded on the clock, and its size is counted.
    Fitted,
    Adaptive,
}

#[derive(Clone, Copy, Default)]
struct Settings {
    source: Source,
    kernel: Option<Kernel>,
    is_sequential: bool,
    has_two_threads: bool,
}

impl Settings {
    fn of(source: Source) -> Self {
        Self { source, ..Self::default() }
    }

    fn set_up(self, sample: &Sample) -> Outcome<Box<dyn Contender + '_>> {
        let model = match self.source {
            Source::Adaptive => Model::adaptive(),
            _ => Model::fit(&sample.values, &sample.classes)?,
        };
        let layout = if self.is_sequential { Layout::Sequential } else { Layout::Blocks };
        let (mut encoder, mut decoder) =
            (Encoder::with_layout(layout), Decoder::new(SharedBytes::default()));
        let (kernel, threads) =
            (self.kernel.unwrap_or_else(Kernel::best), 1 + usize::from(self.has_two_threads));
        encoder.set_kernel(kernel);
        decoder.set_kernel(kernel);
        encoder.set_threads(threads);
        decoder.set_threads(threads);
        let (model_bytes, segment) = Default::default();
        Ok(Box::new(Arrays {
            sample,
            settings: self,
            model,
            model_bytes,
            encoder,
            decoder,
            segment,
        }))
    }
}

struct Arrays<'a> {
    sample: &'a Sample,
    settings: Settings,
    model: Model,
    model_bytes: Vec<u8>,
    encoder: Encoder,
    decoder: Decoder<SharedBytes>,
    segment: SharedBytes,
}

/// Lets the decoder, which is kept from pass to pass, read the encoder's buffer without a copy.
#[derive(Clone, Default)]
struct SharedBytes(Arc<Vec<u8>>);

impl AsRef<[u8]> for SharedBytes {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl Contender for Arrays<'_> {
    fn encode(&mut self) -> Outcome<usize> {
        let Sample { values, classes, .. } = self.sample;
        if self.settings.source == Source::Fitted {
            self.model = Model::fit(values, classes)?;
            self.model_bytes = self.model.to_bytes();
        }
        let segment = Arc::make_mut(&mut self.segment.0);
        segment.clear();
        self.encoder.encode(values, classes, &self.model)?;
        Ok(self.model_bytes.len() + self.encoder.finish(segment)?)
    }

    fn decode(&mut self, values: &mut [i16]) -> Outcome {
        if self.settings.source == Source::Fitted {
            self.model = Model::from_bytes(&self.model_bytes)?;
        }
        self.decoder.reset(self.segment.clone());
        let call = if self.settings.is_sequential { SEQUENTIAL_CALL } else { values.len() };
        for (values, classes) in values.chunks_mut(call).zip(self.sample.classes.chunks(call)) {
            self.decoder.decode(values, classes, &self.model)?;
        }
        self.decoder.finish()?;
        Ok(())
    }

    fn complete(&mut self, _: &mut [i16]) {
        self.decoder.reset(SharedBytes::default());
    }
}

/// "Encoding" fits and saves a model, and "decoding" loads it.
struct ModelOnly<'a> {
    sample: &'a Sample,
    bytes: Vec<u8>,
    loaded: Option<Model>,
}

impl Contender for ModelOnly<'_> {
    fn encode(&mut self) -> Outcome<usize> {
        self.bytes = Model::fit(&self.sample.values, &self.sample.classes)?.to_bytes();
        Ok(NO_SIZE)
    }

    fn decode(&mut self, _: &mut [i16]) -> Outcome {
        self.loaded = Some(Model::from_bytes(&self.bytes)?);
        Ok(())
    }

    fn complete(&mut self, values: &mut [i16]) {
        if self.loaded.take().is_some_and(|model| model.to_bytes() == self.bytes) {
            values.copy_from_slice(&self.sample.values);
        }
    }
}

/// The yardstick of the sequential layout: one call of `encode_with` or `decode_with` for each
/// value. The bin tells whether the value is 0, with its class's probability.
struct OneBin<'a> {
    sample: &'a Sample,
    preset: Preset,
    probabilities: [Probability; 256],
    encoder: pipe::Encoder<Vec<u8>>,
}

impl<'a> OneBin<'a> {
    fn set_up(sample: &'a Sample, preset: &Preset) -> Outcome<Box<dyn Contender + 'a>> {
        let mut probabilities = [Probability::HALF; 256];
        for (probability, histogram) in probabilities.iter_mut().zip(&sample.histograms) {
            let zeros = histogram.get(&0).copied().unwrap_or(0);
            *probability = Probability::from_ratio(zeros, histogram.values().sum());
        }
        let encoder = pipe::Encoder::new(Vec::new(), preset);
        Ok(Box::new(Self { sample, preset: preset.clone(), probabilities, encoder }))
    }
}

impl Contender for OneBin<'_> {
    fn encode(&mut self) -> Outcome<usize> {
        self.encoder.output_mut().clear();
        for (&value, &class) in self.sample.values.iter().zip(&self.sample.classes) {
            self.encoder.encode_with(self.probabilities[usize::from(class)], value == 0);
        }
        self.encoder.finish()?;
        Ok(NO_SIZE)
    }

    fn decode(&mut self, bins: &mut [i16]) -> Outcome {
        let mut decoder = pipe::Decoder::new(&self.encoder.output()[..], &self.preset);
        for (bin, &class) in bins.iter_mut().zip(&self.sample.classes) {
            *bin = decoder.decode_with(self.probabilities[usize::from(class)]).into();
        }
        decoder.finish()?;
        Ok(())
    }

    /// A right bin earns the value, and a wrong one its complement.
    fn complete(&mut self, bins: &mut [i16]) {
        for (bin, &value) in bins.iter_mut().zip(&self.sample.values) {
            *bin = if *bin == i16::from(value == 0) { value } else { !value };
        }
    }
}
