//! Whole arrays of integers, at a nanosecond a value or less.
//!
//! Each value has a *class* that both sides know, such as a scale index, a coefficient's position or
//! a quantised neighbourhood. A [`Model`] has a distribution for each class.
//!
//! ```
//! use pipecoder::array::{self, Model};
//!
//! let values: [i16; 6] = [0, -7, 0, 12, 1, 30_000];
//! let classes: [u8; 6] = [0, 1, 0, 1, 0, 1];
//! let model = Model::gaussian(&[0.4, 9.0])?;
//! let bytes = array::encode(&values, &classes, &model)?;
//!
//! let mut decoded = [0i16; 6];
//! array::decode(&bytes, &mut decoded, &classes, &model)?;
//! assert_eq!(decoded, values);
//! # Ok::<(), pipecoder::Error>(())
//! ```
//!
//! [`Encoder`] and [`Decoder`] put several arrays into one segment, offer a second [`Layout`] for
//! autoregressive models, and keep their buffers from call to call.
//!
//! # How it works
//!
//! A value becomes a one-byte *symbol*. Classes with like distributions share a *shape*: a binary
//! tree over the symbols, with a V2V coder for the probability at each node. The values of a *block*
//! are sorted by shape and go down the tree together, so each node's bins are one batch for one
//! coder, and byte shuffles do the sorting. Blocks make up *frames*, which are independent of each
//! other and so can go to different threads.

mod adaptive;
mod bins;
mod block;
mod decoder;
mod encoder;
mod frame;
mod input;
mod model;
mod scales;
mod sequential;
mod shape;
mod symbol;
mod threads;
mod value;

pub use crate::simd::Kernel;
pub use decoder::Decoder;
pub use encoder::Encoder;
pub use model::Model;
pub use scales::ScaleTable;
pub use value::{Class, Classes, Value};

use crate::Result;
use alloc::vec::Vec;

/// How freely a decoder may cut a segment into calls.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// The fastest and smallest. The decoder asks for the same arrays as the encoder was given.
    #[default]
    Blocks,
    /// The decoder asks for any number of values at a time, in their order, whatever the encoder's calls
    /// were. An autoregressive model needs that. It takes about four times as long, and up to about two
    /// bytes more for each class that occurs.
    Sequential,
}

/// Encodes one array as a segment, without its model and classes. A large array uses all cores.
pub fn encode<'a, V: Value>(
    values: &[V],
    classes: impl Into<Classes<'a>>,
    model: &Model,
) -> Result<Vec<u8>> {
    let (mut encoder, mut bytes) = (Encoder::new(), Vec::new());
    encoder.encode(values, classes, model)?;
    encoder.finish(&mut bytes)?;
    Ok(bytes)
}

/// Decodes a segment of one array from the start of `bytes`, and returns the segment's length.
pub fn decode<'a, V: Value>(
    bytes: &[u8],
    values: &mut [V],
    classes: impl Into<Classes<'a>>,
    model: &Model,
) -> Result<usize> {
    let mut decoder = Decoder::new(bytes);
    decoder.decode(values, classes, model)?;
    decoder.finish()
}
