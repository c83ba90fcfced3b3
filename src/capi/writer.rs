//! The library's half of the inline writing calls, in version 1 of their ABI.
//!
//! C collects symbols in a buffer of the handle. Copying them to the encoder costs a few hundredths
//! of a nanosecond each, and keeps the encoder's own blocks out of the ABI.
//! `include/pipecoder_inline.h` describes the fields.

use super::encoder::{Kind, pipecoder_encoder, with_encoder};
use super::output::Destination;
use super::pointers::Out;
use super::reader::{INVALID_CONTEXT, terminate_coder};
use super::status::caught;
use crate::limits::MAX_CODERS;
use crate::mux::LPS;
use crate::pipe::{self, Preset};
use crate::{BinEncoder, Context, Error, Result};
use core::ffi::c_int;
use core::mem::offset_of;

const SYMBOLS: usize = 2048;
/// What a bin with an invalid context byte leaves in the buffer: a bit that no coder's number has.
const INVALID: u8 = 0x40;
const _: () = assert!(MAX_CODERS <= INVALID as usize);

/// A `pipecoder_writer`.
#[repr(C)]
pub(super) struct Writer {
    position: u32,
    terminate_coder: u8,
    reserved: [u8; 59],
    steps: [[[u8; 2]; 2]; 256],
    symbols: [u8; SYMBOLS + 32],
}

// The figures of `tests/c/layout.c`.
const _: () = {
    assert!(offset_of!(Writer, terminate_coder) == 4 && offset_of!(Writer, steps) == 64);
    assert!(offset_of!(Writer, symbols) == 1088 && size_of::<Writer>() == 3168);
    assert!(offset_of!(pipecoder_encoder, writer) == 0);
};

impl Writer {
    pub fn new(preset: &Preset) -> Self {
        // An invalid byte stays as it is.
        let mut steps = core::array::from_fn(|byte| [[byte as u8, INVALID]; 2]);
        for context in Context::all() {
            let symbol =
                |bin| preset.coder_of(context) | if bin == context.mps() { 0 } else { LPS };
            steps[usize::from(context.to_byte())] =
                [false, true].map(|bin| [context.after(bin).to_byte(), symbol(bin)]);
        }
        Self { position: 0, terminate_coder: terminate_coder(preset), steps, ..Self::always_full() }
    }

    /// For the encoders that take no symbols: every inline call then goes to the library.
    pub fn always_full() -> Self {
        Self {
            position: SYMBOLS as u32,
            terminate_coder: 0,
            reserved: [0; _],
            steps: [[[0; _]; _]; _],
            symbols: [0; _],
        }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.position == 0
    }

    pub fn clear(&mut self) {
        self.position = 0;
    }

    /// Moves the symbols to the encoder, unless there is a fault or they show one.
    #[inline(never)]
    pub fn hand_over(
        &mut self,
        encoder: &mut pipe::Encoder<Destination>,
        fault: &mut Option<Error>,
    ) {
        let symbols = &self.symbols[..core::mem::take(&mut self.position) as usize];
        if symbols.iter().fold(0, |all, symbol| all | symbol) & INVALID != 0 {
            fault.get_or_insert(INVALID_CONTEXT);
        }
        if fault.is_none() {
            encoder.push_symbols(symbols);
        }
    }
}

/// Makes an ordinary call, and keeps its error for the finish.
#[inline(always)]
fn call(encoder: &mut pipecoder_encoder, work: impl FnOnce(&mut pipecoder_encoder) -> Result<()>) {
    if let Err(error) = caught(|| work(encoder)) {
        encoder.fault.get_or_insert(error);
    }
}

/// The writer at the start of an encoder. The calls below get it back as the encoder.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_v1_writer(encoder: *mut pipecoder_encoder) -> *mut pipecoder_encoder {
    encoder
}

/// A bin that finds the buffer full.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_v1_write(
    writer: &mut pipecoder_encoder,
    mut context: Out<u8>,
    bin: c_int,
) {
    call(writer, |encoder| encoder.encode(&mut context, bin));
}

/// Bypass bins that find the buffer full, or are too many.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_v1_write_bypass_bits(
    writer: &mut pipecoder_encoder,
    bits: u32,
    count: u32,
) {
    call(writer, |encoder| encoder.encode_bypass_bits(bits, count));
}

/// A run that is long or invalid.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_v1_write_bypass_run(
    writer: &mut pipecoder_encoder,
    bin: c_int,
    count: u32,
    most: u32,
) {
    call(writer, |encoder| encoder.encode_bypass_run(bin, count, most));
}

/// A terminate bin that finds the buffer full.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_v1_write_terminate(writer: &mut pipecoder_encoder, bin: c_int) {
    call(writer, |encoder| {
        with_encoder!(encoder, |any| any.encode_terminate(bin != 0));
        Ok(())
    });
}
