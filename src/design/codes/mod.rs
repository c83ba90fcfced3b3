//! Families of V2V codes that are optimal over all probabilities, and the structure of codes.
//!
//! A [`Family`] divides the LPS probabilities (0, 0.5] into intervals and names the best code of
//! some class for each. Rates are ratios of integer polynomials in the probability, and the
//! boundaries are isolated roots, so no code is missed however narrow its interval.
//!
//! ```
//! use pipecoder::design::codes::{Family, Limits};
//!
//! let family = Family::optimal(Limits::new().source_height(3))?;
//! assert_eq!(family.members().len(), 5);
//! assert!(family.code_at(0.3).redundancy(0.3) < 0.01);
//! # Ok::<(), pipecoder::Error>(())
//! ```
//!
//! The methods are those of H. Kirchhoffer, *Design and application of variable-to-variable length
//! codes* (2016), chapters 3 to 5.

mod canonical_split;
mod compose;
mod envelope;
mod exact;
mod family;
mod lengths;
mod limits;
mod optimal;
mod trees;
mod tunstall;

pub use canonical_split::{Primality, canonical_primality};
pub use compose::{Split, compose, concatenate, is_prime, prime_factors, split};
pub use family::{Family, Member};
pub use limits::Limits;
pub use trees::{SourceTree, count_source_trees, source_trees};
