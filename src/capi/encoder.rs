//! Encoders, counters and recorders, behind one set of calls.

use super::buffers::RawOutput;
use super::models::{pipecoder_preset, pipecoder_rates};
use super::pointers::{In, NULL, Out};
use super::status::{PIPECODER_OK, invalid, status, value};
use crate::cost::{Counter, Rates};
use crate::io::Sink;
use crate::pipe::Kernel;
use crate::trace::Recorder;
use crate::{BinEncoder, Error, Probability, Result, mcoder, pipe};
use core::ffi::{c_char, c_int};

pub(super) const TOO_MANY_BINS: Error = invalid("one call codes at most 32 bypass bins");
pub(super) const NO_SUCH_CONTEXT: Error = invalid("an index is past the contexts");

/// Takes bins: an encoder, a cost counter or a recorder. One thread at a time may use it.
pub struct pipecoder_encoder(Kind);

// The large variant is the hot one, and a box would cost it a load.
#[allow(clippy::large_enum_variant)]
#[repr(u8)]
enum Kind {
    Pipe(pipe::Encoder<RawOutput>),
    M(mcoder::Encoder<RawOutput>),
    Counter(Box<Rates>, u64),
    Recorder(Recorder),
}

/// Evaluates `$call` with `$any` bound to the [`BinEncoder`] behind a handle.
macro_rules! with {
    ($handle:expr, |$any:ident| $call:expr) => {
        match &mut $handle.ok_or(NULL)?.0 {
            Kind::Pipe($any) => Ok($call),
            Kind::M($any) => Ok($call),
            Kind::Recorder($any) => Ok($call),
            Kind::Counter(rates, cost) => {
                let $any = &mut Counter::starting_at(rates, *cost);
                let result = $call;
                *cost = $any.cost();
                Ok(result)
            }
        }
    };
}

pub(super) fn kernel_named(name: &In<c_char>) -> Result<Kernel> {
    Kernel::named(name.text()?).ok_or(invalid("this CPU has no such kernel"))
}

/// Makes an encoder that writes segments back to back into `buffer`, which must last until the
/// encoder is reset or freed. PIPE uses up to `threads` threads, the caller's included.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encoder_new(
    preset: Option<&pipecoder_preset>,
    buffer: Out<u8>,
    capacity: usize,
    threads: u32,
    mut encoder: Out<*mut pipecoder_encoder>,
) -> c_int {
    let make = |output| match preset {
        Some(preset) => {
            pipe::Encoder::with_threads(output, &preset.0, threads as usize).map(Kind::Pipe)
        }
        None => Ok(Kind::M(mcoder::Encoder::new(output))),
    };
    status(|| encoder.create(|| make(RawOutput::new(&buffer, capacity)?).map(pipecoder_encoder)))
}

/// Makes an encoder that only adds up costs. It copies the rates.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_counter_new(
    rates: Option<&pipecoder_rates>,
    mut encoder: Out<*mut pipecoder_encoder>,
) -> c_int {
    status(|| {
        encoder
            .create(|| Ok(pipecoder_encoder(Kind::Counter(rates.ok_or(NULL)?.0.clone().into(), 0))))
    })
}

/// Makes an encoder that keeps its bins.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_recorder_new(mut encoder: Out<*mut pipecoder_encoder>) -> c_int {
    status(|| encoder.create(|| Ok(pipecoder_encoder(Kind::Recorder(Recorder::new())))))
}

/// Forgets all bins and errors, and starts afresh on `buffer`. Counters and recorders need none.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encoder_reset(
    encoder: Option<&mut pipecoder_encoder>,
    buffer: Out<u8>,
    capacity: usize,
) -> c_int {
    status(|| {
        let output = RawOutput::new(&buffer, capacity)?;
        match &mut encoder.ok_or(NULL)?.0 {
            Kind::Pipe(encoder) => _ = encoder.reset(output),
            Kind::M(encoder) => _ = encoder.reset(output),
            Kind::Counter(_, cost) => *cost = 0,
            Kind::Recorder(recorder) => recorder.clear(),
        }
        Ok(())
    })
}

/// Forces PIPE's kernel "portable", "avx2" or "avx512". It changes speed only.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encoder_set_kernel(
    encoder: Option<&mut pipecoder_encoder>,
    name: In<c_char>,
) -> c_int {
    status(|| {
        if let (kernel, Kind::Pipe(encoder)) = (kernel_named(&name)?, &mut encoder.ok_or(NULL)?.0) {
            encoder.set_kernel(kernel);
        }
        Ok(())
    })
}

