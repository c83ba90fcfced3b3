//! Coders to compare PIPE with, from Tj. J. Tjalkens, *Efficient and Fast Data Compression Codes
//! for Discrete Sources with Memory* (Eindhoven, 1987). Section numbers here are that thesis's, and
//! a *letter* is its word for a source symbol.
//!
//! [`arithmetic`] is an arithmetic coder that replaces multiplications by table look-ups. Its case
//! of two letters is an engine behind the bin traits: [`Encoder`] and [`Decoder`]. [`enumerative`]
//! is a variable-to-fixed length code for Markov sources.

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
