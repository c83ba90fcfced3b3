//! What all integer codes share: writing and reading a codeword's bins, and their errors. The
//! leading bins take contexts for as long as the caller supplies any. The rest are bypassed,
//! several in one call.

use super::BinContexts;
use crate::{BinDecoder, BinEncoder, Error, ErrorKind};

pub(super) const REFUSED: Error =
    Error::new(ErrorKind::InvalidValue, "the value is outside the range of its integer code");

pub(super) const fn bad_parameter(message: &'static str) -> Error {
    Error::new(ErrorKind::InvalidSettings, message)
}

/// An engine that has failed returns arbitrary bins, so its own error is the better cause.
#[cold]
pub(super) fn corrupt(decoder: &(impl BinDecoder + ?Sized), message: &'static str) -> Error {
    decoder.error().cloned().unwrap_or(Error::new(ErrorKind::Corrupt, message))
}

#[cold]
pub(super) fn prefix_too_long(decoder: &(impl BinDecoder + ?Sized)) -> Error {
    corrupt(decoder, "the prefix of an integer is longer than its code allows")
}

#[cold]
pub(super) fn value_too_large(decoder: &(impl BinDecoder + ?Sized)) -> Error {
    corrupt(decoder, "a decoded integer is outside the range of its code")
}

/// A word with its low `count` bits set, for `count` up to 64.
#[inline]
pub(super) const fn low_mask(count: u32) -> u64 {
    !u64::MAX.unbounded_shl(count)
}

/// Bypasses the low `count` bits of `value`, for `count` up to 64.
#[inline]
pub(super) fn write_bits(encoder: &mut (impl BinEncoder + ?Sized), value: u64, count: u32) {
    if count > 32 {
        encoder.encode_bypass_bits((value >> 32) as u32, count - 32);
    }
    encoder.encode_bypass_bits(value as u32, count.min(32));
}

/// Appends `count` bypassed bits to `head`. The result must fit in 64 bits.
#[inline]
pub(super) fn read_bits(decoder: &mut (impl BinDecoder + ?Sized), head: u64, count: u32) -> u64 {
    let (mut head, mut count) = (head, count);
    if count > 32 {
        head = head << 32 | u64::from(decoder.decode_bypass_bits(32));
        count -= 32;
    }
    head << count | u64::from(decoder.decode_bypass_bits(count))
}

/// Writes the bins that have contexts out of the first `count`, and returns how many they were.
#[inline]
pub(super) fn write_modelled(
    encoder: &mut (impl BinEncoder + ?Sized),
    contexts: &mut (impl BinContexts + ?Sized),
    count: u32,
    bin_at: impl Fn(u32) -> bool,
) -> u32 {
    let mut written = 0;
    while written < count
        && let Some(context) = contexts.context(written)
    {
        encoder.encode(context, bin_at(written));
        written += 1;
    }
    written
}

/// Bypasses `count` copies of `bin`.
#[inline]
pub(super) fn write_run(encoder: &mut (impl BinEncoder + ?Sized), bin: bool, count: u32) {
    let word = if bin { u32::MAX } else { 0 };
    for _ in 0..count / 32 {
        encoder.encode_bypass_bits(word, 32);
    }
    encoder.encode_bypass_bits(word, count % 32);
}

/// Writes the bins of one code word singly, with contexts for as long as there are any.
pub(super) struct WordWriter<'a, E: ?Sized, C: ?Sized> {
    pub(super) encoder: &'a mut E,
    contexts: &'a mut C,
    /// The number of the next bin, until one is bypassed.
    next: Option<u32>,
}

impl<'a, E: BinEncoder + ?Sized, C: BinContexts + ?Sized> WordWriter<'a, E, C> {
    #[inline]
    pub(super) fn new(encoder: &'a mut E, contexts: &'a mut C) -> Self {
        Self { encoder, contexts, next: Some(0) }
    }

    #[inline]
    pub(super) fn bin(&mut self, bin: bool) {
        if let Some(number) = self.next.take()
            && let Some(context) = self.contexts.context(number)
        {
            self.encoder.encode(context, bin);
            self.next = Some(number + 1);
        } else {
            self.encoder.encode_bypass(bin);
        }
    }
}

/// Reads the bins of one code word singly, with contexts for as long as there are any.
pub(super) struct WordReader<'a, D: ?Sized, C: ?Sized> {
    pub(super) decoder: &'a mut D,
    contexts: &'a mut C,
    /// The number of the next bin, until one is bypassed.
    next: Option<u32>,
}

impl<'a, D: BinDecoder + ?Sized, C: BinContexts + ?Sized> WordReader<'a, D, C> {
    #[inline]
    pub(super) fn new(decoder: &'a mut D, contexts: &'a mut C) -> Self {
        Self { decoder, contexts, next: Some(0) }
    }

    #[inline]
    fn modelled_bin(&mut self) -> Option<bool> {
        let number = self.next.take()?;
        let bin = self.decoder.decode(self.contexts.context(number)?);
        self.next = Some(number + 1);
        Some(bin)
    }

    #[inline]
    pub(super) fn bin(&mut self) -> bool {
        self.modelled_bin().unwrap_or_else(|| self.decoder.decode_bypass())
    }

    /// Reads `count` bins, up to 64, as a number.
    #[inline]
    pub(super) fn field(&mut self, count: u32) -> u64 {
        let (mut head, mut left) = (0, count);
        while left > 0
            && let Some(bin) = self.modelled_bin()
        {
            head = head << 1 | u64::from(bin);
            left -= 1;
        }
        read_bits(self.decoder, head, left)
    }

    /// Counts ones up to the first zero, which it consumes, or up to `limit`.
    #[inline]
    pub(super) fn ones(&mut self, limit: u32) -> u32 {
        let mut count = 0;
        while count < limit && self.bin() {
            count += 1;
        }
        count
    }
}

/// Writes the low `count` bits of `value`, up to 64, offering each a context.
#[inline]
pub(super) fn write_field(
    encoder: &mut (impl BinEncoder + ?Sized),
    contexts: &mut (impl BinContexts + ?Sized),
    value: u64,
    count: u32,
) {
    let written = write_modelled(encoder, contexts, count, |at| value >> (count - 1 - at) & 1 == 1);
    write_bits(encoder, value, count - written);
}
