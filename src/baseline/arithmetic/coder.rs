//! The encoder and the decoder for whole alphabets. For each letter, both find its part of the
//! interval from the [`Steps`] given, move the interval's low end there, and add the letter's step
//! to the table position.

use super::{Receiver, Scheme, Sender, Steps};
use crate::io::{Input, Output};
use crate::{Error, ErrorKind, Result};

/// The position S modulo N.
#[derive(Clone, Copy, Debug)]
struct Position<'s> {
    scheme: &'s Scheme,
    index: u32,
}

impl Position<'_> {
    /// The position, once it is certain that `steps` count in the same table.
    fn index_for(&self, steps: &Steps) -> Result<u32> {
        if !core::ptr::eq(self.scheme, steps.scheme) {
            return Err(Error::new(ErrorKind::InvalidSettings, "the steps are another scheme's"));
        }
        Ok(self.index)
    }

    /// Adds a step and returns the shift.
    fn advance(&mut self, step: u32) -> u32 {
        let (sum, len) = (self.index + step, self.scheme.table.len());
        self.index = sum % len;
        sum / len
    }
}

/// Encodes letters, each with the distribution of the caller's choice.
#[derive(Debug)]
pub struct LetterEncoder<'s, O> {
    position: Position<'s>,
    sender: Sender<O>,
}

impl<'s, O: Output> LetterEncoder<'s, O> {
    /// An encoder that appends to `output`.
    pub fn new(scheme: &'s Scheme, output: O) -> Self {
        let sender = Sender::new(output, scheme.carry_bits);
        Self { position: Position { scheme, index: 0 }, sender }
    }

    /// Codes a letter. Fails, and codes nothing, if the letter is outside the alphabet or the
    /// steps come from another [`Scheme`] value. A failure of the output waits for `finish`.
    pub fn encode(&mut self, steps: &Steps, letter: u8) -> Result<()> {
        let part = steps.part_of(self.position.index_for(steps)?, letter.into())?;
        self.sender.narrow(part.offset, self.position.advance(part.step));
        Ok(())
    }

    /// Ends the segment and returns its length in bytes. The next letter starts a new segment.
    pub fn finish(&mut self) -> Result<usize> {
        self.position.index = 0;
        self.sender.finish()
    }

    /// Gives the output back. It has every byte of the finished segments.
    pub fn into_output(self) -> O {
        self.sender.into_output()
    }
}

/// Decodes what a [`LetterEncoder`] wrote, given the same steps.
#[derive(Clone, Debug)]
pub struct LetterDecoder<'s, I> {
    position: Position<'s>,
    receiver: Receiver<I>,
}

impl<'s, I: Input> LetterDecoder<'s, I> {
    /// A decoder of the segments at the start of `input`.
    pub fn new(scheme: &'s Scheme, input: I) -> Self {
        let receiver = Receiver::new(input, scheme.carry_bits);
        Self { position: Position { scheme, index: 0 }, receiver }
    }

    /// Decodes a letter. Once the input has proved truncated or corrupt, every call fails.
    pub fn decode(&mut self, steps: &Steps) -> Result<u8> {
        let position = self.position.index_for(steps)?;
        let part = steps.part_around(position, |offset| self.receiver.reaches(offset));
        let shift = self.position.advance(part.step);
        self.receiver.narrow(part.offset, shift, steps.scheme.table.width(self.position.index));
        self.receiver.error().cloned().map_or(Ok(part.letter as u8), Err)
    }

    /// Ends the segment and returns its length in bytes. The next letter comes from the segment
    /// that follows in the same input.
    pub fn finish(&mut self) -> Result<usize> {
        let length = self.receiver.finish()?;
        self.position.index = 0;
        Ok(length)
    }

    /// Gives the input back. After `finish` it starts right behind the segment.
    pub fn into_input(self) -> I {
        self.receiver.input
    }
}
