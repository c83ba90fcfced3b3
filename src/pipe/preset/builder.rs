//! Makes a preset from its parts: checks them against the limits, puts the identity code first, and
//! builds the look-up tables. Built-in presets and preset files come through here too.

use super::{CodeSet, Preset};
use crate::error::error;
use crate::limits::{MAX_CODERS, MAX_PRESET_BINS, MAX_PRESET_NAME};
use crate::mux::{Coder, Mux};
use crate::pipe::allocator::Allocator;
use crate::pipe::batch::Intervals;
use crate::v2v::Code;
use crate::{Context, Probability, Result};
use alloc::{string::String, sync::Arc, vec::Vec};

/// Makes a [`Preset`] of your own.
///
/// ```
/// use pipecoder::pipe::{Mux, Preset};
/// use pipecoder::v2v::Code;
///
/// let codes = vec![Code::identity(), Code::unary_to_rice(3)?];
/// let states = std::array::from_fn(|state| u8::from(state >= 20));
/// let preset = Preset::builder("two", codes, states).mux(Mux::partitioned()).build()?;
/// assert_eq!(preset.name(), "two");
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct PresetBuilder {
    name: String,
    codes: Vec<Code>,
    states: [u8; Context::STATES],
    intervals: Option<Vec<(u16, u8)>>,
    mux: Mux,
}

impl PresetBuilder {
    pub(super) fn new(name: &str, codes: Vec<Code>, states: [u8; Context::STATES]) -> Self {
        Self { name: name.into(), codes, states, intervals: None, mux: Mux::chunked() }
    }

    /// Maps explicit probabilities to codes. Each pair is an interval's lowest LPS probability, in
    /// units of 2^-16 and rising from 0, and the index of its code. Bounds are rounded to 248
    /// levels. Without this, a probability goes with the nearest state.
    pub fn intervals(self, intervals: Vec<(u16, u8)>) -> Self {
        Self { intervals: Some(intervals), ..self }
    }

    /// Sets the multiplexer, which is otherwise [`Mux::chunked`].
    pub fn mux(self, mux: Mux) -> Self {
        Self { mux, ..self }
    }

    /// Checks everything and builds the tables. The identity code is moved to the front, or added
    /// there, and the indices follow.
    pub fn build(self) -> Result<Preset> {
        let levels = self.levels()?;
        let Self { name, mut codes, states, mux, .. } = self;
        if name.len() > MAX_PRESET_NAME {
            return Err(error!(
                LimitExceeded,
                "a preset's name has at most {MAX_PRESET_NAME} bytes"
            ));
        }
        let named = self.intervals.iter().flatten().map(|(_, coder)| coder);
        if let Some(index) = states.iter().chain(named).find(|&&i| usize::from(i) >= codes.len()) {
            let count = codes.len();
            return Err(error!(InvalidSettings, "code {index} is used, of {count} counted from 0"));
        }
        let identity = Code::identity();
        let place = codes.iter().position(|code| *code == identity).unwrap_or_else(|| {
            codes.push(identity);
            codes.len() - 1
        });
        let words = codes.iter().flat_map(Code::words);
        check_size(codes.len(), words.map(|word| word.source().len() as u64).sum())?;
        codes[..=place].rotate_right(1);
        let moved = |index: u8| {
            if index == place as u8 { 0 } else { index + u8::from(index < place as u8) }
        };
        let allocator = Allocator::new(&states.map(moved), levels.map(moved));
        let (coders, intervals) =
            (codes.iter().map(Coder::new).collect(), Intervals::new(&allocator));
        let set = Arc::new(CodeSet { name, codes, coders, allocator, intervals });
        Preset { set, mux }.with_mux(mux)
    }

    fn levels(&self) -> Result<[u8; 256]> {
        let middle =
            |level: usize| Probability::lps_of_level(level.min(Probability::LEVELS - 1) as u8);
        let Some(intervals) = &self.intervals else {
            let nearest = |level| Context::from_probability(Probability::new(middle(level)));
            return Ok(core::array::from_fn(|level| {
                self.states[usize::from(nearest(level).state())]
            }));
        };
        let rises = intervals.is_sorted_by(|a, b| a.0 < b.0);
        if !matches!(intervals[..], [(0, _), ..] if rises && intervals[intervals.len() - 1].0 < 1 << 15)
        {
            return Err(error!(InvalidSettings, "intervals must rise from 0 and stay below 32768"));
        }
        Ok(core::array::from_fn(|level| {
            intervals[intervals.partition_point(|&(lowest, _)| lowest <= middle(level)) - 1].1
        }))
    }
}

/// Checks the number of codes, and of the bins in all their source words.
pub(super) fn check_size(codes: usize, bins: u64) -> Result<()> {
    if codes > MAX_CODERS {
        return Err(error!(
            LimitExceeded,
            "a preset has {codes} codes; the limit is {MAX_CODERS} with the identity code"
        ));
    }
    if bins > MAX_PRESET_BINS {
        return Err(error!(
            LimitExceeded,
            "a preset's source words have {bins} bins; the limit is {MAX_PRESET_BINS}"
        ));
    }
    Ok(())
}
