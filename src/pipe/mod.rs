//! The PIPE coder (probability interval partitioning entropy coding), for single bins and batches.
//!
//! The probabilities are divided into a few intervals. Each bin goes to the coder of its interval,
//! which has a [variable-to-variable length code](crate::v2v), and a [multiplexer](Mux) joins the
//! coders' bits into one bitstream. A [`Preset`] names the codes, the intervals and the
//! multiplexer. The bitstream does not record it, so the decoder must be given the encoder's.
//!
//! ```
//! use pipecoder::pipe::{Decoder, Encoder, Preset};
//! use pipecoder::{BinDecoder, BinEncoder, Context};
//!
//! let preset = Preset::default();
//! let mut encoder = Encoder::new(Vec::new(), &preset);
//! encoder.encode(&mut Context::default(), true);
//! encoder.encode_bypass_bits(0x2A, 6);
//! let length = encoder.finish()?;
//!
//! let mut decoder = Decoder::new(&encoder.output()[..], &preset);
//! assert!(decoder.decode(&mut Context::default()));
//! assert_eq!(decoder.decode_bypass_bits(6), 0x2A);
//! assert_eq!(decoder.finish()?, length);
//! # Ok::<(), pipecoder::Error>(())
//! ```

mod allocator;
mod back_end;
mod batch;
mod decoder;
mod encoder;
mod preset;
#[cfg(feature = "threads")]
mod workers;

pub use crate::mux::{Mux, MuxKind, MuxOptions};
pub use crate::simd::Kernel;
pub use decoder::{ContextWord, Decoder};
pub use encoder::Encoder;
pub(crate) use preset::wide_code;
pub use preset::{Preset, PresetBuilder};

crate::engine::engine!(Preset, preset);
