//! The handle that takes bins: making it, and ending its segments.

use super::models::pipecoder_preset;
use super::output::{Destination, pipecoder_output_callback};
use super::pointers::{In, NULL, Out, check_apart};
use super::status::{invalid, status};
use super::writer::Writer;
use crate::cost::Rates;
use crate::pipe::Kernel;
use crate::trace::Recorder;
use crate::{BinEncoder, Error, Result, mcoder, pipe};
use core::ffi::{c_char, c_int, c_void};
use core::ops::Range;

/// Takes bins: an encoder, a cost counter or a recorder. One thread at a time may use it.
#[repr(C)]
pub struct pipecoder_encoder {
    /// First, so that the inline calls' pointer to it is also a pointer to the handle.
    pub(super) writer: Writer,
    /// It lacks the bins that the writer still holds, so go through [`Self::up_to_date`].
    pub(super) kind: Kind,
    /// The first misuse of an inline call, which had no way to report it.
    pub(super) fault: Option<Error>,
}

// The large variant is the hot one, and a box would cost it a load.
#[allow(clippy::large_enum_variant)]
#[repr(u8)]
pub(super) enum Kind {
    Pipe(pipe::Encoder<Destination>),
    M(mcoder::Encoder<Destination>),
    Counter(Box<Rates>, u64),
    Recorder(Recorder),
}

/// Evaluates `$call` with `$any` bound to the [`BinEncoder`] behind a handle.
macro_rules! with_encoder {
    ($handle:expr, |$any:ident| $call:expr) => {
        match $handle.up_to_date() {
            Kind::Pipe($any) => $call,
            Kind::M($any) => $call,
            Kind::Recorder($any) => $call,
            Kind::Counter(rates, cost) => {
                let $any = &mut $crate::cost::Counter::starting_at(rates, *cost);
                let result = $call;
                *cost = $any.cost();
                result
            }
        }
    };
}
pub(super) use with_encoder;

impl pipecoder_encoder {
    /// A handle whose inline calls all go to the library.
    pub(super) fn unbuffered(kind: Kind) -> Self {
        Self { writer: Writer::always_full(), kind, fault: None }
    }

    /// The encoder, once it has the bins of all inline calls so far.
    #[inline(always)]
    pub(super) fn up_to_date(&mut self) -> &mut Kind {
        if let Kind::Pipe(pipe) = &mut self.kind
            && !self.writer.is_empty()
        {
            self.writer.hand_over(pipe, &mut self.fault);
        }
        &mut self.kind
    }

    pub(super) fn check_fault(&mut self) -> Result<()> {
        self.up_to_date();
        self.fault.clone().map_or(Ok(()), Err)
    }

    /// Refuses arrays that lie where the next bytes will go.
    pub(super) fn check_output_apart(&self, arrays: &[Range<usize>]) -> Result<()> {
        match &self.kind {
            Kind::Pipe(encoder) => check_apart(encoder.output().unwritten(), arrays),
            Kind::M(encoder) => check_apart(encoder.output().unwritten(), arrays),
            Kind::Counter(..) | Kind::Recorder(_) => Ok(()),
        }
    }

    fn reset(&mut self, output: Destination) {
        match &mut self.kind {
            Kind::Pipe(encoder) => {
                self.writer.clear();
                encoder.reset(output);
            }
            Kind::M(encoder) => _ = encoder.reset(output),
            Kind::Counter(_, cost) => *cost = 0,
            Kind::Recorder(recorder) => recorder.clear(),
        }
        self.fault = None;
    }
}

pub(super) fn kernel_named(name: &In<c_char>) -> Result<Kernel> {
    Kernel::named(name.text()?).ok_or(invalid("this CPU has no such kernel"))
}

/// Makes an encoder that writes segments back to back into `buffer`, which must last until the
/// encoder is reset or freed. PIPE uses up to `threads` threads, from 1 to 256, the caller's
/// included.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encoder_new(
    preset: Option<&pipecoder_preset>,
    buffer: Out<u8>,
    capacity: usize,
    threads: u32,
    mut encoder: Out<*mut pipecoder_encoder>,
) -> c_int {
    let make = |output| match preset {
        Some(pipecoder_preset(preset)) => {
            let kind = Kind::Pipe(pipe::Encoder::with_threads(output, preset, threads as usize)?);
            Ok(pipecoder_encoder { writer: Writer::new(preset), kind, fault: None })
        }
        None => Ok(pipecoder_encoder::unbuffered(Kind::M(mcoder::Encoder::new(output)))),
    };
    status(|| encoder.create(|| make(Destination::buffer(&buffer, capacity)?)))
}

/// Forgets all bins and errors, and starts afresh on `buffer`. Counters and recorders need none.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encoder_reset(
    encoder: Option<&mut pipecoder_encoder>,
    buffer: Out<u8>,
    capacity: usize,
) -> c_int {
    status(|| {
        encoder.ok_or(NULL)?.reset(Destination::buffer(&buffer, capacity)?);
        Ok(())
    })
}

/// Forgets all bins and errors, and from now on hands the bytes to `callback` as they become final.
/// With a ring or the M coder that happens inside a segment, and otherwise at its end.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encoder_reset_callback(
    encoder: Option<&mut pipecoder_encoder>,
    callback: pipecoder_output_callback,
    user: *mut c_void,
) -> c_int {
    status(|| {
        encoder.ok_or(NULL)?.reset(Destination::callback(callback, user)?);
        Ok(())
    })
}

/// Forces PIPE's kernel "portable", "shuffle", "avx2" or "avx512". It changes speed only.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encoder_set_kernel(
    encoder: Option<&mut pipecoder_encoder>,
    name: In<c_char>,
) -> c_int {
    status(|| {
        if let (kernel, Kind::Pipe(encoder)) =
            (kernel_named(&name)?, &mut encoder.ok_or(NULL)?.kind)
        {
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

/// Ends the segment, and stores its length in `size` unless that is NULL. A counter stores the
/// expected length and goes back to zero; a recorder stores 0.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encoder_finish(
    encoder: Option<&mut pipecoder_encoder>,
    mut size: Out<usize>,
) -> c_int {
    status(|| {
        let encoder = encoder.ok_or(NULL)?;
        encoder.check_fault()?;
        with_encoder!(encoder, |any| any.finish()).map(|length| size.offer(length))
    })
}

/// Gives the output all bytes that are ready, without ending the segment or changing its bytes.
/// With the preset "stream", a decoder can then decode all but the latest bins. Unless `size` is
/// NULL, it gets the number of final bytes since the last reset, which for a counter or recorder is
/// 0.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encoder_send_ready(
    encoder: Option<&mut pipecoder_encoder>,
    mut size: Out<u64>,
) -> c_int {
    status(|| {
        let encoder = encoder.ok_or(NULL)?;
        encoder.check_fault()?;
        size.offer(match &mut encoder.kind {
            Kind::Pipe(pipe) => {
                pipe.send_ready()?;
                pipe.output_mut().settled()
            }
            Kind::M(m) => m.output_mut().settled(),
            Kind::Counter(..) | Kind::Recorder(_) => 0,
        });
        Ok(())
    })
}

/// Frees the memory that a PIPE encoder keeps from earlier segments. It changes no bytes.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_encoder_shrink_to_fit(
    encoder: Option<&mut pipecoder_encoder>,
) -> c_int {
    status(|| {
        if let Kind::Pipe(pipe) = &mut encoder.ok_or(NULL)?.kind {
            pipe.shrink_to_fit();
        }
        Ok(())
    })
}
