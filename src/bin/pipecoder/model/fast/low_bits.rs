//! The low bits of large 16-bit residuals, which bypass the array coder.
//!
//! They are all but noise, and values beyond ±64 take the array coder's slower step. So each class
//! above a plane's *last whole class* drops one more bit, as a Rice code would. What is left has
//! about the same size in all those classes, so they also share their distributions.
//!
//! Only the place in the bit stream needs a scalar loop. Vector loops put the bits of two values
//! together for it, or take them apart, which halves its turns.

use super::WRONG_LENGTH;
use super::classes::highest_class;
use super::kernel::vectorised;
use super::word::Word;
use pipecoder::{Error, ErrorKind, Result};
use std::ops::Range;

/// Its residuals have a mean magnitude of 6 to 12, which leaves few beyond ±64.
const USUAL_LAST_WHOLE: u8 = 6;
/// With it no value drops more than 14 bits, so two pairs fit a `u64` behind 7 bits of a byte.
const LEAST_LAST_WHOLE: u8 = 4;
/// The pairs that go through the loops at a time.
const PIECE: usize = 256;

/// Appends a plane's low bits behind their header, and sets `coarse` to what is left of `plane`.
pub fn split_off<W: Word>(
    plane: &[W::Residual],
    classes: &[u8],
    steps: &[Range<usize>],
    coarse: &mut [W::Residual],
    output: &mut Vec<u8>,
) {
    let last_whole = choose_last_whole::<W>(plane, classes, steps);
    output.extend([last_whole, 0, 0, 0, 0]);
    let start = output.len();
    for step in steps {
        let (residuals, classes) = (&plane[step.clone()], &classes[step.clone()]);
        let coarse = &mut coarse[step.clone()];
        vectorised(
            #[inline(always)]
            || split_step::<W>(residuals, classes, last_whole, coarse, output),
        );
    }
    let length = (output.len() - start) as u32;
    output[start - 4..start].copy_from_slice(&length.to_le_bytes());
}

/// Low bits are no noise where exact guesses stand between large errors, as in an enlarged picture.
/// Such a plane keeps all its residuals whole.
fn choose_last_whole<W: Word>(plane: &[W::Residual], classes: &[u8], steps: &[Range<usize>]) -> u8 {
    let (mut large, mut exact) = (0u32, 0u32);
    // An odd stride meets every phase of an enlargement.
    for step in steps.iter().rev().step_by(7) {
        for (&residual, &class) in plane[step.clone()].iter().zip(&classes[step.clone()]) {
            // By chance, about one in a hundred of these is 0.
            let is_large = class >= USUAL_LAST_WHOLE + 3;
            large += u32::from(is_large);
            exact += u32::from(is_large & (W::of_residual(residual) == W::of(0)));
        }
    }
    if 16 * exact > large { highest_class::<W>() } else { USUAL_LAST_WHOLE }
}

#[inline(always)]
fn split_step<W: Word>(
    residuals: &[W::Residual],
    classes: &[u8],
    last_whole: u8,
    coarse: &mut [W::Residual],
    output: &mut Vec<u8>,
) {
    if highest(classes) <= last_whole {
        return coarse.copy_from_slice(residuals);
    }
    for ((coarse, &residual), &class) in coarse.iter_mut().zip(residuals).zip(classes) {
        *coarse = (W::of_residual(residual) >> width_of(class, last_whole) as usize).to_residual();
    }
    let mut writer = BitWriter { output, pending: 0, count: 0 };
    let ((pairs, odd), (class_pairs, odd_class)) = (residuals.as_chunks(), classes.as_chunks());
    for (pairs, classes) in pairs.chunks(PIECE).zip(class_pairs.chunks(PIECE)) {
        writer.write::<W>(pairs, classes, last_whole);
    }
    if let (&[residual], &[class]) = (odd, odd_class) {
        writer.write::<W>(&[[residual; 2]], &[[class, 0]], last_whole);
    }
    writer.output.extend((writer.count > 0).then_some(writer.pending as u8));
}

struct BitWriter<'a> {
    output: &'a mut Vec<u8>,
    /// The `count` bits of an unfinished byte.
    pending: u64,
    count: u32,
}

