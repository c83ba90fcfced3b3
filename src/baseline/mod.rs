//! Coders to compare PIPE with, from Tj. J. Tjalkens, *Efficient and Fast Data Compression Codes
//! for Discrete Sources with Memory* (Eindhoven, 1987).
//!
//! [`Encoder`] and [`Decoder`] are an engine behind the bin traits: the binary case of the
//! multiplication-free coder in [`arithmetic`]. [`enumerative`] codes Markov sources.

pub mod arithmetic;
mod binary;
pub mod enumerative;
mod exact;

pub use binary::{Decoder, Encoder, max_encoded_len};

use crate::Result;
use crate::error::error;

/// The multiplication-free coder as an [`Engine`](crate::Engine).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MultiplicationFree;

crate::engine::engine!(MultiplicationFree);

/// Most letters in an alphabet.
pub const MAX_LETTERS: usize = 256;

/// Checks a setting that runs from 1 to `limit`.
fn check_range(name: &str, value: u64, limit: u64) -> Result<()> {
    match value {
        0 => Err(error!(InvalidSettings, "{name} is 0")),
        _ if value > limit => Err(error!(LimitExceeded, "{name} is {value}; the limit is {limit}")),
        _ => Ok(()),
    }
}
