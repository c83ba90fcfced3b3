//! An encoder that records its calls, to replay them into another encoder or to save them as a
//! trace. Contexts belong to the caller and have no numbers, so it tells them apart by their
//! addresses.

use super::{Event, Segment, Trace};
use crate::{BinEncoder, Context, Probability, Result};
use alloc::{collections::BTreeMap, vec, vec::Vec};

/// How a bin is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Model {
    /// A context before the bin, and its address, which is all that tells contexts apart.
    Context(Context, usize),
    Explicit(Probability),
    Bypass,
    Terminate,
    /// No bin, but a call of `finish`.
    End,
}

impl Model {
    pub fn of(context: &Context) -> Self {
        Self::Context(*context, core::ptr::from_ref(context).addr())
    }
}

/// An encoder that keeps its bins, to code them later or to save them as a trace.
///
/// ```
/// use pipecoder::trace::Recorder;
/// use pipecoder::{BinEncoder, Context, mcoder};
///
/// let (mut recorder, mut context) = (Recorder::new(), Context::default());
/// recorder.encode(&mut context, true);
/// recorder.finish()?;
/// assert_eq!(recorder.replay(&mut mcoder::Encoder::new(Vec::new()))?, 2);
/// assert_eq!(recorder.to_trace()?.segments()[0].contexts(), [Context::default()]);
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Recorder {
    pub(super) calls: Vec<(Model, bool)>,
}

impl Recorder {
    /// A recorder with no bins.
    pub fn new() -> Self {
        Self::default()
    }

    /// Forgets the bins, and keeps their memory.
    pub fn clear(&mut self) {
        self.calls.clear();
    }

    /// Repeats every call on `encoder`, `finish` included, with contexts in the states that they
    /// had. It returns the bytes of the segments that it finished.
    pub fn replay(&self, encoder: &mut impl BinEncoder) -> Result<usize> {
        let mut bytes = 0;
        for &(model, bin) in &self.calls {
            match model {
                Model::Context(mut context, _) => encoder.encode(&mut context, bin),
                Model::Explicit(probability) => encoder.encode_with(probability, bin),
                Model::Bypass => encoder.encode_bypass(bin),
                Model::Terminate => encoder.encode_terminate(bin),
                Model::End => bytes = encoder.finish()?.saturating_add(bytes),
            }
        }
        Ok(bytes)
    }

    /// The bins as a trace. A segment ends at each `finish` and each terminate bin of value 1, and
    /// gains such a bin if it lacks one.
    ///
    /// A trace has no explicit probabilities, so such a bin borrows a spare context in the nearest
    /// state. Fails if a segment needs more than [`Event::MAX_CONTEXTS`].
    pub fn to_trace(&self) -> Result<Trace> {
        let (mut segments, mut draft, mut just_terminated) = (Vec::new(), Draft::new(), false);
        for &(model, bin) in &self.calls {
            match (model, bin) {
                (Model::Context(context, address), _) => draft.push(context, Some(address), bin)?,
                (Model::Explicit(odds), _) => {
                    draft.push(Context::from_probability(odds), None, bin)?
                }
                (Model::Bypass, _) => draft.events.push(Event::bypass(bin)),
                (Model::Terminate, false) => draft.events.push(Event::terminate(false)),
                (Model::End, _) if just_terminated => {}
                _ => segments.push(core::mem::replace(&mut draft, Draft::new()).finish()?),
            }
            just_terminated = (model, bin) == (Model::Terminate, true);
        }
        if !draft.events.is_empty() {
            segments.push(draft.finish()?);
        }
        Trace::new(segments)
    }
}

/// A segment in the making.
struct Draft {
    first: Vec<Context>,
    current: Vec<Context>,
    events: Vec<Event>,
    by_address: BTreeMap<usize, usize>,
    /// By context byte: the contexts in that state that no address has.
    spare: Vec<Vec<usize>>,
}

impl Draft {
    fn new() -> Self {
        let (first, current, events, by_address) = Default::default();
        Self { first, current, events, by_address, spare: vec![Vec::new(); 2 * Context::STATES] }
    }

    fn push(&mut self, context: Context, address: Option<usize>, bin: bool) -> Result<()> {
        let index = match address.and_then(|address| self.by_address.get(&address)) {
            Some(&index) if self.current[index] == context => index,
            // The caller has overwritten it, as with a snapshot.
            Some(&stale) => {
                self.release(stale);
                self.claim(context)
            }
            None => self.claim(context),
        };
        self.events.push(Event::context(index, bin)?);
        self.current[index].update(bin);
        match address {
            Some(address) => drop(self.by_address.insert(address, index)),
            None => self.release(index),
        }
        Ok(())
    }

    fn claim(&mut self, context: Context) -> usize {
        self.spare[usize::from(context.to_byte())].pop().unwrap_or_else(|| {
            self.first.push(context);
            self.current.push(context);
            self.first.len() - 1
        })
    }

    fn release(&mut self, index: usize) {
        self.spare[usize::from(self.current[index].to_byte())].push(index);
    }

    fn finish(mut self) -> Result<Segment> {
        self.events.push(Event::terminate(true));
        Segment::new(self.first, self.events, Vec::new())
    }
}

impl BinEncoder for Recorder {
    #[inline]
    fn encode(&mut self, context: &mut Context, bin: bool) {
        self.calls.push((Model::of(context), bin));
        context.update(bin);
    }

    #[inline]
    fn encode_with(&mut self, probability: Probability, bin: bool) {
        self.calls.push((Model::Explicit(probability), bin));
    }

    #[inline]
    fn encode_bypass(&mut self, bin: bool) {
        self.calls.push((Model::Bypass, bin));
    }

    #[inline]
    fn encode_terminate(&mut self, bin: bool) {
        self.calls.push((Model::Terminate, bin));
    }

    /// Notes the end of a segment, whose length is 0 bytes.
    fn finish(&mut self) -> Result<usize> {
        self.calls.push((Model::End, false));
        Ok(0)
    }
}
