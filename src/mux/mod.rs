//! The multiplexers: from blocks of symbols to a segment's bytes, and from the bytes back to each
//! coder's bins. `docs/format.md` defines the streams.

mod coders;
pub(crate) mod read;
mod settings;
pub(crate) mod write;

pub(crate) use coders::{Coder, Coders};
pub use settings::{Mux, MuxKind};

/// A *symbol* is a byte: a coder's index, plus this if the bin is the LPS.
pub(crate) const LPS: u8 = 0x80;
/// A symbol of no coder, which fills up a row.
pub(crate) const NO_SYMBOL: u8 = 0x7F;
/// The index of the identity code, which takes the bypass bins.
pub(crate) const BYPASS: usize = 0;
