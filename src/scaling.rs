//! Trading size for speed by adapting contexts less often (Kirchhoffer 2016, section 6.3).
//!
//! A context that adapts after each bin makes the next one wait. If the contexts stand still for a
//! period, all of its probabilities are known beforehand, and its bins can go through the batch
//! calls. That needs data whose context indices are known before its bins are.
//!
//! [`array`](crate::array) supersedes this module: its adaptive model does the same for whole
//! integers. This one stays for the programs and bitstreams that use it.
//!
//! ```
//! use pipecoder::pipe::{Decoder, Encoder, Preset};
//! use pipecoder::scaling::{Adaptation, Model};
//! use pipecoder::{BinEncoder, Context};
//!
//! let model = Model::new(&[Context::default(); 2], Adaptation::reduced(256, 4)?);
//! let (indices, bins) = ([0, 1, 1, 0], [true, false, false, true]);
//! let mut encoder = Encoder::new(Vec::new(), &Preset::fast());
//! model.clone().encode(&mut encoder, &indices, &bins);
//! encoder.finish()?;
//!
//! let (mut decoder, mut decoded) = (Decoder::new(&encoder.output()[..], &Preset::fast()), [false; 4]);
//! model.clone().decode(&mut decoder, &indices, &mut decoded);
//! assert_eq!(decoded, bins);
//! # Ok::<(), pipecoder::Error>(())
//! ```

use crate::engine::check_batch_lengths;
use crate::error::error;
use crate::{BinDecoder, BinEncoder, Context, Probability, Result};
use alloc::vec::Vec;

/// The most bins in one batch, so that their probabilities stay in the cache.
const BATCH: usize = 4096;

/// How often contexts adapt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Adaptation(Pace);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Pace {
    EveryBin,
    Reduced { period: usize, stride: usize },
    Never,
}

impl Adaptation {
    /// After every bin, as usual.
    pub const EVERY_BIN: Self = Self(Pace::EveryBin);
    /// Never: the contexts keep their first states.
    pub const NEVER: Self = Self(Pace::Never);

    /// After each `period` bins, to every `stride`-th of them from the first on. Fails unless
    /// 1 ≤ `stride` ≤ `period`.
    pub fn reduced(period: u16, stride: u16) -> Result<Self> {
        if !(1..=period).contains(&stride) {
            return Err(error!(InvalidSettings, "a stride is from 1 to the period, {period}"));
        }
        Ok(Self(Pace::Reduced { period: period.into(), stride: stride.into() }))
    }
}

/// Contexts with an [`Adaptation`]. The bytes do not depend on how the bins are split into calls.
#[derive(Clone, Debug)]
pub struct Model {
    pace: Pace,
    contexts: Vec<Context>,
    /// Those of the contexts at the start of the period, then the fixed ones.
    probabilities: Vec<Probability>,
    /// The bins of this period so far, and those of them that the contexts will adapt to.
    elapsed: usize,
    samples: Vec<(u16, bool)>,
    batch: Vec<Probability>,
}

impl Model {
    /// A model that starts from a copy of `contexts`.
    pub fn new(contexts: &[Context], adaptation: Adaptation) -> Self {
        let probabilities = contexts.iter().map(|context| context.probability()).collect();
        let (pace, contexts, samples, batch) =
            (adaptation.0, contexts.into(), Vec::new(), Vec::new());
        Self { pace, contexts, probabilities, elapsed: 0, samples, batch }
    }

    /// Adds a probability that never adapts, such as a half for signs, under the next free index.
    #[must_use]
    pub fn with_fixed(mut self, probability: Probability) -> Self {
        self.probabilities.push(probability);
        self
    }

    /// The contexts as they stand.
    pub fn contexts(&self) -> &[Context] {
        &self.contexts
    }

    /// Codes each bin with the context of its index.
    ///
    /// # Panics
    /// If the slices differ in length, or an index is out of range.
    pub fn encode(&mut self, encoder: &mut impl BinEncoder, indices: &[u16], bins: &[bool]) {
        check_batch_lengths(indices.len(), bins.len());
        if self.pace == Pace::EveryBin {
            for (index, &bin) in indices.iter().map(|&index| usize::from(index)).zip(bins) {
                match self.contexts.get_mut(index) {
                    Some(context) => encoder.encode(context, bin),
                    None => encoder.encode_with(self.probabilities[index], bin),
                }
            }
            return;
        }
        let mut start = 0;
        while start < bins.len() {
            let end = start + self.gather(&indices[start..]);
            encoder.encode_batch(&self.batch, &bins[start..end]);
            self.learn(&indices[start..end], &bins[start..end]);
            start = end;
        }
    }

    /// The mirror of [`encode`](Self::encode), with the same panics.
    pub fn decode(&mut self, decoder: &mut impl BinDecoder, indices: &[u16], bins: &mut [bool]) {
        check_batch_lengths(indices.len(), bins.len());
        if self.pace == Pace::EveryBin {
            for (index, bin) in indices.iter().map(|&index| usize::from(index)).zip(bins) {
                *bin = match self.contexts.get_mut(index) {
                    Some(context) => decoder.decode(context),
                    None => decoder.decode_with(self.probabilities[index]),
                };
            }
            return;
        }
        let mut start = 0;
        while start < bins.len() {
            let end = start + self.gather(&indices[start..]);
            decoder.decode_batch(&self.batch, &mut bins[start..end]);
            self.learn(&indices[start..end], &bins[start..end]);
            start = end;
        }
    }

    /// Looks up the probabilities of the next batch, and returns its length.
    fn gather(&mut self, indices: &[u16]) -> usize {
        let room = match self.pace {
            Pace::Reduced { period, .. } => BATCH.min(period - self.elapsed),
            _ => BATCH,
        };
        let (indices, probabilities) =
            (&indices[..room.min(indices.len())], &self.probabilities[..]);
        self.batch.clear();
        self.batch.extend(indices.iter().map(|&index| probabilities[usize::from(index)]));
        indices.len()
    }

    fn learn(&mut self, indices: &[u16], bins: &[bool]) {
        let Pace::Reduced { period, stride } = self.pace else { return };
        let places =
            (self.elapsed.next_multiple_of(stride) - self.elapsed..bins.len()).step_by(stride);
        self.samples.extend(places.map(|place| (indices[place], bins[place])));
        self.elapsed = (self.elapsed + bins.len()) % period;
        if self.elapsed > 0 {
            return;
        }
        // Samples of fixed probabilities are sorted out without a branch, which would mispredict.
        let mut kept = 0;
        for place in 0..self.samples.len() {
            let sample = self.samples[place];
            self.samples[kept] = sample;
            kept += usize::from(usize::from(sample.0) < self.contexts.len());
        }
        for &(index, bin) in &self.samples[..kept] {
            let context = &mut self.contexts[usize::from(index)];
            context.update(bin);
            self.probabilities[usize::from(index)] = context.probability();
        }
        self.samples.clear();
    }
}
