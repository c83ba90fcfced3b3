//! Traces: recordings of every bin that a codec coded, with its context.
//!
//! Replaying a [`Trace`] measures an engine or trains a preset on a codec's real bins, without the
//! codec. A [`Recorder`] makes one, and a [`Checker`] uses the recording to find where a decoder
//! goes wrong.
//!
//! ```
//! use pipecoder::trace::Trace;
//!
//! let trace = Trace::generate(1, 10_000);
//! assert_eq!(Trace::parse(&trace.to_bytes())?, trace);
//! # Ok::<(), pipecoder::Error>(())
//! ```
//!
//! # File format
//!
//! Integers are little-endian. A file starts with `BINTRACE`, the `u32` version 1 and a `u32`
//! count of segments. Each segment then has:
//!
//! | Field | Content |
//! |---|---|
//! | 3 × `u32` | the counts C, N and R |
//! | C × `u8` | the contexts before the first bin, as [`Context::to_byte`](crate::Context::to_byte) |
//! | N × `u16` | events, `id << 1 \| bin`: an id below C is a context, `0x7FFF` bypass, `0x7FFE` terminate |
//! | R × `u8` | the bytes that the original stream spent on the segment, if known |
//!
//! A segment's last event, and no other, is a terminate bin of value 1.

mod checker;
mod counts;
mod event;
mod file;
mod generate;
mod recorder;
mod replay;
mod segment;
mod statistics;

pub use checker::{Checker, Mismatch};
pub use counts::StateCounts;
pub use event::{Event, EventKind};
pub use recorder::Recorder;
pub use replay::Player;
pub use segment::{Segment, Trace};
pub use statistics::{StateCount, Statistics};
