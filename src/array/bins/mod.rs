//! A frame's bins: the V2V coders, and the multiplexing of their codewords.
//!
//! A coder with many bins gets a *partition* of its own, which is coded in one go. A partition
//! costs a length and some padding, which small frames cannot afford. So the other coders share the
//! *common stream*, where codewords stand in the order in which the decoder needs them.
//!
//! A frame's body is a bit mask of the partitioned coders, the lengths in bytes of their
//! partitions or of their [`halves`], the partitions, and the common stream.

mod coders;
mod decode_table;
mod encode_table;
mod halves;
mod reader;
mod run_code;
mod sink;
mod writer;

pub(super) use coders::{CODERS, Route};
pub(super) use reader::{BinReader, MISMATCH};
pub(super) use sink::{BitCounter, BitWriter, Sink};
pub(super) use writer::BinWriter;
