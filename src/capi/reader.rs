//! The library's half of the inline reading calls, in version 1 of their ABI.
//!
//! C shifts bins out of the decoder's own queues, so inline and ordinary calls mix with nothing to
//! bring up to date. `include/pipecoder_inline.h` describes the fields.

use super::decoder::{Kind, pipecoder_decoder};
use super::input::Origin;
use super::status::{caught, invalid};
use crate::pipe::{self, Preset};
use crate::{BinDecoder, Context, Error, mcoder};
use core::ffi::c_int;
use core::mem::offset_of;

/// The coder of an invalid context byte. Its queue stays empty, so each use comes to the library.
const NO_CODER: u8 = u8::MAX;
pub(super) const INVALID_CONTEXT: Error = invalid("an inline call was given an invalid context");

/// The M coder cannot decode ahead. Its queues stay empty, and the number of the queue says how to
/// decode the one bin that a refill gives: 0 as a bypass bin, 1 + s in state s, and this as a
/// terminate bin.
const M_TERMINATE: usize = 1 + Context::STATES;

/// The start of a `pipecoder_reader`. The alignment leaves no gap before the queues.
#[repr(C, align(64))]
pub(super) struct Tables {
    successors: [[u16; 2]; 256],
    coders: [u8; 256],
    terminate_coder: u8,
}

/// Where the tables lie in a handle: at the first aligned place after the tag.
const TABLES_OFFSET: usize = align_of::<Tables>();

// The figures of `tests/c/layout.c`.
const _: () = {
    assert!(offset_of!(Tables, coders) == 1024 && offset_of!(Tables, terminate_coder) == 1280);
    assert!(size_of::<Tables>() == 1344 && align_of::<Kind>() == TABLES_OFFSET);
    assert!(pipe::Decoder::<Origin>::QUEUES_OFFSET == 0 && offset_of!(MDecoder, queues) == 0);
};

/// Terminate bins go with the last state.
pub(super) fn terminate_coder(preset: &Preset) -> u8 {
    preset.coder_of(Context::from_table(2 * (Context::STATES as u8 - 1)))
}

impl Tables {
    pub fn of_preset(preset: &Preset) -> Self {
        Self::new(|context| preset.coder_of(context), terminate_coder(preset))
    }

    pub fn of_m_coder() -> Self {
        Self::new(|context| 1 + context.state(), M_TERMINATE as u8)
    }

    fn new(coder_of: impl Fn(Context) -> u8, terminate_coder: u8) -> Self {
        // An invalid byte stays as it is.
        let successors =
            core::array::from_fn(|byte| [u16::from_le_bytes([byte as u8, NO_CODER]); 2]);
        let mut tables = Self { successors, coders: [NO_CODER; _], terminate_coder };
        let word = |context: Context| u16::from_le_bytes([context.to_byte(), coder_of(context)]);
        for context in Context::all() {
            let (byte, mps) = (usize::from(context.to_byte()), context.mps());
            tables.coders[byte] = coder_of(context);
            tables.successors[byte] = [mps, !mps].map(|bin| word(context.after(bin)));
        }
        tables
    }
}

/// The M decoder, behind the queues that the inline calls expect.
#[repr(C)]
pub(super) struct MDecoder {
    queues: [u64; 256],
    pub decoder: mcoder::Decoder<Origin>,
    /// The first misuse of an inline call.
    pub fault: Option<Error>,
}

impl MDecoder {
    pub fn new(input: Origin) -> Self {
        Self { queues: [1; _], decoder: mcoder::Decoder::new(input), fault: None }
    }

    /// A queue of one bin.
    #[inline(never)]
    fn refill(&mut self, coder: usize) -> Option<u64> {
        let is_lps = match coder {
            0 => self.decoder.decode_bypass(),
            M_TERMINATE => self.decoder.decode_terminate(),
            // With an MPS of 0, a bin of 1 is the LPS.
            _ => self.decoder.decode(&mut Context::new((coder - 1) as u8, false).ok()?),
        };
        Some(0b10 | u64::from(is_lps))
    }
}

/// C's pointer to a `pipecoder_reader`. Only [`pipecoder_v1_reader`] makes one.
#[repr(transparent)]
pub struct Reader(*mut u8);

impl Reader {
    /// What `work` gives, or else `fallback`, while the decoder keeps the error.
    #[inline(always)]
    fn call<T>(
        self,
        fallback: T,
        work: impl FnOnce(&mut pipecoder_decoder) -> crate::Result<T>,
    ) -> T {
        // SAFETY: this undoes the offset of `pipecoder_v1_reader`, and the caller promises that the
        // decoder still lives and is for us alone.
        let decoder = unsafe { &mut *self.0.sub(TABLES_OFFSET).cast::<pipecoder_decoder>() };
        caught(|| work(decoder)).unwrap_or_else(|error| {
            decoder.fail(error);
            fallback
        })
    }
}

/// The reader inside a decoder.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_v1_reader(decoder: *mut pipecoder_decoder) -> Reader {
    let offset = if decoder.is_null() { 0 } else { TABLES_OFFSET };
    Reader(decoder.cast::<u8>().wrapping_add(offset))
}

/// New bins for an empty queue.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_v1_refill(reader: Reader, coder: usize) -> u64 {
    // A single bin leaves the queue empty again, as that of no coder must be.
    const ONE_MPS: u64 = 0b10;
    reader.call(ONE_MPS, |decoder| {
        let queue = match &mut decoder.0 {
            Kind::Pipe(_, pipe) => pipe.refill(coder),
            Kind::M(_, m) => m.refill(coder),
        };
        // `ok_or` would build the error, and drop it, at every refill.
        let Some(queue) = queue else { return Err(INVALID_CONTEXT) };
        Ok(queue)
    })
}

/// Bypass bins that the queue does not hold in full.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_v1_read_bypass_bits(reader: Reader, count: u32) -> u32 {
    reader.call(0, |decoder| decoder.decode_bypass_bits(count))
}

/// A run that does not end in the queue.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_v1_read_bypass_run(reader: Reader, bin: c_int, most: u32) -> u32 {
    reader.call(0, |decoder| Ok(decoder.decode_bypass_run(bin != 0, most)))
}
