//! The traits that a codec is written against.
//!
//! A *bin* is one binary decision. An *engine* is anything that takes bins through [`BinEncoder`]
//! or gives them through [`BinDecoder`]: PIPE, the M coder, the cost counter or the recorder. So a
//! codec's syntax is written once, and runs on all of them.

use crate::io::{Input, Output};
use crate::{Context, Error, Probability, Result};

/// Turns bins into segments.
///
/// A *segment* is all that is coded up to a call of [`finish`](Self::finish). It decodes on its
/// own, and its decoder finds its end, so other data may follow it. No call but `finish` returns
/// an error: the first failure of the output is kept until then.
///
/// A batch gives the same bytes as its bins one by one.
///
/// ```
/// use pipecoder::{BinEncoder, Context};
///
/// /// Works on every engine.
/// fn write_sign_and_flag(encoder: &mut impl BinEncoder, context: &mut Context, value: i8) {
///     encoder.encode(context, value != 0);
///     if value != 0 {
///         encoder.encode_bypass(value < 0);
///     }
/// }
/// ```
pub trait BinEncoder {
    /// Codes a bin with a context, and adapts the context.
    fn encode(&mut self, context: &mut Context, bin: bool);

    /// Codes a bin with an explicit probability.
    fn encode_with(&mut self, probability: Probability, bin: bool);

    /// Codes a bin at even odds, for one bit.
    fn encode_bypass(&mut self, bin: bool);

    /// Codes the low `count` bits of `value` as bypass bins, the highest first.
    ///
    /// # Panics
    /// If `count` is above 32.
    #[inline]
    fn encode_bypass_bits(&mut self, value: u32, count: u32) {
        check_bypass_count(count);
        for shift in (0..count).rev() {
            self.encode_bypass(value >> shift & 1 == 1);
        }
    }

    /// Codes a bin that is nearly always 0, such as an end-of-slice flag. More bins may follow a
    /// 1; only [`finish`](Self::finish) ends the segment.
    fn encode_terminate(&mut self, bin: bool);

    /// Codes bins whose probabilities are known up front.
    ///
    /// # Panics
    /// If the slices differ in length.
    fn encode_batch(&mut self, probabilities: &[Probability], bins: &[bool]) {
        check_batch_lengths(probabilities.len(), bins.len());
        for (&probability, &bin) in probabilities.iter().zip(bins) {
            self.encode_with(probability, bin);
        }
    }

    /// Codes pairs of an index into `contexts` and a bin, adapting the contexts.
    ///
    /// # Panics
    /// If an index is out of range.
    fn encode_pairs(&mut self, contexts: &mut [Context], pairs: &[(u16, bool)]) {
        for &(index, bin) in pairs {
            self.encode(&mut contexts[usize::from(index)], bin);
        }
    }

    /// Ends the segment and returns its length in bytes. The next bin starts a new segment, right
    /// behind this one in the same output.
    ///
    /// A streamed segment may be longer than a 32-bit `usize` can count. It is coded all the same,
    /// and every engine then reports `usize::MAX`, in both directions.
    fn finish(&mut self) -> Result<usize>;
}

/// Turns segments back into bins, given the calls that the encoder got.
///
/// No call but [`finish`](Self::finish) returns an error. A decoder that runs out of input or
/// finds it corrupt keeps the error and goes on returning arbitrary bins, so a loop whose end
/// depends on decoded bins must poll [`error`](Self::error).
pub trait BinDecoder {
    /// Decodes a bin with a context, and adapts the context.
    fn decode(&mut self, context: &mut Context) -> bool;

    /// Decodes a bin with an explicit probability.
    fn decode_with(&mut self, probability: Probability) -> bool;

    /// Decodes a bypass bin.
    fn decode_bypass(&mut self) -> bool;

    /// Decodes `count` bypass bins into the low bits of the result, the highest first.
    ///
    /// # Panics
    /// If `count` is above 32.
    #[inline]
    fn decode_bypass_bits(&mut self, count: u32) -> u32 {
        check_bypass_count(count);
        (0..count).fold(0, |value, _| value << 1 | u32::from(self.decode_bypass()))
    }

    /// For the integer codes, and no part of the API: counts bypass bins equal to `bin` and takes
    /// the one that ends them, or stops at some count above `most`. An engine that cannot see ahead
    /// takes nothing and returns `None`.
    #[doc(hidden)]
    #[inline(always)]
    fn decode_bypass_run(&mut self, _bin: bool, _most: u32) -> Option<u32> {
        None
    }