/// Frees an encoder, or does nothing with NULL.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encoder_free(encoder: Option<Box<pipecoder_encoder>>) {
    drop(encoder);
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
        status(|| {
            let context = &mut context.contexts(1)?[0];
            with!(encoder, |any| any.encode(context, bin != 0))
        })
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
) -> Option<&'a mut pipe::Encoder<RawOutput>> {
    match &mut handle.as_mut()?.0 {
        Kind::Pipe(pipe) if pipe.has_room() => Some(pipe),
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
    status(|| with!(encoder, |any| any.encode_with(Probability::new(probability), bin != 0)))
}

/// Codes a bin at even odds.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encode_bypass(
    mut encoder: Option<&mut pipecoder_encoder>,
    bin: c_int,
) -> c_int {
    #[inline(never)]
    extern "C" fn in_general(encoder: Option<&mut pipecoder_encoder>, bin: c_int) -> c_int {
        status(|| with!(encoder, |any| any.encode_bypass(bin != 0)))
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
    status(|| match count {
        ..=32 => with!(encoder, |any| any.encode_bypass_bits(bits, count)),
        _ => Err(TOO_MANY_BINS),
    })
}

/// Codes a bin that is nearly always 0, such as an end-of-slice flag.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encode_terminate(
    encoder: Option<&mut pipecoder_encoder>,
    bin: c_int,
) -> c_int {
    status(|| with!(encoder, |any| any.encode_terminate(bin != 0)))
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
        let (probabilities, bins) = (probabilities.probabilities(count)?, bins.bins(count)?);
        with!(encoder, |any| any.encode_batch(probabilities, bins))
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
        let contexts = contexts.contexts(context_count)?;
        let pairs = checked_indices(&indices, count, context_count)?.zip(bins.bins(count)?);
        with!(encoder, |any| pairs.for_each(|(index, &bin)| any.encode(&mut contexts[index], bin)))
    })
}

pub(super) fn checked_indices(
    indices: &In<u16>,
    count: usize,
    limit: usize,
) -> Result<impl Iterator<Item = usize>> {
    let indices = indices.items(count)?.iter().map(|&index| usize::from(index));
    if indices.clone().max().is_some_and(|highest| highest >= limit) {
        Err(NO_SUCH_CONTEXT)
    } else {
        Ok(indices)
    }
}

/// Ends the segment, and stores its length in `size` unless that is NULL. A counter stores the
/// expected length and goes back to zero; a recorder stores 0.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encoder_finish(
    encoder: Option<&mut pipecoder_encoder>,
    mut size: Out<usize>,
) -> c_int {
    status(|| with!(encoder, |any| any.finish()).flatten().map(|length| size.offer(length)))
}

/// Returns a counter's cost so far, in units of 1 / PIPECODER_ONE_BIT, or an error.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_counter_cost(counter: Option<&pipecoder_encoder>) -> i64 {
    value(|| match counter.ok_or(NULL)?.0 {
        Kind::Counter(_, cost) => Ok(cost as i64),
        _ => Err(invalid("the encoder is not a counter")),
    })
}

fn recorder_of(handle: Option<&pipecoder_encoder>) -> Result<&Recorder> {
    match &handle.ok_or(NULL)?.0 {
        Kind::Recorder(recorder) => Ok(recorder),
        _ => Err(invalid("the encoder is not a recorder")),
    }
}

/// Repeats a recorder's calls on another encoder, and stores the bytes of the segments that they
/// finished in `size` unless that is NULL.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_recorder_replay(
    recorder: Option<&pipecoder_encoder>,
    encoder: Option<&mut pipecoder_encoder>,
    mut size: Out<usize>,
) -> c_int {
    status(|| {
        let recorder = recorder_of(recorder)?;
        with!(encoder, |any| recorder.replay(any)).flatten().map(|length| size.offer(length))
    })
}

/// Writes a recorder's bins as a trace file. Unless `size` is NULL it gets the file's length, also
/// when the buffer is too small.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_recorder_save(
    recorder: Option<&pipecoder_encoder>,
    buffer: Out<u8>,
    capacity: usize,
    mut size: Out<usize>,
) -> c_int {
    status(|| {
        let bytes = recorder_of(recorder)?.to_trace()?.to_bytes();
        size.offer(bytes.len());
        RawOutput::new(&buffer, capacity)?.append(&bytes)
    })
}
