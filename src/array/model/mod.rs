//! Models: what both sides assume about the values of each class.

mod centres;
mod cluster;
mod fit;
mod fixed;
mod given;
mod math;
mod saved;
mod tree;

pub(super) use centres::{Centres, distance_bits};
pub(super) use fixed::FixedModel;

use super::value::{Classes, Value};
use crate::Result;
use crate::limits::MAX_CLASSES;
use alloc::{sync::Arc, vec::Vec};
use core::fmt;
use given::Family;

/// The distribution of the values in each class. Encoder and decoder must use equal models.
///
/// | Kind | Made by | Use it when |
/// |---|---|---|
/// | given | [`gaussian`](Self::gaussian), [`laplace`](Self::laplace), [`two_sided_geometric`](Self::two_sided_geometric), [`from_frequencies`](Self::from_frequencies), [`from_cdfs`](Self::from_cdfs) | both sides know the distributions, as in a learned codec |
/// | fitted | [`fit`](Self::fit), and sent with [`to_bytes`](Self::to_bytes) | the encoder has the whole array |
/// | adaptive | [`adaptive`](Self::adaptive) | the statistics drift, or the arrays come one by one |
///
/// Every value round-trips under every model; an unlikely one just costs more bits. The same
/// parameters give the same model on every platform and in every release. Building one takes up to
/// a few milliseconds, so keep it: a clone shares the tables, and threads may share a model.
#[derive(Clone, PartialEq, Eq)]
pub struct Model(Option<Arc<FixedModel>>);

impl Model {
    fn of(model: FixedModel) -> Self {
        Self(Some(Arc::new(model)))
    }

    /// A class for each scale, whose values are a Gaussian with mean 0 and that standard deviation,
    /// rounded to integers. [`ScaleTable`](super::ScaleTable) turns scales into classes.
    pub fn gaussian(scales: &[f64]) -> Result<Self> {
        Family::Gaussian.model(scales).map(Self::of)
    }

    /// A class for each scale, whose values have a density proportional to exp(−|x| / scale),
    /// rounded to integers.
    pub fn laplace(scales: &[f64]) -> Result<Self> {
        Family::Laplace.model(scales).map(Self::of)
    }

    /// A class for each scale, in which the probability of the integer v is proportional to
    /// exp(−|v| / scale).
    pub fn two_sided_geometric(scales: &[f64]) -> Result<Self> {
        Family::TwoSidedGeometric.model(scales).map(Self::of)
    }

    /// A class for each table, which is its first value and the frequencies of the values from there
    /// on. They need no particular sum, and may be 0.
    ///
    /// ```
    /// use pipecoder::array::Model;
    ///
    /// // Class 0 is mostly 0, between -1 and 1. Class 1 lies between 100 and 103.
    /// let model = Model::from_frequencies(&[(-1, &[1, 30, 1]), (100, &[5, 9, 9, 2])])?;
    /// assert_eq!(model.class_count(), 2);
    /// # Ok::<(), pipecoder::Error>(())
    /// ```
    pub fn from_frequencies(tables: &[(i32, &[u32])]) -> Result<Self> {
        given::from_frequencies(tables).map(Self::of)
    }

    /// From CompressAI's `_quantized_cdf`, `_cdf_length` and `_offset`. `cdfs` has a row for each
    /// class, all equally long, of which the first `lengths[class]` entries count.
    pub fn from_cdfs(cdfs: &[i32], lengths: &[i32], offsets: &[i32]) -> Result<Self> {
        given::from_cdfs(cdfs, lengths, offsets).map(Self::of)
    }

    /// The model for these values, with all classes up to their highest. The decoder needs it too, so
    /// it weighs its own size, typically 100 to 300 bytes, against the bytes that it saves.
    ///
    /// A later release may fit a better model to the same values. Send the model, not the recipe.
    pub fn fit<'a, V: Value>(values: &[V], classes: impl Into<Classes<'a>>) -> Result<Self> {
        let classes = classes.into();
        classes.check_len(values.len())?;
        Ok(Self::of(fit::fit(values, classes)))
    }

    /// The model that needs no parameters: both sides learn each class from the values coded so far.
    ///
    /// What they learn lives in the encoder and the decoder, by class number. It carries over from
    /// array to array within a segment, so give arrays of different kinds different classes. All
    /// classes share one centre; if theirs lie far apart, subtract them first or [`fit`](Self::fit).
    pub fn adaptive() -> Self {
        Self(None)
    }

    /// Whether this is [`adaptive`](Self::adaptive).
    pub fn is_adaptive(&self) -> bool {
        self.0.is_none()
    }

    /// The number of classes. Coding a value of a higher class is an error.
    pub fn class_count(&self) -> usize {
        self.fixed().map_or(MAX_CLASSES, |model| model.class_count)
    }

    /// The model with a checksum, for [`from_bytes`](Self::from_bytes).
    pub fn to_bytes(&self) -> Vec<u8> {
        saved::save(self.fixed())
    }

    /// Loads exactly the bytes that [`to_bytes`](Self::to_bytes) returned.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Ok(Self(saved::load(bytes)?.map(Arc::new)))
    }

    /// The size in bytes of the segment that [`encode`](super::encode) would return.
    ///
    /// It adds up the lengths of the codewords and writes none. So it is exact even where values
    /// come in bursts, which a histogram would miss, and takes most of the time of encoding.
    pub fn cost<'a, V: Value>(&self, values: &[V], classes: impl Into<Classes<'a>>) -> Result<u64> {
        super::encoder::cost(values, classes.into(), self)
    }

    pub(super) fn fixed(&self) -> Option<&FixedModel> {
        self.0.as_deref()
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(model) = self.fixed() else { return f.write_str("Model(adaptive)") };
        write!(f, "Model({} classes, {} shapes)", model.class_count, model.shapes.len())
    }
}
