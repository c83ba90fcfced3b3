//! The container's frames, each with a checksum of all so far.

use super::corrupt;
use crate::limits::MAX_FRAME;
use crc32fast::Hasher;
use pipecoder::{Error, ErrorKind, Result};
use std::io::{Read, Write};

const MAGIC: &[u8] = b"\x89PIPE\r\n";
const VERSION: u8 = 1;

const TRUNCATED: Error = Error::new(ErrorKind::Truncated, "the file ends before its last frame");

#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
pub enum Kind {
    Header = b'H',
    Image = b'I',
    Stored = b'S',
    Coded = b'C',
    End = b'E',
}

pub struct Frame {
    pub kind: Kind,
    pub payload: Vec<u8>,
}

pub struct FrameWriter<W> {
    output: W,
    checksum: Hasher,
}

impl<W: Write> FrameWriter<W> {
    pub fn new(mut output: W) -> Result<Self> {
        output.write_all(&[MAGIC, &[VERSION]].concat())?;
        Ok(Self { output, checksum: Hasher::new() })
    }

    pub fn write(&mut self, Frame { kind, payload }: &Frame) -> Result<()> {
        for part in [&[*kind as u8][..], &(payload.len() as u32).to_le_bytes(), payload] {
            self.checksum.update(part);
            self.output.write_all(part)?;
        }
        Ok(self.output.write_all(&self.checksum.clone().finalize().to_le_bytes())?)
    }
}

pub struct FrameReader<R> {
    input: R,
    checksum: Hasher,
}

/// Up to `count` bytes. Memory grows as they arrive, so a false count allocates nothing.
pub fn read_up_to(input: impl Read, count: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(count as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

impl<R: Read> FrameReader<R> {
    pub fn new(mut input: R) -> Result<Self> {
        let start = read_up_to(&mut input, MAGIC.len() + 1)?;
        match start.strip_prefix(MAGIC) {
            Some([VERSION]) => Ok(Self { input, checksum: Hasher::new() }),
            Some([version]) => {
                let message =
                    format!("the file has format version {version}; this program reads {VERSION}");
                Err(Error::formatted(ErrorKind::Corrupt, message))
            }
            _ if MAGIC.starts_with(&start) => Err(TRUNCATED),
            _ => Err(corrupt("not a pipecoder file")),
        }
    }

    fn bytes(&mut self, count: usize) -> Result<Vec<u8>> {
        Some(read_up_to(&mut self.input, count)?)
            .filter(|bytes| bytes.len() == count)
            .ok_or(TRUNCATED)
    }

    pub fn read(&mut self) -> Result<Frame> {
        let head = self.bytes(5)?;
        let kinds = [Kind::Header, Kind::Image, Kind::Stored, Kind::Coded, Kind::End];
        let kind = kinds.into_iter().find(|&kind| kind as u8 == head[0]);
        let kind = kind.ok_or(corrupt("a frame is of no known kind"))?;
        let length = take_number(&mut &head[1..])? as usize;
        if length > MAX_FRAME {
            return Err(corrupt("a frame is longer than the format allows"));
        }
        let payload = self.bytes(length)?;
        self.checksum.update(&head);
        self.checksum.update(&payload);
        if self.bytes(4)? != self.checksum.clone().finalize().to_le_bytes() {
            return Err(corrupt("a frame's checksum is wrong"));
        }
        if kind == Kind::End && !read_up_to(&mut self.input, 1)?.is_empty() {
            return Err(corrupt("data follows the last frame"));
        }
        Ok(Frame { kind, payload })
    }
}

/// Takes a `u32` from the front of a payload.
pub fn take_number(payload: &mut &[u8]) -> Result<u32> {
    let (number, rest) = payload.split_first_chunk().ok_or(corrupt("a frame is too short"))?;
    *payload = rest;
    Ok(u32::from_le_bytes(*number))
}
