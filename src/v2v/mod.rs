//! Variable-to-variable length (V2V) codes.
//!
//! A V2V code parses bins into *source words* and writes a *code word* for each. In a source
//! word, `false` or 0 is the most probable symbol (MPS) and `true` or 1 the least probable (LPS).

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
