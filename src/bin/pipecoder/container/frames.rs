//! Reading and writing frames. Each frame's checksum covers all frames up to it, so that a frame
//! that is lost, repeated or moved is noticed as well as a flipped bit.

use super::corrupt;
use crate::limits::MAX_FRAME;
use crc32fast::Hasher;
use pipecoder::{Error, ErrorKind, Result};
use std::io::{Read, Write};

const MAGIC: &[u8] = b"\x89PIPE\r\n";
/// The version that is written. Every earlier one is read.
pub const VERSION: u8 = 2;

const TRUNCATED: Error = Error::new(ErrorKind::Truncated, "the file ends before its last frame");
const TOO_SHORT: Error = corrupt("a frame is too short");

#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
pub enum Kind {
    Header = b'H',
    Image = b'I',
    Stored = b'S',
    Coded = b'C',
    End = b'E',
    Levels = b'L',
    StoredRows = b'R',
    ByteRows = b'B',
    PhotoRows = b'P',
    DrawnRows = b'D',
    FastRows = b'F',
    Array = b'A',
    Values = b'V',
}

impl Kind {
    fn of(letter: u8, version: u8) -> Option<Self> {
        use Kind::*;
        let first = [Header, Image, Stored, Coded, End];
        let second = [Levels, StoredRows, ByteRows, PhotoRows, DrawnRows, FastRows, Array, Values];
        let mut known = first.into_iter().chain(second.into_iter().filter(|_| version >= 2));
        known.find(|&kind| kind as u8 == letter)
    }
}

pub struct Frame {
    pub kind: Kind,
    pub payload: Vec<u8>,
}

impl Frame {
    /// A frame whose payload starts with a number.
    pub fn counting(kind: Kind, count: usize) -> Self {
        let mut payload = Vec::new();
        push_number(&mut payload, count as u64);
        Self { kind, payload }
    }

    /// Its bytes in the file.
    pub fn size(&self) -> usize {
        1 + (self.payload.len() | 1).ilog2() as usize / 7 + 1 + self.payload.len() + 4
    }
}

pub struct FrameWriter<'a> {
    output: &'a mut dyn Write,
    checksum: Hasher,
    pub written: u64,
}

impl<'a> FrameWriter<'a> {
    pub fn new(output: &'a mut dyn Write) -> Result<Self> {
        output.write_all(MAGIC)?;
        let mut writer = Self { output, checksum: Hasher::new(), written: MAGIC.len() as u64 };
        writer.write_checked(&[VERSION]).map(|()| writer)
    }

    fn write_checked(&mut self, bytes: &[u8]) -> Result<()> {
        self.checksum.update(bytes);
        self.written += bytes.len() as u64;
        Ok(self.output.write_all(bytes)?)
    }

    pub fn write(&mut self, Frame { kind, payload }: &Frame) -> Result<()> {
        let mut head = vec![*kind as u8];
        push_number(&mut head, payload.len() as u64);
        self.write_checked(&head)?;
        self.write_checked(payload)?;
        self.written += 4;
        Ok(self.output.write_all(&self.checksum.clone().finalize().to_le_bytes())?)
    }
}

pub struct FrameReader<'a> {
    input: &'a mut dyn Read,
    checksum: Hasher,
    pub version: u8,
    pub read: u64,
}

/// Up to `count` bytes. Past a MiB, memory grows as they arrive, so a false count costs little.
fn read_up_to(input: &mut dyn Read, count: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(count.min(1 << 20));
    input.take(count as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

impl<'a> FrameReader<'a> {
    /// Starts on a container. Behind another, `None` is the end of the input.
    pub fn new(input: &'a mut dyn Read, is_first: bool) -> Result<Option<Self>> {
        let start = read_up_to(input, MAGIC.len() + 1)?;
        match start.strip_prefix(MAGIC) {
            Some(&[version @ 1..=VERSION]) => {
                let mut checksum = Hasher::new();
                if version >= 2 {
                    checksum.update(&[version]);
                }
                Ok(Some(Self { input, checksum, version, read: start.len() as u64 }))
            }
            Some([version]) => {
                let message = format!(
                    "the file has format version {version}; this program reads 1 to {VERSION}"
                );
                Err(Error::formatted(ErrorKind::Corrupt, message))
            }
            _ if start.is_empty() && !is_first => Ok(None),
            _ if MAGIC.starts_with(&start) => Err(TRUNCATED),
            _ if is_first => Err(corrupt("not a pipecoder file")),
            _ => Err(corrupt("data follows the last frame")),
        }
    }

    fn bytes(&mut self, count: usize) -> Result<Vec<u8>> {
        self.read += count as u64;
        Some(read_up_to(self.input, count)?).filter(|bytes| bytes.len() == count).ok_or(TRUNCATED)
    }

    pub fn read(&mut self) -> Result<Frame> {
        let mut head = self.bytes(if self.version == 1 { 5 } else { 2 })?;
        let kind = Kind::of(head[0], self.version).ok_or(corrupt("a frame is of no known kind"))?;
        while self.version >= 2 && head.len() < 11 && head[head.len() - 1] >= 0x80 {
            head.extend(self.bytes(1)?);
        }
        let length = self.take_count(&mut &head[1..])?;
        if length > MAX_FRAME as u64 {
            return Err(corrupt("a frame is longer than the format allows"));
        }
        let payload = self.bytes(length as usize)?;
        self.checksum.update(&head);
        self.checksum.update(&payload);
        if self.bytes(4)? != self.checksum.clone().finalize().to_le_bytes() {
            return Err(corrupt("a frame's checksum is wrong"));
        }
        Ok(Frame { kind, payload })
    }

    /// Takes what is a `u32` in version 1 and a number since.
    pub fn take_count(&self, payload: &mut &[u8]) -> Result<u64> {
        if self.version == 1 { take_u32(payload).map(u64::from) } else { take_number(payload) }
    }
}

pub fn take_array<const LENGTH: usize>(payload: &mut &[u8]) -> Result<[u8; LENGTH]> {
    let (taken, rest) = payload.split_first_chunk().ok_or(TOO_SHORT)?;
    *payload = rest;
    Ok(*taken)
}

pub fn take_u32(payload: &mut &[u8]) -> Result<u32> {
    take_array(payload).map(u32::from_le_bytes)
}

/// Appends a number in LEB128: seven bits a byte from the low end, the top bit set if more follow.
pub fn push_number(payload: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        payload.push(number as u8 | 0x80);
        number >>= 7;
    }
    payload.push(number as u8);
}

pub fn take_number(payload: &mut &[u8]) -> Result<u64> {
    let mut number = 0;
    for shift in (0..64).step_by(7) {
        let [byte] = take_array(payload)?;
        if (byte == 0 && shift > 0) || (shift == 63 && byte > 1) {
            break;
        }
        number |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Ok(number);
        }
    }
    Err(corrupt("a number is too long or not in its shortest form"))
}
