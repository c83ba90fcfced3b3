//! The ways to code a trace.

use crate::{Job, Outcome};
use pipecoder::mcoder;
use pipecoder::pipe::{Decoder, Encoder, Kernel, Preset};
use pipecoder::trace::Trace;
use pipecoder::{BinDecoder, BinEncoder, Probability};

/// A trace, and for each of its segments the bins and their probabilities.
pub struct Bins {
    trace: Trace,
    segments: Vec<(Vec<Probability>, Vec<bool>)>,
}

impl Bins {
    pub fn new(trace: Trace) -> Self {
        let segments = trace.segments().iter();
        let segments =
            segments.map(|s| (s.probabilities().collect(), s.bins().collect())).collect();
        Self { trace, segments }
    }

    /// The job `m`, or `PRESET` for bin by bin, or `PRESET-batch`.
    pub fn job(&self, name: &str, kernel: Kernel) -> Outcome<Box<dyn Job + '_>> {
        let (preset, is_batch) = name.strip_suffix("-batch").map_or((name, false), |p| (p, true));
        let coder = match preset {
            "m" => Coder::M(mcoder::Encoder::new(Vec::new())),
            _ => {
                let preset = Preset::named(preset)?;
                let mut encoder = Box::new(Encoder::new(Vec::new(), &preset));
                encoder.set_kernel(kernel);
                Coder::Pipe { encoder, preset, kernel, is_batch }
            }
        };
        Ok(Box::new(TraceJob { bins: self, coder, decoded: vec![false; self.trace.bin_count()] }))
    }
}

enum Coder {
    M(mcoder::Encoder<Vec<u8>>),
    Pipe { encoder: Box<Encoder<Vec<u8>>>, preset: Preset, kernel: Kernel, is_batch: bool },
}

struct TraceJob<'a> {
    bins: &'a Bins,
    coder: Coder,
    decoded: Vec<bool>,
}

impl Job for TraceJob<'_> {
    fn items(&self) -> usize {
        self.decoded.len()
    }

    fn encode(&mut self) -> Outcome<()> {
        match &mut self.coder {
            Coder::M(encoder) => {
                encoder.output_mut().clear();
                self.bins.trace.encode(encoder)?;
            }
            Coder::Pipe { encoder, is_batch: false, .. } => {
                encoder.output_mut().clear();
                self.bins.trace.encode(&mut **encoder)?;
            }
            Coder::Pipe { encoder, .. } => {
                encoder.output_mut().clear();
                for (probabilities, bins) in &self.bins.segments {
                    encoder.encode_batch(probabilities, bins);
                    encoder.finish()?;
                }
            }
        }
        Ok(())
    }

    fn decode(&mut self) -> Outcome<()> {
        let (trace, mut decoded) = (&self.bins.trace, &mut self.decoded[..]);
        match &self.coder {
            Coder::M(encoder) => {
                trace.decode(&mut mcoder::Decoder::new(&encoder.output()[..]), decoded)?;
            }
            Coder::Pipe { encoder, preset, kernel, is_batch } => {
                let mut decoder = Decoder::new(&encoder.output()[..], preset);
                decoder.set_kernel(*kernel);
                if !is_batch {
                    return Ok(trace.decode(&mut decoder, decoded).map(drop)?);
                }
                for (probabilities, bins) in &self.bins.segments {
                    let these = decoded.split_off_mut(..bins.len()).ok_or("too few bins")?;
                    decoder.decode_batch(probabilities, these);
                    decoder.finish()?;
                }
            }
        }
        Ok(())
    }

    fn check_and_spoil(&mut self) -> bool {
        let is_right = self.bins.trace.bins().eq(self.decoded.iter().copied());
        self.decoded.iter_mut().for_each(|bin| *bin ^= true);
        is_right
    }
}
