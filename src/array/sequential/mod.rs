//! The layout in which a decoder may ask for any number of values at a time.
//!
//! An autoregressive model finds a value's class only once it has the values before it, so the decoder
//! cannot sort a block by shape. But it need not know where a shape's values go in order to decode them.
//! So the encoder keeps a *queue* of residuals for each shape, in the values' order, and codes each
//! queue as blocks of that one shape. The decoder decodes a whole queue when it first meets the shape,
//! and after that a value is just the next entry of its shape's queue.
//!
//! ```text
//! shapes     a b a a b        queue a: 3 entries, 0 1 0
//! residuals  0 7 1 0 -4       queue b: 2 entries, 7 -4
//! ```
//!
//! Nothing depends on where a call begins or ends. The price is each queue's length, about two bytes.

mod decode;
mod encode;

pub(super) use decode::SequentialDecoder;
pub(super) use encode::SequentialEncoder;

/// Each model has its own queues. One model more than this closes them all, which bounds the search
/// for a call's model.
const MAX_OPEN_MODELS: usize = 16;
/// A queue's length is sent as the place of its highest bit, in this many bits, and the bits below that.
const LENGTH_PREFIX_BITS: u32 = 5;
