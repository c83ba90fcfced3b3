//! The loops that feed a trace to an engine, one call for each bin.

use super::event::BYPASS_ID;
use super::{Event, Segment, Trace};
use crate::{BinDecoder, BinEncoder, Context, Result};
use alloc::vec::Vec;

/// Replays segments, one call for each bin. It keeps its working copy of the contexts, so it
/// allocates only for its first segment.
#[derive(Clone, Debug, Default)]
pub struct Player {
    contexts: Vec<Context>,
}

impl Player {
    /// A player that has not allocated yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Codes the bins of `segment`. Ending it is left to the caller.
    pub fn encode(&mut self, segment: &Segment, encoder: &mut impl BinEncoder) {
        self.contexts.clone_from(&segment.contexts);
        encode_events(&segment.events, &mut self.contexts, encoder);
    }

    /// Decodes the bins of `segment` without looking at their recorded values. Ending it is left
    /// to the caller.
    ///
    /// # Panics
    /// Unless `bins` has one place for each event.
    pub fn decode(&mut self, segment: &Segment, decoder: &mut impl BinDecoder, bins: &mut [bool]) {
        assert_eq!(bins.len(), segment.events.len(), "each event needs a place for its bin");
        self.contexts.clone_from(&segment.contexts);
        decode_events(&segment.events, &mut self.contexts, decoder, bins);
    }
}

// In both loops the bounds check doubles as the test for a context-coded bin. They stay out of
// line so that every caller times the same code, with arguments known not to alias.
#[inline(never)]
fn encode_events(events: &[Event], contexts: &mut [Context], encoder: &mut impl BinEncoder) {
    for event in events {
        let id = usize::from(event.0) >> 1;
        match contexts.get_mut(id) {
            Some(context) => encoder.encode(context, event.bin()),
            None if id == usize::from(BYPASS_ID) => encoder.encode_bypass(event.bin()),
            None => encoder.encode_terminate(event.bin()),
        }
    }
}

#[inline(never)]
fn decode_events(
    events: &[Event],
    contexts: &mut [Context],
    decoder: &mut impl BinDecoder,
    bins: &mut [bool],
) {
    for (event, bin) in events.iter().zip(bins) {
        let id = usize::from(event.0) >> 1;
        *bin = match contexts.get_mut(id) {
            Some(context) => decoder.decode(context),
            None if id == usize::from(BYPASS_ID) => decoder.decode_bypass(),
            None => decoder.decode_terminate(),
        };
    }
}

impl Trace {
    /// Codes and finishes every segment, and returns the bytes that they took.
    pub fn encode(&self, encoder: &mut impl BinEncoder) -> Result<usize> {
        let mut player = Player::new();
        self.segments.iter().try_fold(0, |bytes, segment| {
            player.encode(segment, encoder);
            Ok(encoder.finish()?.saturating_add(bytes))
        })
    }

    /// Decodes and finishes every segment into `bins`, and returns the bytes that they took.
    ///
    /// # Panics
    /// Unless `bins` has [`bin_count`](Self::bin_count) places.
    pub fn decode(&self, decoder: &mut impl BinDecoder, mut bins: &mut [bool]) -> Result<usize> {
        assert_eq!(bins.len(), self.bin_count(), "each event needs a place for its bin");
        let (mut player, mut bytes) = (Player::new(), 0);
        for segment in &self.segments {
            let (these, later) = bins.split_at_mut(segment.events.len());
            player.decode(segment, decoder, these);
            bytes = decoder.finish()?.saturating_add(bytes);
            bins = later;
        }
        Ok(bytes)
    }
}
