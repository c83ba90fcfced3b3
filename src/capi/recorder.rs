//! The encoders that write no stream: cost counters and recorders.

use super::encoder::{Kind, pipecoder_encoder, with_encoder};
use super::models::pipecoder_rates;
use super::output::deliver;
use super::pointers::{In, NULL, Out, check_apart};
use super::status::{invalid, status, value};
use crate::Result;
use crate::trace::Recorder;
use core::ffi::c_int;

/// Makes an encoder that only adds up costs. It copies the rates.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_counter_new(
    rates: Option<&pipecoder_rates>,
    mut encoder: Out<*mut pipecoder_encoder>,
) -> c_int {
    let make = || Ok(Kind::Counter(rates.ok_or(NULL)?.0.clone().into(), 0));
    status(|| encoder.create(|| make().map(pipecoder_encoder::unbuffered)))
}

/// Makes an encoder that keeps its bins.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_recorder_new(mut encoder: Out<*mut pipecoder_encoder>) -> c_int {
    status(|| encoder.create(|| Ok(pipecoder_encoder::unbuffered(Kind::Recorder(Recorder::new())))))
}

/// Returns a counter's cost so far, in units of 1 / PIPECODER_ONE_BIT, or an error.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_counter_cost(counter: Option<&pipecoder_encoder>) -> i64 {
    value(|| match counter.ok_or(NULL)? {
        pipecoder_encoder { fault: Some(fault), .. } => Err(fault.clone()),
        pipecoder_encoder { kind: Kind::Counter(_, cost), .. } => Ok(*cost as i64),
        _ => Err(invalid("the encoder is not a counter")),
    })
}

fn recorder_of(handle: &pipecoder_encoder) -> Result<&Recorder> {
    match handle {
        pipecoder_encoder { fault: Some(fault), .. } => Err(fault.clone()),
        pipecoder_encoder { kind: Kind::Recorder(recorder), .. } => Ok(recorder),
        _ => Err(invalid("the encoder is not a recorder")),
    }
}

/// Repeats a recorder's calls on another encoder, and stores the bytes of the segments that they
/// finished in `size` unless that is NULL. A replay onto the recorder itself is refused.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_recorder_replay(
    recorder: In<pipecoder_encoder>,
    mut encoder: Out<pipecoder_encoder>,
    mut size: Out<usize>,
) -> c_int {
    status(|| {
        // These are raw pointers, since the compiler may assume that two references differ.
        check_apart(encoder.extent(1), &[recorder.extent(1)])?;
        let (recorder, encoder) = (recorder_of(recorder.object()?)?, encoder.object()?);
        encoder.check_fault()?;
        with_encoder!(encoder, |any| recorder.replay(any)).map(|length| size.offer(length))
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
        let bytes = recorder_of(recorder.ok_or(NULL)?)?.to_trace()?.to_bytes();
        deliver(&bytes, &buffer, capacity, &mut size)
    })
}
