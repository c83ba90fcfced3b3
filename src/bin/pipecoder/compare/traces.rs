//! The ways to code a trace. The benchmarks use them too.

use super::race::{Contender, Entry};
use pipecoder::baseline::MultiplicationFree;
use pipecoder::io::Output;
use pipecoder::mcoder::MCoder;
use pipecoder::pipe::{Decoder, Encoder, Kernel, Preset};
use pipecoder::slices::{self, Index};
use pipecoder::trace::{Player, Trace};
use pipecoder::{BinDecoder, BinEncoder, Engine, Probability, Result};
use std::mem::take;
use std::sync::{Mutex, PoisonError};

/// The rows of `pipecoder compare`.
pub fn entries(trace: &Trace, threads: usize, kernel: Kernel) -> Result<Vec<Entry<'_>>> {
    Ok(vec![
        per_bin("m", trace, MCoder),
        per_bin("pipe-default", trace, Preset::default()),
        per_bin("pipe-compact", trace, Preset::compact()),
        per_bin("pipe-fast", trace, Preset::fast()),
        workers("pipe-workers", trace, Preset::default(), threads)?,
        ("pipe-slices".into(), Box::new(Slices::new(trace))),
        batch("pipe-batch", known_probabilities(trace), Preset::fast(), kernel),
        per_bin("mul-free", trace, MultiplicationFree),
    ])
}

/// Whether `decoded` is `expected`. It leaves every bin wrong.
pub fn check_and_spoil(decoded: &mut [bool], expected: impl Iterator<Item = bool>) -> bool {
    let pairs = decoded.iter_mut().zip(expected);
    pairs.fold(true, |all, (decoded, bin)| all & (std::mem::replace(decoded, !bin) == bin))
}

struct PerBin<'a, E: Engine> {
    trace: &'a Trace,
    encoder: E::Encoder<Vec<u8>>,
    engine: E,
    decoded: Vec<bool>,
}

/// One thread, and one call for each bin.
pub fn per_bin<'a>(name: &str, trace: &'a Trace, engine: impl Engine + 'a) -> Entry<'a> {
    let (encoder, decoded) = (engine.encoder(Vec::new()), vec![false; trace.bin_count()]);
    (name.into(), Box::new(PerBin { trace, encoder, engine, decoded }))
}

impl<E: Engine> Contender for PerBin<'_, E> {
    fn encode(&mut self, stream: &mut Vec<u8>) -> Result<()> {
        E::reset_encoder(&mut self.encoder, take(stream));
        self.trace.encode(&mut self.encoder)?;
        *stream = E::reset_encoder(&mut self.encoder, Vec::new());
        Ok(())
    }

    fn decode(&mut self, stream: &[u8]) -> Result<()> {
        self.trace.decode(&mut self.engine.decoder(stream), &mut self.decoded).map(drop)
    }

    fn check(&mut self) -> bool {
        check_and_spoil(&mut self.decoded, self.trace.bins())
    }
}

struct Workers<'a> {
    inner: PerBin<'a, Preset>,
    threads: usize,
}

pub fn workers<'a>(
    name: &str,
    trace: &'a Trace,
    preset: Preset,
    threads: usize,
) -> Result<Entry<'a>> {
    let encoder = Encoder::with_threads(Vec::new(), &preset, threads)?;
    let inner = PerBin { trace, encoder, engine: preset, decoded: vec![false; trace.bin_count()] };
    Ok((name.into(), Box::new(Workers { inner, threads })))
}

/// Codes every segment without waiting for the workers in between.
pub fn encode_overlapped(trace: &Trace, encoder: &mut Encoder<impl Output>) -> Result<()> {
    let mut player = Player::new();
    for segment in trace.segments() {
        player.encode(segment, encoder);
        encoder.finish_later();
    }
    while encoder.wait()?.is_some() {}
    Ok(())
}

