//! Variable-to-variable length (V2V) codes.
//!
//! A V2V code parses bins into *source words* and writes a *codeword* for each, and both vary in
//! length. Likely source words are long or get short codewords, so a small table comes close to the
//! entropy, though only near the one probability that it is made for. PIPE therefore uses several.
//!
//! In a source word, `false` or 0 is the most probable symbol (MPS) and `true` or 1 the least
//! probable (LPS). For example, 00 → 0, 01 → 10 and 1 → 11 is a good code for an LPS probability of
//! 0.3.

mod canonical;
mod code;
pub(crate) mod decode_table;
pub(crate) mod encode_table;
mod systematic;

pub use canonical::Leaf;
pub(crate) use code::Branch;
pub use code::{Code, Word};

/// The entropy in bits of a bin that is 1 with probability `p`.
#[cfg(feature = "std")]
pub fn entropy(p: f64) -> f64 {
    [p, 1.0 - p].iter().filter(|&&share| share > 0.0).map(|share| -share * share.log2()).sum()
}
