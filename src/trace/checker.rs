//! Finds the first bin at which a decoder's calls differ from its encoder's. One wrong context
//! turns all later bins to garbage, so without this the symptom shows far from the cause.

use super::Recorder;
use super::recorder::Model;
use crate::error::error;
use crate::{BinDecoder, Context, Error, Probability, Result};
use alloc::{collections::BTreeMap, format, string::String};
use core::fmt;

/// The first place at which a decoder differed from its encoder. It prints what each did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatch {
    /// The segment, counted from 0.
    pub segment: usize,
    /// The bin in that segment, counted from 0.
    pub bin: usize,
    cause: String,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "bin {} of segment {}: {}", self.bin, self.segment, self.cause)
    }
}

/// A decoder for debugging, which compares each call with what a [`Recorder`] got from the encoder.
///
/// Kinds of bin, states, probabilities and decoded values must agree. Within a segment, each of the
/// encoder's contexts must also always meet the same one of the decoder's. That catches a wrong
/// context while its state is still right.
///
/// ```
/// use pipecoder::trace::{Checker, Recorder};
/// use pipecoder::{BinDecoder, BinEncoder, Context, mcoder};
///
/// let (mut recorder, mut contexts) = (Recorder::new(), [Context::default(); 2]);
/// [0, 1, 0].iter().for_each(|&index| recorder.encode(&mut contexts[index], false));
/// recorder.finish()?;
/// let mut encoder = mcoder::Encoder::new(Vec::new());
/// recorder.replay(&mut encoder)?;
///
/// let mut decoder = Checker::new(mcoder::Decoder::new(&encoder.output()[..]), &recorder);
/// let mut contexts = [Context::default(); 2];
/// [0, 1, 1].map(|index| decoder.decode(&mut contexts[index]));
/// assert_eq!(decoder.mismatch().map(|mismatch| mismatch.bin), Some(2));
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Debug)]
pub struct Checker<'a, D> {
    decoder: D,
    expected: core::slice::Iter<'a, (Model, bool)>,
    place: (usize, usize),
    /// For the encoder's and the decoder's addresses: the bin that first used each.
    first_uses: Option<[BTreeMap<usize, usize>; 2]>,
    mismatch: Option<(Mismatch, Error)>,
}

impl<'a, D: BinDecoder> Checker<'a, D> {
    /// Wraps `decoder`.
    pub fn new(decoder: D, recorded: &'a Recorder) -> Self {
        let (expected, first_uses) = (recorded.calls.iter(), Some(Default::default()));
        Self { decoder, expected, place: (0, 0), first_uses, mismatch: None }
    }

    /// Compares contexts by state alone, for codecs that move or copy them inside a segment.
    #[must_use]
    pub fn ignoring_identity(self) -> Self {
        Self { first_uses: None, ..self }
    }

    /// The first mismatch. It is also this decoder's error.
    pub fn mismatch(&self) -> Option<&Mismatch> {
        self.mismatch.as_ref().map(|(mismatch, _)| mismatch)
    }

    /// Gives up the decoder.
    pub fn into_inner(self) -> D {
        self.decoder
    }

    fn check(&mut self, model: Model, bin: bool) -> bool {
        if self.mismatch.is_none()
            && let Some(cause) = self.difference(model, bin)
        {
            let mismatch = Mismatch { segment: self.place.0, bin: self.place.1, cause };
            let error = error!(Corrupt, "{mismatch}");
            self.mismatch = Some((mismatch, error));
        }
        self.place.1 = self.place.1.saturating_add(1);
        bin
    }

    fn difference(&mut self, model: Model, bin: bool) -> Option<String> {
        let Some(&(expected, expected_bin)) = self.expected.next() else {
            return Some("the encoder had stopped".into());
        };
        match (expected, model, &mut self.first_uses) {
            (Model::Context(theirs, from), Model::Context(ours, to), uses) if theirs == ours => {
                if let Some([encoder, decoder]) = uses {
                    let now = self.place.1;
                    let (theirs, ours) =
                        (*encoder.entry(from).or_insert(now), *decoder.entry(to).or_insert(now));
                    if theirs != ours {
                        return Some(format!(
                            "the encoder's context was first used at bin {theirs}, the decoder's at {ours}"
                        ));
                    }
                }
            }
            _ if expected == model => {}
            _ => {
                let (theirs, ours) = (describe(expected), describe(model));
                return Some(format!("the encoder had {theirs}, the decoder {ours}"));
            }
        }
        (bin != expected_bin).then(|| "the models agree and the values differ".into())
    }
}

fn describe(model: Model) -> String {
    match model {
        Model::Context(context, _) => {
            format!("a context in state {} with MPS {}", context.state(), u8::from(context.mps()))
        }
        Model::Explicit(probability) => format!("the probability {}/65536", probability.get()),
        Model::Bypass => "a bypass bin".into(),
        Model::Terminate => "a terminate bin".into(),
        Model::End => "the segment's end".into(),
    }
}

impl<D: BinDecoder> BinDecoder for Checker<'_, D> {
    fn decode(&mut self, context: &mut Context) -> bool {
        let (model, bin) = (Model::of(context), self.decoder.decode(context));
        self.check(model, bin)
    }

    fn decode_with(&mut self, probability: Probability) -> bool {
        let bin = self.decoder.decode_with(probability);
        self.check(Model::Explicit(probability), bin)
    }

    fn decode_bypass(&mut self) -> bool {
        let bin = self.decoder.decode_bypass();
        self.check(Model::Bypass, bin)
    }

    fn decode_terminate(&mut self) -> bool {
        let bin = self.decoder.decode_terminate();
        self.check(Model::Terminate, bin)
    }

    fn error(&self) -> Option<&Error> {
        self.mismatch.as_ref().map(|(_, error)| error).or(self.decoder.error())
    }

    fn finish(&mut self) -> Result<usize> {
        self.check(Model::End, false);
        self.place = (self.place.0.saturating_add(1), 0);
        self.first_uses.iter_mut().flatten().for_each(BTreeMap::clear);
        let length = self.decoder.finish();
        self.mismatch.as_ref().map_or(length, |(_, error)| Err(error.clone()))
    }
}
