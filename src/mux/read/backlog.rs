//! One coder's code bits between the input and its decoder.

use super::feed::Feed;
use crate::Result;
use crate::bits::SLACK;
use crate::io::Source;
use alloc::vec::Vec;

#[derive(Default)]
pub(super) struct Backlog {
    /// Once anything is taken, it ends with [`SLACK`] spare bytes.
    pub bytes: Vec<u8>,
    /// The first undecoded bit in `bytes`, and the end of the bits.
    pub position: usize,
    pub end: usize,
    /// The segment's bytes before `bytes`.
    dropped: u64,
}

impl Backlog {
    pub fn clear(&mut self) {
        self.bytes.clear();
        (self.position, self.end, self.dropped) = (0, 0, 0);
    }

    pub fn held(&self) -> usize {
        self.end - self.position
    }

    /// The bytes that the coder has had in this segment.
    pub fn taken(&self) -> u64 {
        self.dropped + (self.end / 8) as u64
    }

    /// The bits that it has decoded in this segment.
    pub fn consumed(&self) -> u64 {
        8 * self.dropped + self.position as u64
    }

    pub fn take(&mut self, count: u64, feed: &mut Feed<impl Source>) -> Result<()> {
        self.bytes.truncate(self.end / 8);
        let used = self.position / 8;
        // Moving the rest down only when it is the smaller part keeps the time linear.
        if used >= 256 && 2 * used >= self.bytes.len() {
            self.bytes.drain(..used);
            self.dropped += used as u64;
            self.position %= 8;
        }
        let copied = feed.copy(count, &mut self.bytes);
        self.end = 8 * self.bytes.len();
        self.bytes.extend_from_slice(&[0; SLACK]);
        copied
    }
}
