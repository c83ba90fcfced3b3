//! The input to training: how many MPS and LPS a source codes in each context state.

use crate::engine::check_bypass_count;
use crate::{BinEncoder, Context, Probability, Result};

/// The bins of one source, counted by state and symbol.
///
/// It is a [`BinEncoder`] that writes nothing, so a codec fills it by running as it always does. A
/// bin with an explicit probability counts for the nearest state.
///
/// ```
/// use pipecoder::trace::StateCounts;
/// use pipecoder::{BinEncoder, Context};
///
/// let (mut counts, mut context) = (StateCounts::default(), Context::default());
/// counts.encode(&mut context, false);
/// counts.encode(&mut context, true);
/// counts.finish()?;
/// assert_eq!((counts.states[0], counts.states[1], counts.segments), ([1, 0], [0, 1], 1));
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StateCounts {
    /// For each state, the number of MPS and of LPS.
    pub states: [[u64; 2]; Context::STATES],
    /// The number of terminate bins of value 0 and of value 1.
    pub terminate: [u64; 2],
    /// The number of bypass bins.
    pub bypass: u64,
    /// The number of segments.
    pub segments: u64,
}

impl Default for StateCounts {
    fn default() -> Self {
        Self { states: [[0; 2]; Context::STATES], terminate: [0; 2], bypass: 0, segments: 0 }
    }
}

impl BinEncoder for StateCounts {
    fn encode(&mut self, context: &mut Context, bin: bool) {
        self.states[usize::from(context.state())][usize::from(bin != context.mps())] += 1;
        context.update(bin);
    }

    fn encode_with(&mut self, probability: Probability, bin: bool) {
        self.encode(&mut Context::from_probability(probability), bin);
    }

    fn encode_bypass(&mut self, _: bool) {
        self.bypass += 1;
    }

    fn encode_bypass_bits(&mut self, _: u32, count: u32) {
        check_bypass_count(count);
        self.bypass += u64::from(count);
    }

    fn encode_terminate(&mut self, bin: bool) {
        self.terminate[usize::from(bin)] += 1;
    }

    /// Counts a segment, whose length is 0 bytes.
    fn finish(&mut self) -> Result<usize> {
        self.segments += 1;
        Ok(0)
    }
}
