//! The file format of `compress` and `decompress`. `docs/container.md` defines it.

mod frames;
mod pack;
mod settings;
mod unpack;

pub use pack::pack;
pub use unpack::unpack;

use pipecoder::{Error, ErrorKind};

const fn corrupt(message: &'static str) -> Error {
    Error::new(ErrorKind::Corrupt, message)
}

/// The blocks in memory at one time, to keep every thread busy.
fn group_len() -> usize {
    2 * rayon::current_num_threads()
}
