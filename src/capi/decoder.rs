//! The decoder's handle: making it, and ending its segments.

use super::encoder::kernel_named;
use super::input::{Origin, pipecoder_input_callback};
use super::models::pipecoder_preset;
use super::pointers::{In, NULL, Out};
use super::reader::{MDecoder, Tables};
use super::status::{status, value};
use crate::io::Source;
use crate::{BinDecoder, Error, Result, pipe};
use core::ffi::{c_char, c_int, c_void};

/// A decoder. One thread at a time may use it.
#[repr(transparent)]
pub struct pipecoder_decoder(pub(super) Kind);

/// With this `repr`, each variant is laid out as a C structure: the tag, then the fields in order.
/// Both decoders start with their queues, so the tables and what follows are a `pipecoder_reader`.
// The large variant is the hot one, and a box would cost it a load.
#[allow(clippy::large_enum_variant)]
#[allow(dead_code, reason = "only C reads the tables")]
#[repr(u8)]
pub(super) enum Kind {
    Pipe(Tables, pipe::Decoder<Origin>),
    M(Tables, MDecoder),
}

/// Evaluates `$call` with `$any` bound to the [`BinDecoder`] behind a handle.
macro_rules! with_decoder {
    ($handle:expr, |$any:ident| $call:expr) => {
        match &mut $handle.0 {
            Kind::Pipe(_, $any) => $call,
            Kind::M(_, $crate::capi::reader::MDecoder { decoder: $any, .. }) => $call,
        }
    };
}
pub(super) use with_decoder;

impl pipecoder_decoder {
    /// Keeps the misuse of an inline call, which has no way to report it.
    #[cold]
    pub(super) fn fail(&mut self, error: Error) {
        match &mut self.0 {
            Kind::Pipe(_, pipe) => pipe.fail(error),
            Kind::M(_, m) => _ = m.fault.get_or_insert(m.decoder.error().cloned().unwrap_or(error)),
        }
    }

    fn check_fault(&self) -> Result<()> {
        match &self.0 {
            Kind::M(_, MDecoder { fault: Some(fault), .. }) => Err(fault.clone()),
            _ => Ok(()),
        }
    }

    fn reset(&mut self, input: Origin) {
        with_decoder!(self, |any| any.reset(input));
        if let Kind::M(_, m) = &mut self.0 {
            m.fault = None;
        }
    }
}

/// Makes a decoder of the segments at the start of `data`, which must last until the decoder is
/// reset or freed. It needs no padding. `threads` is as for the encoder.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decoder_new(
    preset: Option<&pipecoder_preset>,
    data: In<u8>,
    size: usize,
    threads: u32,
    mut decoder: Out<*mut pipecoder_decoder>,
) -> c_int {
    let make = |input| match preset {
        Some(pipecoder_preset(preset)) => {
            let pipe = pipe::Decoder::with_threads(input, preset, threads as usize)?;
            Ok(Kind::Pipe(Tables::of_preset(preset), pipe))
        }
        None => Ok(Kind::M(Tables::of_m_coder(), MDecoder::new(input))),
    };
    status(|| decoder.create(|| make(Origin::buffer(&data, size)?).map(pipecoder_decoder)))
}

/// Forgets any error, and starts afresh on `data`.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decoder_reset(
    decoder: Option<&mut pipecoder_decoder>,
    data: In<u8>,
    size: usize,
) -> c_int {
    status(|| {
        decoder.ok_or(NULL)?.reset(Origin::buffer(&data, size)?);
        Ok(())
    })
}

/// Forgets any error and any unread bytes, and from now on gets its input from `callback`. It calls
/// that only when it cannot go on without another byte of the segment.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decoder_reset_callback(
    decoder: Option<&mut pipecoder_decoder>,
    callback: pipecoder_input_callback,
    user: *mut c_void,
) -> c_int {
    status(|| {
        decoder.ok_or(NULL)?.reset(Origin::callback(callback, user)?);
        Ok(())
    })
}

/// Forces PIPE's kernel "portable", "shuffle", "avx2" or "avx512". It changes speed only.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decoder_set_kernel(
    decoder: Option<&mut pipecoder_decoder>,
    name: In<c_char>,
) -> c_int {
    status(|| {
        if let (kernel, Kind::Pipe(_, decoder)) =
            (kernel_named(&name)?, &mut decoder.ok_or(NULL)?.0)
        {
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

/// The first error in the data so far. A loop whose end depends on decoded bins must poll it.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decoder_status(decoder: Option<&mut pipecoder_decoder>) -> c_int {
    status(|| {
        let decoder = decoder.ok_or(NULL)?;
        decoder.check_fault()?;
        with_decoder!(decoder, |any| any.error()).cloned().map_or(Ok(()), Err)
    })
}

/// Ends the segment, and stores its length in `size` unless that is NULL.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decoder_finish(
    decoder: Option<&mut pipecoder_decoder>,
    mut size: Out<usize>,
) -> c_int {
    status(|| {
        let decoder = decoder.ok_or(NULL)?;
        decoder.check_fault()?;
        with_decoder!(decoder, |any| any.finish()).map(|length| size.offer(length))
    })
}

/// After a finish, returns how many bytes follow the segment: at the end of the data, or of the
/// piece that the callback gave last.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decoder_unread(decoder: Option<&mut pipecoder_decoder>) -> i64 {
    value(|| Ok(with_decoder!(decoder.ok_or(NULL)?, |any| any.input().window().len()) as i64))
}

/// Frees the memory that a PIPE decoder keeps from earlier segments.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_decoder_shrink_to_fit(
    decoder: Option<&mut pipecoder_decoder>,
) -> c_int {
    status(|| {
        if let Kind::Pipe(_, pipe) = &mut decoder.ok_or(NULL)?.0 {
            pipe.shrink_to_fit();
        }
        Ok(())
    })
}
