//! Decoders.

use super::buffers::RawInput;
use super::encoder::{TOO_MANY_BINS, checked_indices, kernel_named};
use super::models::pipecoder_preset;
use super::pointers::{In, NULL, Out};
use super::status::{status, value};
use crate::{BinDecoder, Probability, mcoder, pipe};
use core::ffi::{c_char, c_int};

/// A decoder. One thread at a time may use it.
pub struct pipecoder_decoder(Kind);

// The large variant is the hot one, and a box would cost it a load.
#[allow(clippy::large_enum_variant)]
#[repr(u8)]
enum Kind {
    Pipe(pipe::Decoder<RawInput>),
    M(mcoder::Decoder<RawInput>),
}

/// Evaluates `$call` with `$any` bound to the [`BinDecoder`] behind a handle.
macro_rules! with {
    ($handle:expr, |$any:ident| $call:expr) => {
        match &mut $handle.ok_or(NULL)?.0 {
            Kind::Pipe($any) => $call,
            Kind::M($any) => $call,
        }
    };
}

/// Makes a decoder of the segments at the start of `data`, which must last until the decoder is
/// reset or freed. It needs no padding. PIPE uses up to `threads` threads, the caller's included.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decoder_new(
    preset: Option<&pipecoder_preset>,
    data: In<u8>,
    size: usize,
    threads: u32,
    mut decoder: Out<*mut pipecoder_decoder>,
) -> c_int {
    let make = |input| match preset {
        Some(preset) => {
            pipe::Decoder::with_threads(input, &preset.0, threads as usize).map(Kind::Pipe)
        }
        None => Ok(Kind::M(mcoder::Decoder::new(input))),
    };
    status(|| decoder.create(|| make(RawInput::new(&data, size)?).map(pipecoder_decoder)))
}

/// Forgets any error, and starts afresh on `data`.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decoder_reset(
    decoder: Option<&mut pipecoder_decoder>,
    data: In<u8>,
    size: usize,
) -> c_int {
    status(|| {
        with!(decoder, |any| any.reset(RawInput::new(&data, size)?));
        Ok(())
    })
}

/// Forces PIPE's kernel "portable", "avx2" or "avx512". It changes speed only.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decoder_set_kernel(
    decoder: Option<&mut pipecoder_decoder>,
    name: In<c_char>,
) -> c_int {
    status(|| {
        if let (kernel, Kind::Pipe(decoder)) = (kernel_named(&name)?, &mut decoder.ok_or(NULL)?.0) {
            decoder.set_kernel(kernel);
        }
        Ok(())
    })
}

/// Frees a decoder, or does nothing with NULL.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decoder_free(decoder: Option<Box<pipecoder_decoder>>) {
    drop(decoder);
}

/// Returns the next bin with a context, and adapts the context. Like all calls that decode bins, it
/// fails only for a bad argument. Bad data gives arbitrary bins and shows in the decoder's status.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decode(
    mut decoder: Option<&mut pipecoder_decoder>,
    mut context: Out<u8>,
) -> c_int {
    #[inline(never)]
    extern "C" fn in_general(
        decoder: Option<&mut pipecoder_decoder>,
        mut context: Out<u8>,
    ) -> c_int {
        value(|| {
            let context = &mut context.contexts(1)?[0];
            Ok(with!(decoder, |any| any.decode(context)).into())
        })
    }
    // The common case calls nothing and cannot panic, and so needs no stack frame.
    match (decoder.as_deref_mut(), context.context()) {
        (Some(pipecoder_decoder(Kind::Pipe(pipe))), Some(valid))
            if pipe.holds_bin(Some(*valid)) =>
        {
            pipe.decode(valid).into()
        }
        _ => in_general(decoder, context),
    }
}

/// Returns the next bin with a probability.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decode_with(
    decoder: Option<&mut pipecoder_decoder>,
    probability: u16,
) -> c_int {
    value(|| Ok(with!(decoder, |any| any.decode_with(Probability::new(probability))).into()))
}

/// Returns the next bypass bin.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decode_bypass(decoder: Option<&mut pipecoder_decoder>) -> c_int {
    #[inline(never)]
    extern "C" fn in_general(decoder: Option<&mut pipecoder_decoder>) -> c_int {
        value(|| Ok(with!(decoder, |any| any.decode_bypass()).into()))
    }
    match decoder {
        Some(pipecoder_decoder(Kind::Pipe(pipe))) if pipe.holds_bin(None) => {
            pipe.decode_bypass().into()
        }
        _ => in_general(decoder),
    }
}

/// Returns the next `count` bypass bins, up to 32, the first highest.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decode_bypass_bits(
    decoder: Option<&mut pipecoder_decoder>,
    count: u32,
) -> i64 {
    value(|| match count {
        ..=32 => Ok(with!(decoder, |any| any.decode_bypass_bits(count)).into()),
        _ => Err(TOO_MANY_BINS),
    })
}

/// Returns the next terminate bin.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decode_terminate(decoder: Option<&mut pipecoder_decoder>) -> c_int {
    value(|| Ok(with!(decoder, |any| any.decode_terminate()).into()))
}

/// Decodes `count` bins with a probability each.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decode_batch(
    decoder: Option<&mut pipecoder_decoder>,
    probabilities: In<u16>,
    mut bins: Out<u8>,
    count: usize,
) -> c_int {
    status(|| {
        let (probabilities, bins) =
            (probabilities.probabilities(count)?, bins.cleared_bins(count)?);
        with!(decoder, |any| any.decode_batch(probabilities, bins));
        Ok(())
    })
}

/// Decodes `count` bins, each with the context of its index, and adapts the contexts.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decode_indexed(
    decoder: Option<&mut pipecoder_decoder>,
    mut contexts: Out<u8>,
    context_count: usize,
    indices: In<u16>,
    mut bins: Out<u8>,
    count: usize,
) -> c_int {
    status(|| {
        let contexts = contexts.contexts(context_count)?;
        let pairs = checked_indices(&indices, count, context_count)?.zip(bins.cleared_bins(count)?);
        with!(decoder, |any| pairs
            .for_each(|(index, bin)| *bin = any.decode(&mut contexts[index])));
        Ok(())
    })
}

/// The first error in the data so far. A loop whose end depends on decoded bins must poll it.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decoder_status(decoder: Option<&mut pipecoder_decoder>) -> c_int {
    status(|| with!(decoder, |any| any.error()).cloned().map_or(Ok(()), Err))
}

/// Ends the segment, and stores its length in `size` unless that is NULL.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decoder_finish(
    decoder: Option<&mut pipecoder_decoder>,
    mut size: Out<usize>,
) -> c_int {
    status(|| with!(decoder, |any| any.finish()).map(|length| size.offer(length)))
}
