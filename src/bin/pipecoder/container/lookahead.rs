//! A reader whose next bytes can be looked at before they are read.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;

/// The buffer grows by no more than this at a time, so a short input needs little of it.
const GROWTH: usize = 1 << 18;

pub struct Lookahead<'a> {
    input: &'a mut dyn Read,
    /// It never shrinks, so its pages are touched and zeroed only once.
    buffer: Vec<u8>,
    unread: Range<usize>,
    /// A terminal would block again after its end of input.
    has_ended: bool,
}

impl<'a> Lookahead<'a> {
    pub fn new(input: &'a mut dyn Read) -> Self {
        Self { input, buffer: Vec::new(), unread: 0..0, has_ended: false }
    }

    /// The next `count` bytes, or fewer at the end of the input.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        if self.unread.len() < count && !self.has_ended {
            self.buffer.copy_within(self.unread.clone(), 0);
            self.unread = 0..self.unread.len();
            self.fill(count)?;
        }
        Ok(&self.buffer[self.unread.start..][..self.unread.len().min(count)])
    }

    /// Reads up to `end` in the buffer.
    fn fill(&mut self, end: usize) -> io::Result<()> {
        while self.unread.end < end && !self.has_ended {
            if self.unread.end == self.buffer.len() {
                self.buffer
                    .resize(end.min(self.unread.end + self.unread.end.clamp(512, GROWTH)), 0);
            }
            let room = self.unread.end..end.min(self.buffer.len());
            match self.input.read(&mut self.buffer[room]) {
                Ok(0) => self.has_ended = true,
                Ok(count) => self.unread.end += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Reads as much of [`peek`](Self::peek) as is whole units.
    pub fn next(&mut self, count: usize, unit: usize) -> io::Result<&[u8]> {
        let length = self.peek(count)?.len() / unit * unit;
        self.unread.start += length;
        Ok(&self.buffer[self.unread.start - length..self.unread.start])
    }
}
