//! The library's other paths: kernels, multiplexers and rates of adaptation.

use crate::race::{Contender, Entry};
use crate::traces::{batch, check_and_spoil, known_probabilities, per_bin, workers};
use pipecoder::mcoder::MCoder;
use pipecoder::pipe::{Decoder, Encoder, Kernel, Preset};
use pipecoder::scaling::{Adaptation, Model};
use pipecoder::trace::{EventKind, Segment, Trace};
use pipecoder::{BinDecoder, BinEncoder, Probability, Result};

pub fn entries(trace: &Trace) -> Result<Vec<Entry<'_>>> {
    let mut entries = vec![
        per_bin("m", trace, MCoder),
        per_bin("systematic", trace, Preset::named("systematic")?),
        per_bin("default", trace, Preset::default()),
        per_bin("fast", trace, Preset::fast()),
        workers("fast, workers", trace, Preset::fast(), 2)?,
    ];
    for preset in [Preset::fast(), Preset::default()] {
        for kernel in Kernel::available() {
            let name = format!("batch, {}, {}", preset.name(), kernel.name());
            entries.push(batch(&name, known_probabilities(trace), preset.clone(), kernel));
        }
    }
    let paces = [
        ("every bin", Adaptation::EVERY_BIN),
        ("reduced", Adaptation::reduced(1024, 4)?),
        ("never", Adaptation::NEVER),
    ];
    for (name, adaptation) in paces {
        let segments =
            trace.segments().iter().map(|segment| Indexed::new(segment, adaptation)).collect();
        let scaled = Scaled { segments, encoder: Encoder::new(Vec::new(), &Preset::fast()) };
        entries.push((format!("adapting, {name}"), Box::new(scaled)));
    }
    Ok(entries)
}

/// A segment for a [`Model`]. Bypass and terminate bins have the two indices after the contexts.
struct Indexed {
    model: Model,
    indices: Vec<u16>,
    bins: Vec<bool>,
    decoded: Vec<bool>,
}

impl Indexed {
    fn new(segment: &Segment, adaptation: Adaptation) -> Self {
        let model = Model::new(segment.contexts(), adaptation);
        let (count, bins) = (segment.contexts().len() as u16, Vec::from_iter(segment.bins()));
        let indices = segment.events().iter().map(|event| match event.kind() {
            EventKind::Context(index) => index,
            EventKind::Bypass => count,
            EventKind::Terminate => count + 1,
        });
        let model = model.with_fixed(Probability::HALF).with_fixed(Probability::new(0));
        Self { model, indices: indices.collect(), decoded: vec![false; bins.len()], bins }
    }
}

struct Scaled {
    segments: Vec<Indexed>,
    encoder: Encoder<Vec<u8>>,
}

impl Contender for Scaled {
    fn encode(&mut self, stream: &mut Vec<u8>) -> Result<()> {
        self.encoder.reset(std::mem::take(stream));
        for segment in &self.segments {
            segment.model.clone().encode(&mut self.encoder, &segment.indices, &segment.bins);
            self.encoder.finish()?;
        }
        *stream = self.encoder.reset(Vec::new());
        Ok(())
    }

    fn decode(&mut self, stream: &[u8]) -> Result<()> {
        let mut decoder = Decoder::new(stream, &Preset::fast());
        self.segments.iter_mut().try_for_each(|segment| {
            segment.model.clone().decode(&mut decoder, &segment.indices, &mut segment.decoded);
            decoder.finish().map(drop)
        })
    }

    fn check(&mut self) -> bool {
        self.segments
            .iter_mut()
            .all(|segment| check_and_spoil(&mut segment.decoded, segment.bins.iter().copied()))
    }
}
