//! The decoder's input. It counts the bytes that the segment has consumed, which `finish` reports,
//! and turns an early end into an error.

use crate::io::Source;
use crate::{Error, ErrorKind, Result};
use alloc::vec::Vec;

const TRUNCATED: Error = Error::new(ErrorKind::Truncated, "the input ends inside a segment");
const TOO_LARGE: Error = Error::new(ErrorKind::LimitExceeded, "a partition does not fit in memory");

pub(crate) struct SegmentInput<I> {
    pub source: I,
    /// The bytes consumed since the segment began.
    pub(super) consumed: u64,
}

impl<I: Source> SegmentInput<I> {
    /// The next four bytes, if they are at hand. Not all of them need belong to the segment.
    #[inline(always)]
    pub(super) fn peek(&self) -> Option<u64> {
        self.source.window().first_chunk().map(|&bytes| u32::from_le_bytes(bytes).into())
    }

    #[inline(always)]
    pub(super) fn consume(&mut self, count: usize) {
        self.source.consume(count);
        self.consumed += count as u64;
    }

    /// At least one byte.
    #[inline]
    fn window(&mut self) -> Result<&[u8]> {
        if self.source.window().is_empty() {
            self.source.fill()?;
        }
        match self.source.window() {
            [] => Err(TRUNCATED),
            window => Ok(window),
        }
    }

    #[inline]
    pub(super) fn byte(&mut self) -> Result<u8> {
        let byte = self.window()?[0];
        self.consume(1);
        Ok(byte)
    }

    /// Appends `count` bytes as they arrive, so a false length allocates nothing. It leaves room
    /// for `spare` more.
    pub(super) fn copy(&mut self, mut count: u64, bytes: &mut Vec<u8>, spare: usize) -> Result<()> {
        while count > 0 {
            let window = self.window()?;
            let step = count.min(window.len() as u64) as usize;
            // On a 32-bit target, doubling can fail where the exact size does not.
            let room =
                bytes.try_reserve(step + spare).or_else(|_| bytes.try_reserve_exact(step + spare));
            room.map_err(|_| TOO_LARGE)?;
            bytes.extend_from_slice(&window[..step]);
            self.consume(step);
            count -= step as u64;
        }
        Ok(())
    }
}
