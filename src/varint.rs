//! Lengths in LEB128: seven bits a byte from the low end, with the top bit set if more follow.

use crate::{Error, ErrorKind, Result};
use alloc::vec::Vec;

/// The most bytes in a length, which is below 2^56.
pub(crate) const MAX_BYTES: usize = 8;

pub(crate) fn push(bytes: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}

/// Reads a length in its shortest form.
#[inline]
pub(crate) fn read(mut next_byte: impl FnMut() -> Result<u8>) -> Result<u64> {
    let mut value = 0;
    for index in 0..MAX_BYTES {
        let byte = next_byte()?;
        value |= u64::from(byte & 0x7F) << (7 * index);
        match byte {
            0 if index > 0 => break,
            ..0x80 => return Ok(value),
            _ => {}
        }
    }
    Err(Error::new(ErrorKind::Corrupt, "a length is too long or not in its shortest form"))
}
