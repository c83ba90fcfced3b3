//! The low end of the interval, with carry blocking (section 3.12 of the thesis).
//!
//! Adding to the low end can carry into bits that are already shifted out. So bits pass from the
//! *accumulator* B through a *carry register* C before they are written; one word holds C above B.
//! The interval is never wider than B's range, so at most one carry can still reach C, and it stays
//! in C unless C is all ones. In that case the carry is *blocked*: the registers shift while the
//! width does not, which gives up the interval's upper half. So a bit that has left C is final.

use super::writer::SegmentWriter;
use crate::Result;
use crate::io::Output;

/// The bits of B: k + l. Widths and offsets count in units of its last bit.
pub(in crate::baseline) const FRACTION_BITS: u32 = 40;

/// The bits of B that end a segment. The interval is wider than a half, so it holds a whole
/// aligned quarter, and what follows those two bits does not matter.
pub(super) const CLOSING_BITS: u32 = 2;

/// C and B.
#[derive(Clone, Copy, Debug)]
pub(super) struct Low {
    pub(super) value: u64,
    carry_bits: u32,
    mask: u64,
}

impl Low {
    pub(super) fn new(carry_bits: u32) -> Self {
        Self { value: 0, carry_bits, mask: (1 << (FRACTION_BITS + carry_bits)) - 1 }
    }

    /// Adds `augend`, shifts, and returns the bits that left C.
    #[inline]
    pub(super) fn advance(&mut self, augend: u64, shift: u32) -> u64 {
        let sum = self.value + augend;
        self.value = sum << shift & self.mask;
        sum >> (FRACTION_BITS + self.carry_bits - shift)
    }

    #[inline]
    pub(super) fn is_blocked(&self) -> bool {
        self.value | ((1 << FRACTION_BITS) - 1) == self.mask
    }

    /// C and the closing bits, rounded up.
    pub(super) fn closing(&self) -> u64 {
        self.value.div_ceil(1 << (FRACTION_BITS - CLOSING_BITS))
    }
}

/// The encoder's registers.
#[derive(Debug)]
pub(in crate::baseline) struct Sender<O> {
    low: Low,
    writer: SegmentWriter<O>,
}

impl<O: Output> Sender<O> {
    pub(in crate::baseline) fn new(output: O, carry_bits: u32) -> Self {
        let mut sender = Self { low: Low::new(carry_bits), writer: SegmentWriter::new(output) };
        sender.start();
        sender
    }

    pub(in crate::baseline) fn output(&self) -> &O {
        &self.writer.output
    }

    pub(in crate::baseline) fn output_mut(&mut self) -> &mut O {
        &mut self.writer.output
    }

    pub(in crate::baseline) fn into_output(self) -> O {
        self.writer.output
    }

    fn start(&mut self) {
        self.low.value = 0;
        // The code value is below 1, so C's first content stays zero and need not be sent.
        self.writer.drop_first(self.low.carry_bits);
    }

    /// Moves to the part of the interval that starts at `augend`, and magnifies it by 2^`shift`.
    #[inline]
    pub(in crate::baseline) fn narrow(&mut self, augend: u64, shift: u32) {
        self.writer.put(self.low.advance(augend, shift), shift);
        if self.low.is_blocked() {
            self.unblock();
        }
    }

    #[cold]
    fn unblock(&mut self) {
        while self.low.is_blocked() {
            self.writer.put(self.low.advance(0, 1), 1);
        }
    }

    pub(in crate::baseline) fn finish(&mut self) -> Result<usize> {
        self.writer.put(self.low.closing(), self.low.carry_bits + CLOSING_BITS);
        let length = self.writer.finish();
        self.start();
        length
    }
}
