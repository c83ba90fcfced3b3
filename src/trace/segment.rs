//! A trace and its segments in memory.

use super::{Event, EventKind};
use crate::error::error;
use crate::limits::MAX_SEGMENTS;
use crate::{Context, Probability, Result};
use alloc::vec::Vec;

/// The bins of one independently decodable stream, and the contexts that they start from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Segment {
    pub(super) contexts: Vec<Context>,
    pub(super) events: Vec<Event>,
    pub(super) reference: Vec<u8>,
}

impl Segment {
    /// Fails if an event names a context that is not there, or unless the last event, and no
    /// other, is a terminate bin of value 1. `reference` may be empty.
    pub fn new(contexts: Vec<Context>, events: Vec<Event>, reference: Vec<u8>) -> Result<Self> {
        if contexts.len() > Event::MAX_CONTEXTS {
            let (count, most) = (contexts.len(), Event::MAX_CONTEXTS);
            return Err(error!(
                LimitExceeded,
                "a segment has {count} contexts; the most is {most}"
            ));
        }
        if u32::try_from(events.len().max(reference.len())).is_err() {
            return Err(error!(LimitExceeded, "a segment has 2^32 or more bins or bytes"));
        }
        let Some(body) = events.strip_suffix(&[Event::terminate(true)]) else {
            return Err(error!(Corrupt, "a segment does not end in a terminate bin of value 1"));
        };
        for (at, event) in body.iter().enumerate() {
            match event.kind() {
                EventKind::Context(index) if usize::from(index) >= contexts.len() => {
                    let count = contexts.len();
                    return Err(error!(Corrupt, "bin {at} uses context {index} of {count}"));
                }
                EventKind::Terminate if event.bin() => {
                    return Err(error!(Corrupt, "bin {at} terminates its segment early"));
                }
                _ => {}
            }
        }
        Ok(Self { contexts, events, reference })
    }

    /// The contexts before the first bin.
    pub fn contexts(&self) -> &[Context] {
        &self.contexts
    }

    /// The bins, in coding order.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// The bytes that the original stream spent on this segment. Empty if they are not known.
    pub fn reference(&self) -> &[u8] {
        &self.reference
    }

    /// The values of the bins.
    pub fn bins(&self) -> impl ExactSizeIterator<Item = bool> {
        self.events.iter().map(|event| event.bin())
    }

    /// Each event with the state that its context, if it has one, was in before the bin.
    pub fn states(&self) -> impl ExactSizeIterator<Item = (Event, Option<Context>)> {
        let mut contexts = self.contexts.clone();
        self.events.iter().map(move |&event| {
            let context = contexts.get_mut(usize::from(event.id()));
            let before = context.as_deref().copied();
            if let Some(context) = context {
                context.update(event.bin());
            }
            (event, before)
        })
    }

    /// Each bin's probability, for the batch calls: its context's nominal one, a half for a bypass
    /// bin, and the least there is for a terminate bin.
    pub fn probabilities(&self) -> impl ExactSizeIterator<Item = Probability> {
        self.states().map(|(event, context)| match context {
            Some(context) => context.probability(),
            None if event.kind() == EventKind::Bypass => Probability::HALF,
            None => Probability::new(0),
        })
    }

    /// The same contexts and kinds of bin with other values, and no reference bytes. Fails if the
    /// count differs or the terminate bins break the rule of [`new`](Self::new).
    pub fn with_bins(&self, bins: &[bool]) -> Result<Self> {
        if bins.len() != self.events.len() {
            return Err(error!(
                InvalidValue,
                "{} bins for {} events",
                bins.len(),
                self.events.len()
            ));
        }
        let events = self.events.iter().zip(bins).map(|(event, &bin)| event.with_bin(bin));
        Self::new(self.contexts.clone(), events.collect(), Vec::new())
    }
}

/// A list of [`Segment`]s. The [module](super) describes its file format.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Trace {
    pub(super) segments: Vec<Segment>,
}

impl Trace {
    /// Fails if there are more than [`MAX_SEGMENTS`].
    pub fn new(segments: Vec<Segment>) -> Result<Self> {
        check_segment_count(segments.len())?;
        Ok(Self { segments })
    }

    /// The segments, in coding order.
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// The number of bins in all segments.
    pub fn bin_count(&self) -> usize {
        self.segments.iter().map(|segment| segment.events.len()).sum()
    }

    /// The values of the bins of all segments.
    pub fn bins(&self) -> impl Iterator<Item = bool> {
        self.segments.iter().flat_map(Segment::bins)
    }
}

pub(super) fn check_segment_count(count: usize) -> Result<()> {
    if count > MAX_SEGMENTS {
        return Err(error!(LimitExceeded, "{count} segments; a trace has at most {MAX_SEGMENTS}"));
    }
    Ok(())
}
