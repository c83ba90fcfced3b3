//! Where codewords go: into bytes, or only into a count.

use crate::bits::{Packer, SLACK};
use alloc::vec::Vec;

pub trait Sink: Default {
    /// Calls `code` with a function that appends up to 56 bits, for at most `most_bits` in all.
    fn with_room<T>(&mut self, most_bits: usize, code: impl FnOnce(&mut Self::Room<'_>) -> T) -> T;
    /// Pads the last byte with zeros, and returns the number of bytes.
    fn align(&mut self) -> usize;
    /// Appends the bytes of `other` to those of this. Both are aligned.
    fn append(&mut self, other: &Self);
    fn clear(&mut self);

    type Room<'a>: Put;
}

pub trait Put {
    /// Appends `count` bits, at most 56. `bits` has no others.
    fn put(&mut self, bits: u64, count: u32);
}

#[derive(Default)]
pub struct BitWriter {
    /// Never shrinks, so that a reused writer does not clear its bytes again.
    buffer: Vec<u8>,
    packer: Packer,
}

/// A writer's state by value, so that a hot loop keeps it in registers.
pub struct Room<'a> {
    buffer: &'a mut [u8],
    packer: Packer,
}

impl Put for Room<'_> {
    #[inline(always)]
    fn put(&mut self, bits: u64, count: u32) {
        self.packer.put(self.buffer, bits, count);
    }
}

impl Sink for BitWriter {
    type Room<'a> = Room<'a>;

    #[inline(always)]
    fn with_room<T>(&mut self, most_bits: usize, code: impl FnOnce(&mut Room<'_>) -> T) -> T {
        let needed = (self.packer.position + most_bits) / 8 + SLACK;
        if self.buffer.len() < needed {
            self.buffer.resize(needed, 0);
        }
        let mut room = Room { buffer: &mut self.buffer, packer: self.packer };
        let result = code(&mut room);
        self.packer = room.packer;
        result
    }

    fn align(&mut self) -> usize {
        self.packer = Packer { partial: 0, position: self.packer.position.next_multiple_of(8) };
        self.packer.position / 8
    }

    fn append(&mut self, other: &Self) {
        let bytes = other.bytes();
        self.with_room(8 * bytes.len(), |room| {
            room.buffer[room.packer.position / 8..][..bytes.len()].copy_from_slice(bytes);
            room.packer.position += 8 * bytes.len();
        });
    }

    fn clear(&mut self) {
        self.packer = Packer::default();
    }
}

impl BitWriter {
    /// The bytes up to the last [`align`](Sink::align).
    pub fn bytes(&self) -> &[u8] {
        &self.buffer[..self.packer.position / 8]
    }
}

#[derive(Default)]
pub struct BitCounter(usize);

impl Put for BitCounter {
    #[inline(always)]
    fn put(&mut self, _bits: u64, count: u32) {
        self.0 += count as usize;
    }
}

impl Sink for BitCounter {
    type Room<'a> = Self;

    #[inline(always)]
    fn with_room<T>(&mut self, _most_bits: usize, code: impl FnOnce(&mut Self) -> T) -> T {
        code(self)
    }

    fn align(&mut self) -> usize {
        self.0 = self.0.next_multiple_of(8);
        self.0 / 8
    }

    fn append(&mut self, other: &Self) {
        self.0 += other.0;
    }

    fn clear(&mut self) {
        self.0 = 0;
    }
}
