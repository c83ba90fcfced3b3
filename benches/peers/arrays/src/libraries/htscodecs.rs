//! The order-0 rANS of htscodecs, CRAM's codec library: 32 states, with the CPU's widest vectors.

use super::by_class::RunCoder;
use crate::Outcome;
use crate::byte_symbols::symbol_of;
use std::ffi::{c_int, c_uint};

/// `RANS_ORDER_X32`, with order 0.
const THIRTY_TWO_STATES: c_int = 4;

#[link(name = "htscodecs")]
unsafe extern "C" {
    safe fn rans_compress_bound_4x16(length: c_uint, order: c_int) -> c_uint;
    fn rans_compress_to_4x16(
        input: *const u8,
        input_length: c_uint,
        output: *mut u8,
        output_length: &mut c_uint,
        order: c_int,
    ) -> *mut u8;
    fn rans_uncompress_to_4x16(
        input: *const u8,
        input_length: c_uint,
        output: *mut u8,
        output_length: &mut c_uint,
    ) -> *mut u8;
}

pub struct Htscodecs;

impl RunCoder for Htscodecs {
    type Symbol = u8;
    const HAS_BYTE_SYMBOLS: bool = true;

    fn symbol_of(value: i16) -> u8 {
        symbol_of(value)
    }

    fn value_of(symbol: u8) -> i16 {
        (symbol as i8).into()
    }

    fn encode(symbols: &[u8], buffer: &mut Vec<u8>) -> Outcome<usize> {
        let count = symbols.len().try_into()?;
        let mut length = rans_compress_bound_4x16(count, THIRTY_TWO_STATES);
        buffer.resize(length as usize, 0);
        let (input, output) = (symbols.as_ptr(), buffer.as_mut_ptr());
        // SAFETY: both buffers have the stated lengths, and the input is only read.
        let result =
            unsafe { rans_compress_to_4x16(input, count, output, &mut length, THIRTY_TWO_STATES) };
        if result.is_null() {
            Err("htscodecs failed to encode".into())
        } else {
            Ok(length as usize)
        }
    }

    fn decode(bytes: &[u8], symbols: &mut [u8]) -> Outcome {
        let (length, mut count) = (bytes.len().try_into()?, symbols.len().try_into()?);
        // SAFETY: both buffers have the stated lengths, and the input is only read.
        let result = unsafe {
            rans_uncompress_to_4x16(bytes.as_ptr(), length, symbols.as_mut_ptr(), &mut count)
        };
        if result.is_null() { Err("htscodecs failed to decode".into()) } else { Ok(()) }
    }
}
