//! The enumerative variable-to-fixed coder for Markov sources (chapter 2).
//!
//! Each letter has an integer *step*, about a multiple of its information. A segment of letters
//! ends once its steps reach a budget, and is written as its rank among all such segments, in a
//! fixed number of bypass bins. No codebook is stored, only counts.
//!
//! ```
//! use pipecoder::baseline::enumerative::{Code, Steps, Table};
//! use pipecoder::binarize::{BitReader, BitWriter};
//! use pipecoder::BinEncoder;
//!
//! // One state, in which letter 0 is likely.
//! let code = Code::new(Steps::new(vec![vec![Some((0, 1)), Some((0, 3))]])?, 7, Table::Exact)?;
//! let (letters, mut writer) = ([0, 0, 1, 0, 0, 0, 0, 1, 1], BitWriter::new(Vec::new()));
//! code.encode(&mut writer, 0, &letters)?;
//! writer.finish()?;
//! assert_eq!(code.decode(&mut BitReader::new(&writer.into_inner()[..]), 0, 100)?, letters);
//! # Ok::<(), pipecoder::Error>(())
//! ```

#[cfg(feature = "std")]
mod analysis;
mod code;
mod steps;

#[cfg(feature = "std")]
pub use analysis::{Analysis, Source, tunstall};
pub use code::{Code, MAX_BUDGET, Table};
pub use steps::{MAX_STATES, Steps};