impl BitWriter<'_> {
    /// Writes the low bits of at most [`PIECE`] pairs.
    #[inline(always)]
    fn write<W: Word>(&mut self, pairs: &[[W::Residual; 2]], classes: &[[u8; 2]], last_whole: u8) {
        let (mut bits, mut widths) = ([0; PIECE], [0; PIECE]);
        let places = bits.iter_mut().zip(&mut widths);
        for ((bits, width), (&[first, second], classes)) in places.zip(pairs.iter().zip(classes)) {
            let widths = [width_of(classes[0], last_whole), width_of(classes[1], last_whole)];
            let first = low_bits(W::of_residual(first).get() as u32, widths[0]);
            let second = low_bits(W::of_residual(second).get() as u32, widths[1]);
            (*bits, *width) = (first | second << widths[0], widths[0] + widths[1]);
        }
        let (mut bytes, mut length) = ([0; 4 * PIECE + 8], 0);
        let (mut pending, mut count) = (self.pending, self.count);
        let twos = bits.as_chunks::<2>().0.iter().zip(widths.as_chunks::<2>().0);
        for (bits, widths) in twos.take(pairs.len().div_ceil(2)) {
            pending |= (u64::from(bits[0]) | u64::from(bits[1]) << widths[0]) << count;
            count += widths[0] + widths[1];
            // The remainder changes nothing, and spares the bounds check.
            bytes[length % (4 * PIECE)..][..8].copy_from_slice(&pending.to_le_bytes());
            (length, pending, count) =
                (length + count as usize / 8, pending >> (count & !7), count % 8);
        }
        self.output.extend_from_slice(&bytes[..length]);
        (self.pending, self.count) = (pending, count);
    }
}

/// Gives at most [`PIECE`] pairs their low bits, from bit `position` on. Returns the new position.
#[inline(always)]
fn join_pairs<W: Word>(
    pairs: &mut [[W::Residual; 2]],
    classes: &[[u8; 2]],
    last_whole: u8,
    bytes: &[u8],
    mut position: usize,
) -> usize {
    // Each pair's width, and then its bits.
    let mut slots = [0; PIECE];
    for (slot, classes) in slots.iter_mut().zip(classes) {
        *slot = width_of(classes[0], last_whole) + width_of(classes[1], last_whole);
    }
    for slots in slots.as_chunks_mut::<2>().0.iter_mut().take(pairs.len().div_ceil(2)) {
        let bits = peek(bytes, position);
        position += (slots[0] + slots[1]) as usize;
        *slots = [bits as u32, (bits >> slots[0]) as u32];
    }
    for ((pair, classes), mut bits) in pairs.iter_mut().zip(classes).zip(slots.iter().copied()) {
        for (value, &class) in pair.iter_mut().zip(classes) {
            let width = width_of(class, last_whole);
            let low = W::of(low_bits(bits, width) as i32);
            *value = ((W::of_residual(*value) << width as usize) + low).to_residual();
            bits >>= width;
        }
    }
    position
}

#[inline(always)]
fn low_bits(bits: u32, width: u32) -> u32 {
    bits & !(u32::MAX << width)
}

#[inline(always)]
fn width_of(class: u8, last_whole: u8) -> u32 {
    class.saturating_sub(last_whole).into()
}

#[inline(always)]
fn highest(classes: &[u8]) -> u8 {
    classes.iter().fold(0, |highest, &class| class.max(highest))
}

/// The low bits of a plane that have not been read.
pub struct LowBits<'a> {
    last_whole: u8,
    pub rest: &'a [u8],
}

impl<'a> LowBits<'a> {
    pub const NONE: Self = Self { last_whole: u8::MAX, rest: &[] };

    /// Takes what [`split_off`] appended off the front of `bytes`.
    pub fn take(bytes: &mut &'a [u8]) -> Result<Self> {
        let (&[last_whole, length @ ..], rest) =
            bytes.split_first_chunk::<5>().ok_or(WRONG_LENGTH)?;
        if last_whole < LEAST_LAST_WHOLE {
            return Err(Error::new(ErrorKind::Corrupt, "a plane has too many low bits"));
        }
        let (bits, rest) =
            rest.split_at_checked(u32::from_le_bytes(length) as usize).ok_or(WRONG_LENGTH)?;
        *bytes = rest;
        Ok(Self { last_whole, rest: bits })
    }

    /// Makes a step's coarse values whole residuals again.
    pub fn join<W: Word>(&mut self, values: &mut [W::Residual], classes: &[u8]) -> Result<()> {
        let Self { last_whole, rest } = *self;
        let bits = vectorised(
            #[inline(always)]
            || {
                if highest(classes) <= last_whole {
                    return 0;
                }
                let ((pairs, odd), (class_pairs, odd_class)) =
                    (values.as_chunks_mut(), classes.as_chunks());
                let mut used = 0;
                for (pairs, classes) in pairs.chunks_mut(PIECE).zip(class_pairs.chunks(PIECE)) {
                    used = join_pairs::<W>(pairs, classes, last_whole, rest, used);
                }
                if let ([value], &[class]) = (odd, odd_class) {
                    let mut pair = [[*value; 2]];
                    used = join_pairs::<W>(&mut pair, &[[class, 0]], last_whole, rest, used);
                    *value = pair[0][0];
                }
                used
            },
        );
        self.rest = rest.get(bits.div_ceil(8)..).ok_or(WRONG_LENGTH)?;
        Ok(())
    }
}

/// At least 57 bits from `position` on, with zeros for those past the end.
#[inline(always)]
fn peek(bytes: &[u8], position: usize) -> u64 {
    let start = position / 8;
    let word = match bytes.get(start..start + 8) {
        Some(word) => u64::from_le_bytes(word.try_into().expect("it has 8 bytes")),
        None => bytes.iter().skip(start).rfold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    word >> (position % 8)
}
