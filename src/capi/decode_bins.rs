//! The calls that take bins from a decoder.

use super::decoder::{Kind, pipecoder_decoder, with_decoder};
use super::encode_bins::TOO_MANY_BINS;
use super::pointers::{In, NULL, Out, check_apart};
use super::status::{status, value};
use crate::{BinDecoder, Probability, Result};
use core::ffi::c_int;

/// The calls on which the inline ones fall back too.
impl pipecoder_decoder {
    #[inline(always)]
    pub(super) fn decode_bypass_bits(&mut self, count: u32) -> Result<u32> {
        match count {
            ..=32 => Ok(with_decoder!(self, |any| any.decode_bypass_bits(count))),
            _ => Err(TOO_MANY_BINS),
        }
    }

    /// After an error it may stop early, since bad data can look like a run without end.
    #[inline(always)]
    pub(super) fn decode_bypass_run(&mut self, bin: bool, most: u32) -> u32 {
        match &mut self.0 {
            Kind::Pipe(_, pipe) => pipe.decode_truncated_run(bin, most),
            Kind::M(_, m) => {
                let ends_run =
                    |_: &u32| m.decoder.decode_bypass() != bin || m.decoder.error().is_some();
                (0..most).find(ends_run).unwrap_or(most)
            }
        }
    }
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
            Ok(with_decoder!(decoder.ok_or(NULL)?, |any| any.decode(context)).into())
        })
    }
    // The common case calls nothing and cannot panic, and so needs no stack frame.
    match (decoder.as_deref_mut(), context.context()) {
        (Some(pipecoder_decoder(Kind::Pipe(_, pipe))), Some(valid))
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
    value(|| {
        Ok(with_decoder!(decoder.ok_or(NULL)?, |any| any
            .decode_with(Probability::new(probability)))
        .into())
    })
}

/// Returns the next bypass bin.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decode_bypass(decoder: Option<&mut pipecoder_decoder>) -> c_int {
    #[inline(never)]
    extern "C" fn in_general(decoder: Option<&mut pipecoder_decoder>) -> c_int {
        value(|| Ok(with_decoder!(decoder.ok_or(NULL)?, |any| any.decode_bypass()).into()))
    }
    match decoder {
        Some(pipecoder_decoder(Kind::Pipe(_, pipe))) if pipe.holds_bin(None) => {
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
    value(|| decoder.ok_or(NULL)?.decode_bypass_bits(count).map(i64::from))
}

/// Returns a truncated unary prefix: it counts bypass bins equal to `bin`, and takes the other bin
/// that ends them. At a count of `most` it stops, and takes no further bin.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decode_bypass_run(
    decoder: Option<&mut pipecoder_decoder>,
    bin: c_int,
    most: u32,
) -> i64 {
    value(|| Ok(decoder.ok_or(NULL)?.decode_bypass_run(bin != 0, most).into()))
}

/// Returns the next terminate bin.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decode_terminate(decoder: Option<&mut pipecoder_decoder>) -> c_int {
    value(|| Ok(with_decoder!(decoder.ok_or(NULL)?, |any| any.decode_terminate()).into()))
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
        check_apart(bins.extent(count), &[probabilities.extent(count)])?;
        let (probabilities, bins) =
            (probabilities.probabilities(count)?, bins.cleared_bins(count)?);
        with_decoder!(decoder.ok_or(NULL)?, |any| any.decode_batch(probabilities, bins));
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
        check_apart(bins.extent(count), &[contexts.extent(context_count), indices.extent(count)])?;
        check_apart(contexts.extent(context_count), &[indices.extent(count)])?;
        let contexts = contexts.contexts(context_count)?;
        let pairs = indices.indices(count, context_count)?.zip(bins.cleared_bins(count)?);
        with_decoder!(decoder.ok_or(NULL)?, |any| pairs
            .for_each(|(index, bin)| *bin = any.decode(&mut contexts[index])));
        Ok(())
    })
}
