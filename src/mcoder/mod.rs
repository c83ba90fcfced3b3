//! The M coder: CABAC's binary arithmetic coder, bit-exact with H.264 and HEVC.
//!
//! A terminate bin of value 1 flushes the coder as the standards do, with the stop bit and zero
//! bits up to a byte boundary, and the next bin starts it afresh. `finish` codes such a bin itself
//! unless one came last. An explicit probability is rounded to the nearest context state.
//!
//! HEVC's aligned bypass mode is not supported. With `cabac_bypass_alignment_enabled_flag`, which
//! only the high-throughput profiles of the range extensions allow, the range is set to 256 before
//! certain bypass bins, and no call here does that.
//!
//! ```
//! use pipecoder::{BinDecoder, BinEncoder, Context, mcoder};
//!
//! let mut encoder = mcoder::Encoder::new(Vec::new());
//! encoder.encode(&mut Context::default(), true);
//! encoder.encode_bypass_bits(0x2A, 6);
//! let length = encoder.finish()?;
//!
//! let mut decoder = mcoder::Decoder::new(&encoder.output()[..]);
//! assert!(decoder.decode(&mut Context::default()));
//! assert_eq!(decoder.decode_bypass_bits(6), 0x2A);
//! assert_eq!(decoder.finish()?, length);
//! # Ok::<(), pipecoder::Error>(())
//! ```

mod decoder;
mod encoder;
mod interval;
mod writer;

pub use decoder::Decoder;
pub use encoder::Encoder;
pub(crate) use interval::LPS_RANGE;

/// The M coder as an [`Engine`](crate::Engine).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MCoder;

crate::engine::engine!(MCoder);

/// The most bytes that a segment of `bins` bins can take, whatever their kinds and values.
///
/// A flush writes 9 bits, one more for each doubling of the range before it, and up to 7 bits of
/// padding. No range is below 6, so a bin doubles it at most 6 times, and a flush after k bins
/// leaves at most 2 + ⌊3k/4⌋ bytes. That is the bound for a segment that is flushed only at its
/// end. In general a terminate bin pays for the 2 bytes of its own flush, and the last of the
/// k ≥ 1 bins before the flush of `finish` pays for that one, as 2 + ⌊3k/4⌋ ≤ 2k. So no bin takes
/// over 2 bytes, which terminate bins of value 1 reach. An empty segment takes 2 bytes too.
pub const fn max_encoded_len(bins: usize) -> usize {
    if bins == 0 { 2 } else { bins.saturating_mul(2) }
}
