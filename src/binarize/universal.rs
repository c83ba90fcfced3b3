//! Universal codes for positive integers, which need no parameter: for any source whose
//! probabilities do not rise with the value, their mean length is within a constant factor of the
//! entropy, or of one bit (Elias 1975; Yan, Lin and Han 2022).

use super::bins::{REFUSED, WordReader, WordWriter, read_bits, value_too_large, write_bits};
use super::code::integer_code;
use super::stem::{self, Group, Stem};
use super::{BinContexts, ExpGolomb};
use crate::{BinDecoder, BinEncoder, Result};

/// A code without a parameter. Each carries every `u64` but 0.
///
/// Below, b(n) is ⌊log₂ n⌋, low(n) is n without its leading one, and G is the Rice code of order 1.
/// η, θ and ι give 1 the word `0` and open the others with `1`; they have the lengths that Yan, Lin
/// and Han list, but their bit patterns are this crate's own. The unary bins at the start of a
/// word are offered contexts, and for ω the leading bit of each part.
///
/// ```
/// use pipecoder::binarize::{IntegerCode, UniversalCode};
///
/// assert_eq!(UniversalCode::Gamma.length(9), Some(7)); // 000 1001
/// assert_eq!(UniversalCode::Gamma.length(0), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UniversalCode {
    /// Elias γ: b(n) zeros, then n.
    Gamma,
    /// Elias δ: γ(b(n) + 1), low(n).
    Delta,
    /// Elias ω: n behind b(n) behind b(b(n)) and so on down to 2 or 3, then a zero.
    Omega,
    /// η: G(b(n − 1)), low(n − 1).
    Eta,
    /// θ: G(b(b(n))), low(b(n)), low(n).
    Theta,
    /// ι: G(b(n) − 1), low(n).
    Iota,
}

impl UniversalCode {
    /// Every code, in the order above.
    pub const ALL: &[Self] =
        &[Self::Gamma, Self::Delta, Self::Omega, Self::Eta, Self::Theta, Self::Iota];
}

/// γ as a unary-stem code, for values of up to `max_depth + 1` bits.
struct Gamma {
    max_depth: u32,
}

impl Stem for Gamma {
    const DEEPER: bool = false;

    #[inline]
    fn max_depth(&self) -> u32 {
        self.max_depth
    }

    #[inline]
    fn locate(&self, value: u64) -> Option<(u32, Group)> {
        ExpGolomb { order: 0 }.locate_after(0, 1, value)
    }

    #[inline]
    fn group(&self, depth: u32) -> Option<Group> {
        Some(Group::dyadic(1 << depth, depth))
    }

    #[inline]
    fn fewest_bits(&self, depth: u32) -> u32 {
        depth
    }
}

/// The opening of η, θ and ι: `0` for 0, otherwise `1` and G(value − 1).
struct Pairs;

impl Stem for Pairs {
    #[inline]
    fn max_depth(&self) -> u32 {
        32
    }

    #[inline]
    fn locate(&self, value: u64) -> Option<(u32, Group)> {
        let depth = value.div_ceil(2) as u32;
        Some((depth, self.group(depth)?))
    }

    #[inline]
    fn group(&self, depth: u32) -> Option<Group> {
        Some(Group::dyadic((2 * depth).saturating_sub(1).into(), self.fewest_bits(depth)))
    }

    #[inline]
    fn fewest_bits(&self, depth: u32) -> u32 {
        depth.min(1)
    }
}

/// Writes low(`value`), or nothing for 0.
#[inline]
fn write_low(encoder: &mut (impl BinEncoder + ?Sized), value: u64) {
    write_bits(encoder, value, (value | 1).ilog2());
}

/// Reads low(n) of an n with b(n) = `bits`.
#[inline]
fn read_low(decoder: &mut (impl BinDecoder + ?Sized), bits: u64) -> Result<u64> {
    if bits > 63 {
        return Err(value_too_large(decoder));
    }
    Ok(read_bits(decoder, 1, bits as u32))
}

/// Writes any value as its bit length and low(`value`).
#[inline]
fn write_sized(
    encoder: &mut (impl BinEncoder + ?Sized),
    contexts: &mut (impl BinContexts + ?Sized),
    value: u64,
) -> Result<()> {
    let bit_length = 64 - value.leading_zeros();
    stem::encode(&Pairs, encoder, contexts, bit_length.into()).map(|()| write_low(encoder, value))
}

#[inline]
fn read_sized(
    decoder: &mut (impl BinDecoder + ?Sized),
    contexts: &mut (impl BinContexts + ?Sized),
) -> Result<u64> {
    let bit_length = stem::decode(&Pairs, decoder, contexts)?;
    bit_length.checked_sub(1).map_or(Ok(0), |bits| read_low(decoder, bits))
}

fn write_omega(
    encoder: &mut (impl BinEncoder + ?Sized),
    contexts: &mut (impl BinContexts + ?Sized),
    value: u64,
) {
    // The longest chain is 2, 5, 63, u64::MAX.
    let (mut parts, mut count, mut part) = ([0; 4], 0, value);
    while part > 1 {
        parts[count] = part;
        count += 1;
        part = part.ilog2().into();
    }
    let mut word = WordWriter::new(encoder, contexts);
    for &part in parts[..count].iter().rev() {
        word.bin(true);
        write_low(word.encoder, part);
    }
    word.bin(false);
}

fn read_omega(
    decoder: &mut (impl BinDecoder + ?Sized),
    contexts: &mut (impl BinContexts + ?Sized),
) -> Result<u64> {
    let mut word = WordReader::new(decoder, contexts);
    let mut value = 1;
    while word.bin() {
        value = read_low(word.decoder, value)?;
    }
    Ok(value)
}

const GAMMA: Gamma = Gamma { max_depth: 63 };
const GAMMA_OF_LENGTH: Gamma = Gamma { max_depth: 6 };

integer_code!(
    UniversalCode,
    |self, encoder, contexts, value| {
        let Some(bits) = value.checked_ilog2().map(u64::from) else { return Err(REFUSED) };
        match self {
            Self::Gamma => return stem::encode(&GAMMA, encoder, contexts, value),
            Self::Eta => return write_sized(encoder, contexts, value - 1),
            Self::Omega => {
                write_omega(encoder, contexts, value);
                return Ok(());
            }
            Self::Delta => stem::encode(&GAMMA_OF_LENGTH, encoder, contexts, bits + 1)?,
            Self::Theta => write_sized(encoder, contexts, bits)?,
            Self::Iota => stem::encode(&Pairs, encoder, contexts, bits)?,
        }
        write_low(encoder, value);
        Ok(())
    },
    |decoder| {
        let bits = match self {
            Self::Gamma => return stem::decode(&GAMMA, decoder, contexts),
            Self::Eta => {
                let value = read_sized(decoder, contexts)?.checked_add(1);
                return value.ok_or_else(|| value_too_large(decoder));
            }
            Self::Omega => return read_omega(decoder, contexts),
            Self::Delta => stem::decode(&GAMMA_OF_LENGTH, decoder, contexts)? - 1,
            Self::Theta => read_sized(decoder, contexts)?,
            Self::Iota => stem::decode(&Pairs, decoder, contexts)?,
        };
        read_low(decoder, bits)
    },
);
