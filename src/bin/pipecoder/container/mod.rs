//! The file format of `compress` and `decompress`. `docs/container.md` defines it.
//!
//! A container is a list of *frames*, each a kind, a payload and a checksum. Most frames are
//! *blocks*: pieces of the file's *content* that decode independently, and so in parallel. A block
//! holds plain bytes, rows of an image or values of an array. The few other frames describe the
//! engine, an image or an array.
//!
//! `pack` recognises the input and cuts it into blocks, and `bands` chooses the models for an image.
//! In the other direction, `blocks` checks the frames and `unpack` decodes them.

mod bands;
mod blocks;
mod choice;
mod descriptions;
mod frames;
mod huge_pages;
mod lookahead;
mod pack;
mod rows;
mod segments;
mod summary;
mod unpack;
mod values;

pub use choice::Choice;
pub use pack::{Settings, pack};
pub use summary::Summary;
pub use unpack::{Restoring, describe, unpack};

use pipecoder::{Error, ErrorKind};

const fn corrupt(message: &'static str) -> Error {
    Error::new(ErrorKind::Corrupt, message)
}

/// The blocks in memory at one time: enough to keep every thread busy, and for a lone thread just
/// one, which stays in its cache.
fn group_len() -> usize {
    match rayon::current_num_threads() {
        1 => 1,
        threads => 2 * threads,
    }
}
