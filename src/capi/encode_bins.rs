//! The calls that give an encoder its bins.

use super::encoder::{Kind, pipecoder_encoder, with_encoder};
use super::output::Destination;
use super::pointers::{In, NULL, Out, check_apart};
use super::status::{PIPECODER_OK, invalid, status};
use crate::{BinEncoder, Error, Probability, Result, pipe};
use core::ffi::c_int;

pub(super) const TOO_MANY_BINS: Error = invalid("one call codes at most 32 bypass bins");

/// The calls that can be refused. The inline calls fall back on them too.
impl pipecoder_encoder {
    #[inline(always)]
    pub(super) fn encode(&mut self, context: &mut Out<u8>, bin: c_int) -> Result<()> {
        let context = &mut context.contexts(1)?[0];
        with_encoder!(self, |any| any.encode(context, bin != 0));
        Ok(())
    }

    #[inline(always)]
    pub(super) fn encode_bypass_bits(&mut self, bits: u32, count: u32) -> Result<()> {
        if count > 32 {
            return Err(TOO_MANY_BINS);
        }
        with_encoder!(self, |any| any.encode_bypass_bits(bits, count));
        Ok(())
    }

    pub(super) fn encode_bypass_run(&mut self, bin: c_int, count: u32, most: u32) -> Result<()> {
        if count > most {
            return Err(invalid("a run is longer than its limit"));
        }
        let repeated = if bin != 0 { u32::MAX } else { 0 };
        (0..count / 32).try_for_each(|_| self.encode_bypass_bits(repeated, 32))?;
        let is_ended = u32::from(count < most);
        self.encode_bypass_bits(repeated ^ is_ended, count % 32 + is_ended)
    }
}

/// Codes a bin with a context, and adapts the context. Like all calls that code bins, it fails only
/// for a bad argument, and then codes nothing; a full buffer shows at the finish.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encode(
    mut encoder: Option<&mut pipecoder_encoder>,
    mut context: Out<u8>,
    bin: c_int,
) -> c_int {
    #[inline(never)]
    extern "C" fn in_general(
        encoder: Option<&mut pipecoder_encoder>,
        mut context: Out<u8>,
        bin: c_int,
    ) -> c_int {
        status(|| encoder.ok_or(NULL)?.encode(&mut context, bin))
    }
    if let Some(slot) = context.context()
        && let Some(pipe) = with_room(&mut encoder)
    {
        // A copy cannot overlap the encoder, so the compiler knows that there is still room.
        let mut copy = *slot;
        pipe.encode(&mut copy, bin != 0);
        *slot = copy;
        return PIPECODER_OK;
    }
    in_general(encoder, context, bin)
}

/// The common case, which calls nothing and cannot panic, and so needs no stack frame.
#[inline(always)]
fn with_room<'a>(
    handle: &'a mut Option<&mut pipecoder_encoder>,
) -> Option<&'a mut pipe::Encoder<Destination>> {
    let pipecoder_encoder { writer, kind, .. } = &mut **handle.as_mut()?;
    match kind {
        Kind::Pipe(pipe) if writer.is_empty() && pipe.has_room() => Some(pipe),
        _ => None,
    }
}

/// Codes a bin with a probability.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encode_with(
    encoder: Option<&mut pipecoder_encoder>,
    probability: u16,
    bin: c_int,
) -> c_int {
    status(|| {
        with_encoder!(encoder.ok_or(NULL)?, |any| any
            .encode_with(Probability::new(probability), bin != 0));
        Ok(())
    })
}

/// Codes a bin at even odds.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encode_bypass(
    mut encoder: Option<&mut pipecoder_encoder>,
    bin: c_int,
) -> c_int {
    #[inline(never)]
    extern "C" fn in_general(encoder: Option<&mut pipecoder_encoder>, bin: c_int) -> c_int {
        status(|| {
            with_encoder!(encoder.ok_or(NULL)?, |any| any.encode_bypass(bin != 0));
            Ok(())
        })
    }
    match with_room(&mut encoder) {
        Some(pipe) => pipe.encode_bypass(bin != 0),
        None => return in_general(encoder, bin),
    }
    PIPECODER_OK
}

/// Codes the low `count` bits of `bits`, up to 32, as bypass bins, the highest first.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encode_bypass_bits(
    encoder: Option<&mut pipecoder_encoder>,
    bits: u32,
    count: u32,
) -> c_int {
    status(|| encoder.ok_or(NULL)?.encode_bypass_bits(bits, count))
}

/// Codes a truncated unary prefix: `count` bypass bins equal to `bin`, and then the other bin
/// unless `count` is `most`. A count above `most` is refused.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encode_bypass_run(
    encoder: Option<&mut pipecoder_encoder>,
    bin: c_int,
    count: u32,
    most: u32,
) -> c_int {
    status(|| encoder.ok_or(NULL)?.encode_bypass_run(bin, count, most))
}

/// Codes a bin that is nearly always 0, such as an end-of-slice flag.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encode_terminate(
    encoder: Option<&mut pipecoder_encoder>,
    bin: c_int,
) -> c_int {
    status(|| {
        with_encoder!(encoder.ok_or(NULL)?, |any| any.encode_terminate(bin != 0));
        Ok(())
    })
}

/// Codes `count` bins, each 0 or 1, with a probability each.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encode_batch(
    encoder: Option<&mut pipecoder_encoder>,
    probabilities: In<u16>,
    bins: In<u8>,
    count: usize,
) -> c_int {
    status(|| {
        let encoder = encoder.ok_or(NULL)?;
        encoder.check_output_apart(&[probabilities.extent(count), bins.extent(count)])?;
        let (probabilities, bins) = (probabilities.probabilities(count)?, bins.bins(count)?);
        with_encoder!(encoder, |any| any.encode_batch(probabilities, bins));
        Ok(())
    })
}

/// Codes `count` bins, each 0 or 1, with the context of its index, and adapts the contexts.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encode_indexed(
    encoder: Option<&mut pipecoder_encoder>,
    mut contexts: Out<u8>,
    context_count: usize,
    indices: In<u16>,
    bins: In<u8>,
    count: usize,
) -> c_int {
    status(|| {
        let encoder = encoder.ok_or(NULL)?;
        let arrays = [contexts.extent(context_count), indices.extent(count), bins.extent(count)];
        check_apart(contexts.extent(context_count), &arrays[1..])?;
        encoder.check_output_apart(&arrays)?;
        let contexts = contexts.contexts(context_count)?;
        let pairs = indices.indices(count, context_count)?.zip(bins.bins(count)?);
        with_encoder!(encoder, |any| pairs
            .for_each(|(index, &bin)| any.encode(&mut contexts[index], bin)));
        Ok(())
    })
}
