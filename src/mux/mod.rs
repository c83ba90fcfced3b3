//! The multiplexers, which join the bits of all V2V coders into one stream and part them again.
//! `docs/format.md` defines the streams.
//!
//! | Term | Meaning |
//! |---|---|
//! | coder | one V2V code with its state; a preset has up to 32 |
//! | symbol | a bin as one byte: its coder's index, plus [`LPS`] if it is the less probable value |
//! | block | up to 16,384 consecutive symbols, the encoder's unit of work |
//! | place | a symbol's index in its block |
//! | word | a source word of bins, together with its codeword of bits |
//! | open word | a word that has its first bin and not yet its last |
//! | completion | the shortest codeword that ends an open word early |
//! | chunk | a few bytes of one coder's bits, which lie together in the stream |
//! | request | the moment at which the decoder takes chunks: always the first bin of a word |
//! | ring | a rule, known to both ends, that forces old chunks or words to close |
//!
//! The stream has no headers. Chunks lie in the order in which the decoder will request them, so
//! the encoder's task is to predict that order.
//!
//! # One block, there and back
//!
//! ```text
//! place   0  1  2  3  4  5  6  7  8
//! coder   3  0  3  2  0  3  2  0  3
//! is LPS  0  1  1  0  0  0  0  1  0
//! ```
//!
//! The encoder ([`mod@write`]) takes one coder at a time. It gathers the coder's bins, codes them,
//! and traces the first bit of each chunk back to the first bin of the word that holds it:
//!
//! | Coder | Bins | Words | Bits | Requests a byte at place |
//! |---|---|---|---|---|
//! | 0 | 1 0 1 | 1 → 1, 0 → 0, 1 → 1 | 101 | 1 |
//! | 2 | 0 0 | 00 → 0 | 0 | 3 |
//! | 3 | 0 1 0 0 | 010 → 101, and the open 0 is completed to 000 → 0 | 1010 | 0 |
//!
//! Sorted by place, the chunks are those of coders 3, 0 and 2. With the first bit lowest, the
//! stream is `05 05 00`.
//!
//! The decoder ([`read`]) keeps a queue of decoded bins for each coder. At place 0 it finds coder
//! 3's queue empty, takes the stream's next byte, and decodes all the whole words in it. Their bins
//! serve places 0, 2, 5 and 8, and those that come of the padding are never asked for. Places 1
//! and 3 find the other two queues empty, and take the other two bytes.

mod coders;
pub(crate) mod read;
mod settings;
pub(crate) mod write;

pub(crate) use coders::{Coder, Coders};
pub use settings::{Mux, MuxKind, MuxOptions};

/// What a symbol adds to its coder's index if the bin is the less probable symbol.
pub(crate) const LPS: u8 = 0x80;
/// A symbol of no coder, which fills up a row.
pub(crate) const NO_SYMBOL: u8 = 0x7F;
/// The index of the identity code, which takes the bypass bins.
pub(crate) const BYPASS: usize = 0;