impl Contender for Workers<'_> {
    fn encode(&mut self, stream: &mut Vec<u8>) -> Result<()> {
        *self.inner.encoder.output_mut() = take(stream);
        encode_overlapped(self.inner.trace, &mut self.inner.encoder)?;
        *stream = take(self.inner.encoder.output_mut());
        Ok(())
    }

    fn decode(&mut self, stream: &[u8]) -> Result<()> {
        let mut decoder = Decoder::with_threads(stream, &self.inner.engine, self.threads)?;
        self.inner.trace.decode(&mut decoder, &mut self.inner.decoded).map(drop)
    }

    fn check(&mut self) -> bool {
        self.inner.check()
    }
}

struct Slices<'a> {
    trace: &'a Trace,
    decoded: Vec<Mutex<Vec<bool>>>,
}

impl<'a> Slices<'a> {
    fn new(trace: &'a Trace) -> Self {
        let decoded = trace.segments().iter().map(|segment| vec![false; segment.events().len()]);
        Self { trace, decoded: decoded.map(Mutex::new).collect() }
    }
}

impl Contender for Slices<'_> {
    fn encode(&mut self, stream: &mut Vec<u8>) -> Result<()> {
        let segments = self.trace.segments();
        slices::encode(&Preset::default(), segments.len(), stream, |index, encoder| {
            Player::new().encode(&segments[index], encoder);
            Ok(())
        })
        .map(drop)
    }

    fn decode(&mut self, stream: &[u8]) -> Result<()> {
        Index::parse(stream)?
            .decode(&Preset::default(), |index, decoder| {
                let mut bins = self.decoded[index].lock().unwrap_or_else(PoisonError::into_inner);
                Player::new().decode(&self.trace.segments()[index], decoder, &mut bins);
                Ok(())
            })
            .map(drop)
    }

    fn check(&mut self) -> bool {
        let mut pairs = self.decoded.iter_mut().zip(self.trace.segments());
        pairs.all(|(bins, segment)| {
            bins.get_mut().is_ok_and(|bins| check_and_spoil(bins, segment.bins()))
        })
    }
}

/// By segment: each bin's probability, and its value.
pub type Known = Vec<(Vec<Probability>, Vec<bool>)>;

pub fn known_probabilities(trace: &Trace) -> Known {
    let segments = trace.segments().iter();
    segments.map(|segment| (segment.probabilities().collect(), segment.bins().collect())).collect()
}

struct Batch {
    segments: Known,
    preset: Preset,
    kernel: Kernel,
    encoder: Encoder<Vec<u8>>,
    decoded: Vec<Vec<bool>>,
}

/// One thread, and one call for each segment.
pub fn batch(name: &str, segments: Known, preset: Preset, kernel: Kernel) -> Entry<'static> {
    let mut encoder = Encoder::new(Vec::new(), &preset);
    encoder.set_kernel(kernel);
    let decoded = segments.iter().map(|(_, bins)| vec![false; bins.len()]).collect();
    (name.into(), Box::new(Batch { segments, preset, kernel, encoder, decoded }))
}

impl Contender for Batch {
    fn encode(&mut self, stream: &mut Vec<u8>) -> Result<()> {
        *self.encoder.output_mut() = take(stream);
        for (probabilities, bins) in &self.segments {
            self.encoder.encode_batch(probabilities, bins);
            self.encoder.finish()?;
        }
        *stream = take(self.encoder.output_mut());
        Ok(())
    }

    fn decode(&mut self, stream: &[u8]) -> Result<()> {
        let mut decoder = Decoder::new(stream, &self.preset);
        decoder.set_kernel(self.kernel);
        for ((probabilities, _), bins) in self.segments.iter().zip(&mut self.decoded) {
            decoder.decode_batch(probabilities, bins);
            decoder.finish()?;
        }
        Ok(())
    }

    fn check(&mut self) -> bool {
        let mut pairs = self.decoded.iter_mut().zip(&self.segments);
        pairs.all(|(decoded, (_, bins))| check_and_spoil(decoded, bins.iter().copied()))
    }
}
