//! Presets: the V2V codes, which probabilities go to which of them, and the multiplexer. The
//! look-up tables are built once and shared, so a preset is cheap to clone.

mod builder;
mod built_in;
mod definition;
#[cfg(feature = "json")]
mod json;
mod paper;
#[cfg(feature = "json")]
mod text;
#[rustfmt::skip]
mod trained;

pub use builder::PresetBuilder;
pub(crate) use built_in::wide_code;

use super::allocator::Allocator;
use super::batch::Intervals;
use crate::error::error;
use crate::mux::{Coders, Mux, MuxKind};
use crate::v2v::Code;
use crate::{Context, Probability, Result, varint};
use alloc::{string::String, sync::Arc, vec::Vec};
use core::fmt;

struct CodeSet {
    name: String,
    codes: Vec<Code>,
    coders: Coders,
    allocator: Allocator,
    intervals: Intervals,
}

/// All that an encoder and its decoder must agree on. A clone shares the tables.
///
/// | Name | For |
/// |---|---|
/// | `default` | contexts: chunked, balanced |
/// | `compact` | contexts: the smallest output |
/// | `fast` | contexts or batches: the most speed |
/// | `stream` | contexts: as `default`, in bounded memory and delay |
/// | `wide` | explicit probabilities down to 0.001 |
/// | `systematic`, `tmuc`, `s6c6-6`, `s6c6-12` | the published code sets |
///
/// A named preset never changes.
///
/// ```
/// use pipecoder::pipe::{Mux, Preset};
///
/// let preset = Preset::named("systematic")?.with_mux(Mux::interleaved())?;
/// assert_eq!(preset.codes().len(), 8);
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Clone)]
pub struct Preset {
    set: Arc<CodeSet>,
    mux: Mux,
}

impl Preset {
    /// The names of the built-in presets.
    pub fn names() -> impl Iterator<Item = &'static str> {
        built_in::ALL.iter().map(|preset| preset.name())
    }

    /// A built-in preset, by its name in any letter case. With `std`, its tables are built once.
    pub fn named(name: &str) -> Result<Self> {
        let found = built_in::ALL.iter().find(|preset| preset.name().eq_ignore_ascii_case(name));
        found.map(|preset| preset.get()).ok_or_else(|| {
            let known = Self::names().collect::<Vec<_>>().join(", ");
            error!(InvalidSettings, "no preset is named {name:?}; there are {known}")
        })
    }

    /// The preset `compact`.
    pub fn compact() -> Self {
        built_in::COMPACT.get()
    }

    /// The preset `fast`.
    pub fn fast() -> Self {
        built_in::FAST.get()
    }

    /// The preset `wide`.
    pub fn wide() -> Self {
        built_in::WIDE.get()
    }

    /// The preset `stream`: the codes of `default`, with a [ring of bins](Mux::with_bin_ring).
    pub fn stream() -> Self {
        built_in::STREAM.get()
    }

    /// Starts a preset of your own from its codes and each state's index among them.
    pub fn builder(name: &str, codes: Vec<Code>, states: [u8; Context::STATES]) -> PresetBuilder {
        PresetBuilder::new(name, codes, states)
    }

    /// The same codes with another multiplexer. Fails if its settings do not suit them.
    pub fn with_mux(&self, mux: Mux) -> Result<Self> {
        mux.check(self.coders())?;
        Ok(Self { set: self.set.clone(), mux })
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.set.name
    }

    /// Each coder's code. The first is the identity code, which also takes the bypass bins.
    pub fn codes(&self) -> &[Code] {
        &self.set.codes
    }

    /// The multiplexer.
    pub fn mux(&self) -> Mux {
        self.mux
    }

    /// The index of the coder that takes a context's next bin. Terminate bins go with state 62.
    pub fn coder_of(&self, context: Context) -> u8 {
        self.allocator().decode_steps[usize::from(context.to_byte())].coder
    }

    /// The index of the coder that takes a bin of this probability.
    pub fn coder_for(&self, probability: Probability) -> u8 {
        self.allocator().coder_for(probability)
    }

    /// The most bytes that a segment of `bins` bins can take, whatever their kinds and values.
    /// `docs/limits.md` has the proof.
    pub fn max_encoded_len(&self, bins: usize) -> usize {
        let (mux, coders, bins) = (self.mux, self.coders(), bins as u128);
        let height = coders.iter().fold(0, |height, coder| coder.code_height.max(height));
        let held = mux.threshold().max(height) + mux.chunk_bits();
        let bits = match (mux.kind(), mux.ring()) {
            (MuxKind::Chunked, Some(_)) => bins * u128::from(held),
            (_, Some(_)) => bins * u128::from(height),
            _ => {
                let words = self.codes().iter().flat_map(Code::words);
                let all_bins =
                    words.map(|w| bins * w.code().len() as u128 / w.source().len() as u128);
                let checkpoints = mux.bin_ring().map_or(0, |period| bins / u128::from(period));
                let restarts = bins.min(checkpoints * coders.len() as u128);
                let ends = (coders.len() as u128 + restarts) * u128::from(height + held + 8);
                all_bins.max().unwrap_or(0) + ends
            }
        };
        let lengths = usize::from(mux.kind() == MuxKind::Partitioned) * varint::MAX_BYTES;
        let bytes = bits.div_ceil(8) + (lengths * coders.len()) as u128;
        bytes.try_into().unwrap_or(usize::MAX)
    }

    pub(crate) fn coders(&self) -> &Coders {
        &self.set.coders
    }

    pub(super) fn allocator(&self) -> &Allocator {
        &self.set.allocator
    }

    pub(super) fn intervals(&self) -> &Intervals {
        &self.set.intervals
    }
}

/// The preset `default`.
impl Default for Preset {
    fn default() -> Self {
        built_in::DEFAULT.get()
    }
}

/// Equal presets write the same bytes and have the same name.
impl PartialEq for Preset {
    fn eq(&self, other: &Self) -> bool {
        (self.name(), self.mux, self.codes()) == (other.name(), other.mux, other.codes())
            && self.allocator().decode_steps == other.allocator().decode_steps
            && self.intervals() == other.intervals()
    }
}

impl Eq for Preset {}

impl fmt::Debug for Preset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Preset");
        fields.field("name", &self.name()).field("mux", &self.mux).finish_non_exhaustive()
    }
}
