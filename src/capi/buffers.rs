//! The caller's buffers, which a coder keeps between calls. They are held by address, since the
//! caller reads them meanwhile.

use super::pointers::{In, Out};
use crate::Result;
use crate::io::{FULL, Sink, Source};
use core::slice;

pub(super) struct RawOutput {
    start: *mut u8,
    capacity: usize,
    len: usize,
}

impl RawOutput {
    pub fn new(buffer: &Out<u8>, capacity: usize) -> Result<Self> {
        buffer.address(capacity).map(|start| Self { start, capacity, len: 0 })
    }
}

impl Sink for RawOutput {
    fn grow(&mut self, count: usize) -> Result<()> {
        if count > self.capacity - self.len {
            return Err(FULL);
        }
        // SAFETY: the caller promises `capacity` bytes, and these are among them.
        unsafe { self.start.add(self.len).write_bytes(0, count) };
        self.len += count;
        Ok(())
    }

    fn tail(&mut self, count: usize) -> &mut [u8] {
        let first = self.len.checked_sub(count).expect("only written bytes are asked for");
        // SAFETY: `grow` has initialised the first `len` bytes, which nobody uses during a call.
        unsafe { slice::from_raw_parts_mut(self.start.add(first), count) }
    }
}

pub(super) struct RawInput {
    start: *const u8,
    len: usize,
}

impl RawInput {
    pub fn new(data: &In<u8>, len: usize) -> Result<Self> {
        data.address(len).map(|start| Self { start, len })
    }
}

impl Source for RawInput {
    #[inline]
    fn window(&self) -> &[u8] {
        // SAFETY: the caller promises these bytes, unchanged while the decoder has them.
        unsafe { slice::from_raw_parts(self.start, self.len) }
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        let rest = &self.window()[count..];
        (self.start, self.len) = (rest.as_ptr(), rest.len());
    }

    fn fill(&mut self) -> Result<()> {
        Ok(())
    }
}
