//! The multiplication-free arithmetic coder, for alphabets of up to 256 letters.
//!
//! An arithmetic coder multiplies its interval's width by each letter's probability. This one adds
//! logarithms instead. The width is always an entry A\[S\] ≈ 2^(−S/N) of an exponential [`Table`],
//! and a probability P becomes an integer *step* of about −N log₂ P. Coding a letter adds its step
//! to the position S. Steps are rounded up, so that the letters' parts of the interval never
//! overlap, and a [`Design`] says by how much.
//!
//! ```
//! use pipecoder::baseline::arithmetic::{Design, LetterDecoder, LetterEncoder, Scheme, Table};
//!
//! let scheme = Scheme::new(Table::new(256, 12)?, Design::FastLocalQ, 3)?;
//! let steps = scheme.steps(&[1, 2, 7])?;
//! let mut encoder = LetterEncoder::new(&scheme, Vec::new());
//! for letter in [2, 2, 0, 1] {
//!     encoder.encode(&steps, letter)?;
//! }
//! let length = encoder.finish()?;
//!
//! let bytes = encoder.into_output();
//! let mut decoder = LetterDecoder::new(&scheme, &bytes[..]);
//! for letter in [2, 2, 0, 1] {
//!     assert_eq!(decoder.decode(&steps)?, letter);
//! }
//! assert_eq!(decoder.finish()?, length);
//! # Ok::<(), pipecoder::Error>(())
//! ```

mod coder;
mod design;
mod powers;
mod receiver;
mod registers;
mod steps;
mod table;
mod writer;

pub use coder::{LetterDecoder, LetterEncoder};
pub use design::{Design, Scheme};
pub(super) use powers::fill_entries;
pub(super) use receiver::Receiver;
pub(super) use registers::{FRACTION_BITS, Sender};
pub use steps::Steps;
pub use table::Table;
