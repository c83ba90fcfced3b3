//! The enumerative variable-to-fixed length coder for Markov sources (chapter 2 of the thesis).
//!
//! Like a Tunstall code, it cuts the source into *segments* of about equal probability, and gives
//! each a codeword of the same length. Each letter has an integer *step*, roughly proportional to
//! its information, and a segment ends once its steps add up to a *budget*. Its codeword is its
//! rank among all possible segments, written in bypass bins. A rank can be computed from counts of
//! segments, so no codebook is stored.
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
#[cfg(feature = "std")]
mod growth;
mod steps;

#[cfg(feature = "std")]
pub use analysis::{Analysis, Source, tunstall};
pub use code::{Code, MAX_BUDGET, Table};
pub use steps::{MAX_STATES, Steps};