    /// Decodes a terminate bin.
    fn decode_terminate(&mut self) -> bool;

    /// Decodes bins whose probabilities are known up front.
    ///
    /// # Panics
    /// If the slices differ in length.
    fn decode_batch(&mut self, probabilities: &[Probability], bins: &mut [bool]) {
        check_batch_lengths(probabilities.len(), bins.len());
        for (&probability, bin) in probabilities.iter().zip(bins) {
            *bin = self.decode_with(probability);
        }
    }

    /// Decodes the bin of each pair with the context that the pair's index names.
    ///
    /// # Panics
    /// If an index is out of range.
    fn decode_pairs(&mut self, contexts: &mut [Context], pairs: &mut [(u16, bool)]) {
        for (index, bin) in pairs {
            *bin = self.decode(&mut contexts[usize::from(*index)]);
        }
    }

    /// The first error so far. It may show some dozen bins late, and it stays.
    fn error(&self) -> Option<&Error>;

    /// Ends the segment and returns its length in bytes, or the first error. The next bin comes
    /// from the segment that follows in the same input.
    fn finish(&mut self) -> Result<usize>;
}

#[inline]
#[track_caller]
pub(crate) fn check_bypass_count(count: u32) {
    assert!(count <= 32, "one call codes at most 32 bypass bins");
}

#[inline]
#[track_caller]
pub(crate) fn check_batch_lengths(models: usize, bins: usize) {
    assert_eq!(models, bins, "a batch needs one probability or interval for each bin");
}

/// A segment's length, as `finish` reports it.
pub(crate) fn reported_length(bytes: u64) -> usize {
    bytes.try_into().unwrap_or(usize::MAX)
}

pub(crate) mod sealed {
    pub trait Sealed {}
}

/// A choice of engine, for code that makes its own encoders and decoders. It is a
/// [`Preset`](crate::pipe::Preset), [`MCoder`](crate::mcoder::MCoder) or
/// [`MultiplicationFree`](crate::baseline::MultiplicationFree).
///
/// ```
/// use pipecoder::{BinEncoder, Engine, Result, mcoder::MCoder, pipe::Preset};
///
/// fn size_of_a_byte(engine: &impl Engine) -> Result<usize> {
///     let mut encoder = engine.encoder(Vec::new());
///     encoder.encode_bypass_bits(0xA5, 8);
///     encoder.finish()
/// }
/// assert_eq!((size_of_a_byte(&Preset::default())?, size_of_a_byte(&MCoder)?), (1, 3));
/// # Ok::<(), pipecoder::Error>(())
/// ```
pub trait Engine: Sync + sealed::Sealed {
    /// Its encoder.
    type Encoder<O: Output>: BinEncoder;
    /// Its decoder.
    type Decoder<I: Input>: BinDecoder;

    /// An encoder that appends to `output`.
    fn encoder<O: Output>(&self, output: O) -> Self::Encoder<O>;

    /// A decoder of the segments at the start of `input`.
    fn decoder<I: Input>(&self, input: I) -> Self::Decoder<I>;

    /// Starts an encoder afresh on `output`, and returns the old one.
    fn reset_encoder<O: Output>(encoder: &mut Self::Encoder<O>, output: O) -> O;

    /// Starts a decoder afresh on `input`, and returns the old one.
    fn reset_decoder<I: Input>(decoder: &mut Self::Decoder<I>, input: I) -> I;
}

/// Implements [`Engine`] over the `Encoder` and `Decoder` in scope.
macro_rules! engine {
    ($choice:ty $(, $settings:ident)?) => {
        impl $crate::engine::sealed::Sealed for $choice {}

        impl $crate::Engine for $choice {
            type Encoder<O: $crate::io::Output> = Encoder<O>;
            type Decoder<I: $crate::io::Input> = Decoder<I>;

            fn encoder<O: $crate::io::Output>(&self, output: O) -> Encoder<O> {
                $(let $settings = self;)?
                Encoder::new(output $(, $settings)?)
            }

            fn decoder<I: $crate::io::Input>(&self, input: I) -> Decoder<I> {
                $(let $settings = self;)?
                Decoder::new(input $(, $settings)?)
            }

            fn reset_encoder<O: $crate::io::Output>(encoder: &mut Encoder<O>, output: O) -> O {
                encoder.reset(output)
            }

            fn reset_decoder<I: $crate::io::Input>(decoder: &mut Decoder<I>, input: I) -> I {
                decoder.reset(input)
            }
        }
    };
}
pub(crate) use engine;
