//! Packs the bits that leave the encoder's registers into bytes, the highest bit first. A segment's
//! last byte is filled up with zeros.

use crate::io::Output;
use crate::{Error, Result};

/// Bytes gathered before the output sees them, so that a stream is not written word by word.
const STAGE_BYTES: usize = 512;

/// Writes segments of bits, and keeps the first failure of the output.
#[derive(Debug)]
pub(super) struct SegmentWriter<O> {
    pub(super) output: O,
    pending: u64,
    /// How many low bits of `pending` are yet to be staged. Below zero, bits are being dropped.
    count: i32,
    stage: [u8; STAGE_BYTES],
    staged: usize,
    sent: usize,
    error: Option<Error>,
}

impl<O: Output> SegmentWriter<O> {
    pub(super) fn new(output: O) -> Self {
        let stage = [0; STAGE_BYTES];
        Self { output, pending: 0, count: 0, stage, staged: 0, sent: 0, error: None }
    }

    /// Drops the first `count` bits of a segment that has none yet.
    pub(super) fn drop_first(&mut self, count: u32) {
        self.count = -(count as i32);
    }

    /// Adds `bits`, which is below 2^`count`. `count` is at most 32.
    #[inline]
    pub(super) fn put(&mut self, bits: u64, count: u32) {
        self.pending = self.pending << count | bits;
        self.count += count as i32;
        if self.count >= 32 {
            self.count -= 32;
            let word = (self.pending >> self.count) as u32;
            self.stage[self.staged..self.staged + 4].copy_from_slice(&word.to_be_bytes());
            self.staged += 4;
            if self.staged == STAGE_BYTES {
                self.send();
            }
        }
    }

    /// Ends the segment and returns its length in bytes.
    pub(super) fn finish(&mut self) -> Result<usize> {
        let bytes = (self.count as usize).div_ceil(8);
        let word = (self.pending << (32 - self.count)) as u32;
        self.stage[self.staged..][..bytes].copy_from_slice(&word.to_be_bytes()[..bytes]);
        self.staged += bytes;
        self.count = 0;
        self.send();
        let length = core::mem::take(&mut self.sent);
        self.error.clone().map_or(Ok(length), Err)
    }

    #[cold]
    fn send(&mut self) {
        let bytes = &self.stage[..core::mem::take(&mut self.staged)];
        if self.error.is_none() {
            self.error = self.output.append(bytes).and_then(|()| self.output.settle()).err();
            self.sent = self.sent.saturating_add(bytes.len());
        }
    }
}
