//! Each class's frequencies, in the forms that the inner loops read.

use super::{LIMIT_SHIFT, PRECISION, SLOTS, key_of};
use crate::byte_symbols::symbol_counts;
use crate::frequencies::normalise;
use crate::sample::Sample;

/// The tables cover every `u8` class, so that no look-up needs a bounds check. Only the parts of
/// the classes in use ever reach the cache.
const CLASSES: usize = 256;
const KEYS: usize = CLASSES << 8;
const CLASS_SLOTS: usize = CLASSES << PRECISION;

/// `state * reciprocal >> RECIPROCAL_SHIFT` is exactly `state / frequency`. The reciprocal is
/// rounded up, by less than 1, which adds less than state / 2^43 to the quotient. A renormalised
/// state is below frequency · 2^19, so that is less than frequency / 2^24 ≤ 1 / frequency: too
/// little to reach the next integer. The product is below 2^63.
pub const RECIPROCAL_SHIFT: u32 = LIMIT_SHIFT + 2 * PRECISION;

/// All that the scalar encoder needs of a symbol, in 16 bytes.
#[derive(Clone, Copy, Default)]
pub struct Divisor {
    pub reciprocal: u64,
    /// A state this large must give up a word first.
    pub limit: u32,
    pub start: u16,
    /// `SLOTS - frequency`.
    pub complement: u16,
}

pub struct Tables {
    /// By key.
    pub divisors: Box<[Divisor; KEYS]>,
    /// By key: `frequency << 16 | start`.
    pub ranges: Box<[u32; KEYS]>,
    /// By `class << 12 | slot`: `symbol << 24 | (slot - start) << 12 | frequency`. One load decodes
    /// a value, but a class takes 16 KB.
    pub steps: Box<[u32; CLASS_SLOTS]>,
    /// By `class << 12 | slot`. With `ranges` that is two loads, but only 5 KB a class.
    pub symbols: Box<[u8; CLASS_SLOTS]>,
}

fn zeroed<T: Clone + Default, const N: usize>() -> Box<[T; N]> {
    vec![T::default(); N].try_into().unwrap_or_else(|_| unreachable!("the length is N"))
}

impl Tables {
    pub fn new(sample: &Sample) -> Self {
        let mut tables =
            Self { divisors: zeroed(), ranges: zeroed(), steps: zeroed(), symbols: zeroed() };
        for (class, counts) in symbol_counts(sample).enumerate() {
            let mut start = 0;
            for (symbol, frequency) in (0..=u8::MAX).zip(normalise(&counts, SLOTS)) {
                if frequency > 0 {
                    tables.enter(class, symbol, start, frequency);
                    start += frequency;
                }
            }
        }
        tables
    }

    fn enter(&mut self, class: usize, symbol: u8, start: u32, frequency: u32) {
        let key = usize::from(key_of(class as u8, symbol));
        self.divisors[key] = Divisor {
            reciprocal: (1_u64 << RECIPROCAL_SHIFT).div_ceil(frequency.into()),
            limit: frequency << LIMIT_SHIFT,
            start: start as u16,
            complement: (SLOTS - frequency) as u16,
        };
        self.ranges[key] = frequency << 16 | start;
        for offset in 0..frequency {
            let index = class << PRECISION | (start + offset) as usize;
            self.steps[index] = u32::from(symbol) << 24 | offset << PRECISION | frequency;
            self.symbols[index] = symbol;
        }
    }
}
