//! The ways to code an image or other file, each with the whole model in the loop.

use super::race::{Contender, Entry};
use super::traces::{self, Known};
use crate::model::{Layout, Model, fast};
use pipecoder::baseline::MultiplicationFree;
use pipecoder::mcoder::MCoder;
use pipecoder::pipe::{Encoder, Kernel, Preset};
use pipecoder::slices::{self, Index};
use pipecoder::{BinDecoder, BinEncoder, Context, Engine, Probability, Result};
use std::mem::take;

/// The most bins that the batch row holds, at four bytes each.
const MAX_KNOWN: usize = 1 << 26;

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub model: Model,
    pub raw: &'a [u8],
}

impl<'a> Job<'a> {
    fn blocks(self) -> std::slice::Chunks<'a, u8> {
        self.raw.chunks(self.model.block_len())
    }

    /// The job's bins, and its rows. The batch row is left out if the bins are too many.
    pub fn entries(self, threads: usize, kernel: Kernel) -> Result<(usize, Vec<Entry<'a>>)> {
        let mut collector = Collector::default();
        for block in self.blocks() {
            self.model.encode(&mut collector, block)?;
            collector.finish()?;
        }
        let workers = Encoder::with_threads(Vec::new(), &Preset::default(), threads)?;
        let mut entries = vec![
            self.entry("m", MCoder, None),
            self.entry("pipe-default", Preset::default(), None),
            self.entry("pipe-compact", Preset::compact(), None),
            self.entry("pipe-fast", Preset::fast(), None),
            self.entry("pipe-workers", Preset::default(), Some(workers)),
            ("pipe-slices".into(), Box::new(Parallel { job: self, decoded: Vec::new() })),
        ];
        if collector.bins <= MAX_KNOWN {
            entries.push(traces::batch("pipe-batch", collector.segments, Preset::fast(), kernel));
        }
        entries.push(self.entry("mul-free", MultiplicationFree, None));
        Ok((collector.bins, entries))
    }

    pub fn entry<E: Engine + 'a>(
        self,
        name: &str,
        engine: E,
        encoder: Option<E::Encoder<Vec<u8>>>,
    ) -> Entry<'a> {
        let encoder = encoder.unwrap_or_else(|| engine.encoder(Vec::new()));
        (name.into(), Box::new(Serial { job: self, engine, encoder, decoded: Vec::new() }))
    }
}

struct Serial<'a, E: Engine> {
    job: Job<'a>,
    engine: E,
    encoder: E::Encoder<Vec<u8>>,
    decoded: Vec<Vec<u8>>,
}

impl<E: Engine> Contender for Serial<'_, E> {
    fn encode(&mut self, stream: &mut Vec<u8>) -> Result<()> {
        E::reset_encoder(&mut self.encoder, take(stream));
        for block in self.job.blocks() {
            self.job.model.encode(&mut self.encoder, block)?;
            self.encoder.finish()?;
        }
        *stream = E::reset_encoder(&mut self.encoder, Vec::new());
        Ok(())
    }

    fn decode(&mut self, stream: &[u8]) -> Result<()> {
        let mut decoder = self.engine.decoder(stream);
        for block in self.job.blocks() {
            self.decoded.push(self.job.model.decode(&mut decoder, block.len())?);
            decoder.finish()?;
        }
        Ok(())
    }

    fn check(&mut self) -> bool {
        self.job.blocks().eq(take(&mut self.decoded))
    }
}

struct Parallel<'a> {
    job: Job<'a>,
    decoded: Vec<Vec<u8>>,
}

impl Contender for Parallel<'_> {
    fn encode(&mut self, stream: &mut Vec<u8>) -> Result<()> {
        let (model, blocks) = (self.job.model, Vec::from_iter(self.job.blocks()));
        let code = |index: usize, encoder: &mut _| model.encode(encoder, blocks[index]);
        slices::encode(&Preset::default(), blocks.len(), stream, code).map(drop)
    }

    fn decode(&mut self, stream: &[u8]) -> Result<()> {
        let (model, blocks) = (self.job.model, Vec::from_iter(self.job.blocks()));
        let code = |index: usize, decoder: &mut _| model.decode(decoder, blocks[index].len());
        self.decoded = Index::parse(stream)?.decode(&Preset::default(), code)?;
        Ok(())
    }

    fn check(&mut self) -> bool {
        self.job.blocks().eq(take(&mut self.decoded))
    }
}

/// The model of `compress --fast`, on one thread. It codes arrays, so it has no engine.
pub fn fast_image(layout: Layout, raster: &[u8]) -> Entry<'_> {
    let (coder, decoded) = (fast::Coder::default(), vec![0; raster.len()]);
    let stripe_len = fast::stripe_rows(layout) * layout.row_len();
    let lengths = Vec::new();
    (
        "image-fast".into(),
        Box::new(FastImage { layout, raster, stripe_len, coder, lengths, decoded }),
    )
}

struct FastImage<'a> {
    layout: Layout,
    raster: &'a [u8],
    stripe_len: usize,
    coder: fast::Coder,
    /// Of the coded stripes.
    lengths: Vec<usize>,
    decoded: Vec<u8>,
}

impl Contender for FastImage<'_> {
    fn encode(&mut self, stream: &mut Vec<u8>) -> Result<()> {
        self.lengths.clear();
        for stripe in self.raster.chunks(self.stripe_len) {
            let start = stream.len();
            self.coder.encode(self.layout, stripe, stream)?;
            self.lengths.push(stream.len() - start);
        }
        Ok(())
    }

    fn decode(&mut self, mut stream: &[u8]) -> Result<()> {
        for (stripe, &length) in self.decoded.chunks_mut(self.stripe_len).zip(&self.lengths) {
            self.coder.decode(self.layout, &stream[..length], stripe)?;
            stream = &stream[length..];
        }
        Ok(())
    }

    fn check(&mut self) -> bool {
        let is_right = self.decoded == self.raster;
        self.decoded.iter_mut().for_each(|byte| *byte = !*byte);
        is_right
    }
}

/// Counts bins, and keeps the first [`MAX_KNOWN`] with their probabilities.
#[derive(Default)]
struct Collector {
    bins: usize,
    current: (Vec<Probability>, Vec<bool>),
    segments: Known,
}

impl BinEncoder for Collector {
    fn encode(&mut self, context: &mut Context, bin: bool) {
        self.encode_with(context.probability(), bin);
        context.update(bin);
    }

    fn encode_with(&mut self, probability: Probability, bin: bool) {
        self.bins += 1;
        if self.bins <= MAX_KNOWN {
            self.current.extend([(probability, bin)]);
        }
    }

    fn encode_bypass(&mut self, bin: bool) {
        self.encode_with(Probability::HALF, bin);
    }

    fn encode_terminate(&mut self, bin: bool) {
        self.encode_with(Probability::new(0), bin);
    }

    fn finish(&mut self) -> Result<usize> {
        self.segments.push(take(&mut self.current));
        Ok(0)
    }
}
