//! A reader whose next bytes can be looked at before they are read.

use std::io::{self, Read};

pub struct Lookahead<'a> {
    input: &'a mut dyn Read,
    held: Vec<u8>,
    /// Where the unread part of `held` starts.
    start: usize,
    /// A terminal would block again after its end of input.
    has_ended: bool,
}

impl<'a> Lookahead<'a> {
    pub fn new(input: &'a mut dyn Read) -> Self {
        Self { input, held: Vec::new(), start: 0, has_ended: false }
    }

    /// The next `count` bytes, or fewer at the end of the input.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        let missing = count.saturating_sub(self.held.len() - self.start);
        if missing > 0 && !self.has_ended {
            self.held.drain(..std::mem::take(&mut self.start));
            self.has_ended = self.input.take(missing as u64).read_to_end(&mut self.held)? < missing;
        }
        let unread = &self.held[self.start..];
        Ok(&unread[..unread.len().min(count)])
    }

    /// Reads as much of [`peek`](Self::peek) as is whole units. The bytes stay in one buffer,
    /// whose pages are touched only once.
    pub fn next(&mut self, count: usize, unit: usize) -> io::Result<&[u8]> {
        let length = self.peek(count)?.len() / unit * unit;
        self.start += length;
        Ok(&self.held[self.start - length..self.start])
    }
}
