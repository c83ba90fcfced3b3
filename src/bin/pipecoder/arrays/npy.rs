//! The header of a `.npy` file: a signature, a version, a length and a Python dictionary.

use super::{Array, Dtype};
use crate::limits::{MAX_AXES, MAX_HEADER};
use pipecoder::{Error, ErrorKind, Result};

const SIGNATURE: &[u8] = b"\x93NUMPY";
/// Enough of a file for [`header_len`].
pub const START_LEN: usize = 12;

const MALFORMED: Error = Error::new(ErrorKind::Corrupt, "the .npy header is malformed");
const CUT_SHORT: Error = Error::new(ErrorKind::Truncated, "the file ends in its .npy header");

/// Where the dictionary starts and ends.
fn dictionary_range(file: &[u8]) -> Result<std::ops::Range<usize>> {
    let (start, length) = match file.strip_prefix(SIGNATURE) {
        Some(&[1, _, a, b, ..]) => (10, u32::from_le_bytes([a, b, 0, 0])),
        Some(&[2 | 3, _, a, b, c, d, ..]) => (12, u32::from_le_bytes([a, b, c, d])),
        Some([0 | 4.., ..]) => {
            return Err(Error::new(ErrorKind::Corrupt, "the .npy version is not 1, 2 or 3"));
        }
        Some(_) => return Err(CUT_SHORT),
        None => return Err(Error::new(ErrorKind::InvalidValue, "not a .npy file")),
    };
    if length as usize > MAX_HEADER - start {
        return Err(Error::new(ErrorKind::LimitExceeded, "the .npy header has more than 1 MiB"));
    }
    Ok(start..start + length as usize)
}

/// The bytes before the values.
pub fn header_len(file: &[u8]) -> Result<usize> {
    dictionary_range(file).map(|range| range.end)
}

/// The array that a file starts with. The error says why it is none of integers.
pub fn parse_header(file: &[u8]) -> Result<Array> {
    let mut text = Text(file.get(dictionary_range(file)?).ok_or(CUT_SHORT)?);
    let (mut dtype, mut shape, mut is_fortran) = (None, None, None);
    text.expect(b"{")?;
    text.items(b"}", |text| {
        let key = text.string()?;
        text.expect(b":")?;
        match key {
            b"descr" if text.takes(b"[") => return Err(not_integers(b"a record")),
            b"descr" => dtype = Some(parse_dtype(text.string()?)?),
            b"shape" => shape = Some(text.shape()?),
            b"fortran_order" if text.takes(b"True") => is_fortran = Some(true),
            b"fortran_order" if text.takes(b"False") => is_fortran = Some(false),
            _ => return Err(MALFORMED),
        }
        Ok(())
    })?;
    let array = || Array::new(dtype?, shape?, is_fortran?);
    array().ok_or(MALFORMED)
}

fn not_integers(dtype: &[u8]) -> Error {
    let dtype = dtype[..dtype.len().min(32)].escape_ascii();
    Error::formatted(
        ErrorKind::InvalidValue,
        format!("the array's type is {dtype}, not an integer"),
    )
}

fn parse_dtype(descr: &[u8]) -> Result<Dtype> {
    // A file in "native" order does not say whose, and nearly every machine is little-endian.
    let (is_big_endian, name) = match descr {
        [order @ (b'<' | b'>' | b'|' | b'='), name @ ..] => (*order == b'>', name),
        _ => (false, descr),
    };
    match *name {
        [kind @ (b'i' | b'u'), size @ (b'1' | b'2' | b'4' | b'8')] => {
            Ok(Dtype { size: (size - b'0').into(), is_signed: kind == b'i', is_big_endian })
        }
        [b'b', b'1'] | [b'?'] => Ok(Dtype { size: 1, is_signed: false, is_big_endian }),
        _ => Err(not_integers(descr)),
    }
}

/// The unread part of the dictionary.
struct Text<'a>(&'a [u8]);

impl<'a> Text<'a> {
    fn takes(&mut self, token: &[u8]) -> bool {
        self.0.trim_ascii_start().strip_prefix(token).map(|rest| self.0 = rest).is_some()
    }

    fn expect(&mut self, token: &[u8]) -> Result<()> {
        if self.takes(token) { Ok(()) } else { Err(MALFORMED) }
    }

    fn take_while(&mut self, belongs: impl Fn(&u8) -> bool) -> &'a [u8] {
        let (taken, rest) = self.0.split_at(self.0.iter().take_while(|byte| belongs(byte)).count());
        self.0 = rest;
        taken
    }

    /// Calls `item` for each item up to `close`. The last may have a comma too.
    fn items(&mut self, close: &[u8], mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        while !self.takes(close) {
            item(self)?;
            if !self.takes(b",") {
                return self.expect(close);
            }
        }
        Ok(())
    }

    fn string(&mut self) -> Result<&'a [u8]> {
        let quote =
            [b'\'', b'"'].into_iter().find(|&quote| self.takes(&[quote])).ok_or(MALFORMED)?;
        let string = self.take_while(|&byte| byte != quote);
        self.expect(&[quote]).map(|()| string)
    }

    fn shape(&mut self) -> Result<Vec<u64>> {
        let mut shape = Vec::new();
        self.expect(b"(")?;
        self.items(b")", |text| {
            text.take_while(u8::is_ascii_whitespace);
            let digits = String::from_utf8_lossy(text.take_while(u8::is_ascii_digit));
            shape.push(digits.parse().map_err(|_| MALFORMED)?);
            // Python 2 marked its long integers.
            text.takes(b"L");
            if shape.len() > MAX_AXES {
                return Err(Error::new(
                    ErrorKind::LimitExceeded,
                    "the array has more than 64 axes",
                ));
            }
            Ok(())
        })?;
        Ok(shape)
    }
}
