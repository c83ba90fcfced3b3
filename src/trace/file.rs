//! Reading and writing trace files.

use super::segment::check_segment_count;
use super::{Event, EventKind, Segment, Trace};
use crate::error::error;
use crate::{Context, Error, Result};
use alloc::vec::Vec;

const MAGIC: &[u8; 8] = b"BINTRACE";
const VERSION: u32 = 1;

impl Trace {
    /// Whether `bytes` start as a trace file does.
    pub fn is_trace(bytes: &[u8]) -> bool {
        bytes.starts_with(MAGIC)
    }

    /// Reads a trace file. It checks every length against the file's before it allocates.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        parse_segments(bytes, |contexts, events, reference| {
            Segment::new(contexts, events, reference.to_vec())
        })
    }

    /// Reads only what a decoder may know: the contexts and the kinds of bin. Whatever the file
    /// says, each bin but a segment's last is 0, and there are no reference bytes.
    pub fn parse_layout(bytes: &[u8]) -> Result<Self> {
        parse_segments(bytes, |contexts, mut events, _| {
            events.iter_mut().for_each(|event| *event = event.with_bin(false));
            if let Some(last) = events.last_mut() {
                *last = last.with_bin(last.kind() == EventKind::Terminate);
            }
            Segment::new(contexts, events, Vec::new())
        })
    }

    /// The trace as a file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = MAGIC.to_vec();
        bytes.extend(VERSION.to_le_bytes());
        bytes.extend((self.segments.len() as u32).to_le_bytes());
        for Segment { contexts, events, reference } in &self.segments {
            for count in [contexts.len(), events.len(), reference.len()] {
                bytes.extend((count as u32).to_le_bytes());
            }
            bytes.extend(contexts.iter().map(|context| context.to_byte()));
            bytes.extend(events.iter().flat_map(|event| event.0.to_le_bytes()));
            bytes.extend(reference);
        }
        bytes
    }
}

type Assemble = fn(Vec<Context>, Vec<Event>, &[u8]) -> Result<Segment>;

fn parse_segments(bytes: &[u8], assemble: Assemble) -> Result<Trace> {
    let Some(rest) = bytes.strip_prefix(MAGIC) else {
        return Err(error!(Corrupt, "not a bin trace: it does not start with BINTRACE"));
    };
    let mut fields = Fields(rest);
    let version = fields.count()?;
    if version != VERSION as usize {
        return Err(error!(Corrupt, "trace version {version}; only version {VERSION} is known"));
    }
    let count = fields.count()?;
    check_segment_count(count)?;
    let mut segments = Vec::new();
    for index in 0..count {
        segments.push(fields.segment(assemble).map_err(|cause| in_segment(index, &cause))?);
    }
    match fields.0.len() {
        0 => Ok(Trace { segments }),
        extra => Err(error!(Corrupt, "{extra} bytes follow the trace's last segment")),
    }
}

fn in_segment(index: usize, cause: &Error) -> Error {
    let text = alloc::format!("{cause}");
    let detail = text.split_once(": ").map_or(&*text, |(_kind, detail)| detail);
    Error::formatted(cause.kind(), alloc::format!("segment {index}: {detail}"))
}

/// The unread part of a file.
struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    fn take<const WIDTH: usize>(&mut self, count: usize, what: &str) -> Result<&'a [[u8; WIDTH]]> {
        let Some(items) = self.0.as_chunks().0.get(..count) else {
            return Err(error!(Truncated, "the trace ends inside {what}"));
        };
        self.0 = &self.0[count * WIDTH..];
        Ok(items)
    }

    fn count(&mut self) -> Result<usize> {
        Ok(u32::from_le_bytes(self.take(1, "a header")?[0]) as usize)
    }

    fn segment(&mut self, assemble: Assemble) -> Result<Segment> {
        let (contexts, events, reference) = (self.count()?, self.count()?, self.count()?);
        let contexts = self.take::<1>(contexts, "the contexts")?;
        let events = self.take::<2>(events, "the events")?;
        let reference = self.take::<1>(reference, "the reference bytes")?;
        let context = |&[byte]: &[u8; 1]| {
            Context::from_byte(byte).map_err(|_| error!(Corrupt, "{byte} is not a context state"))
        };
        assemble(
            contexts.iter().map(context).collect::<Result<_>>()?,
            events.iter().map(|&pair| Event(u16::from_le_bytes(pair))).collect(),
            reference.as_flattened(),
        )
    }
}
