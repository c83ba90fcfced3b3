//! The yardstick: static rANS with a 12-bit table for each class and 32 interleaved states.
//!
//! Value i belongs to state i mod 32. A state lies in 2^15..2^31 and moves 16 bits at a time, so
//! one test renormalises it, and signed vector comparisons work on it. All states share one stream
//! of words. rANS is last in, first out: the encoder walks the array backwards and writes its words
//! backwards, so that the decoder can read forwards.
//!
//! The tables are made before the clock starts, and their size is not counted.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod scalar;
mod tables;

use crate::Outcome;
use crate::byte_symbols::{Outliers, symbol_of};
use crate::race::{Contender, Entry};
use crate::sample::Sample;
use tables::Tables;

const STATES: usize = 32;
const PRECISION: u32 = 12;
const SLOTS: u32 = 1 << PRECISION;
const LEAST_STATE: u32 = 1 << 15;
const WORD_BITS: u32 = 16;
/// A state below `frequency << LIMIT_SHIFT` stays below 2^31 when it takes that symbol.
const LIMIT_SHIFT: u32 = 31 - PRECISION;
/// The words that one group of 32 values can touch: one each, and a vector of 8 beyond them.
const GROUP_WORDS: usize = STATES + 8;
/// The encoder makes table indices for this many values at a time, which stay in the L1 cache.
const KEY_RUN: usize = 2048;

type States = [u32; STATES];

/// Which variant is faster depends on the CPU and the array, so all race and the best one counts.
pub fn entries() -> Vec<Entry> {
    let mut entries: Vec<Entry> = vec![
        ("rans-scalar-one-table", |sample| Rans::boxed(sample, scalar::ONE_TABLE)),
        ("rans-scalar-two-tables", |sample| Rans::boxed(sample, scalar::TWO_TABLES)),
    ];
    #[cfg(target_arch = "x86_64")]
    if avx2::is_available() {
        entries.push(("rans-avx2-gathers", |sample| Rans::boxed(sample, avx2::loops::<true>())));
        entries.push(("rans-avx2-loads", |sample| Rans::boxed(sample, avx2::loops::<false>())));
    }
    entries
}

/// The inner loops of one variant. Each works on whole groups of 32 values, starts at a place in
/// the words and returns the place where it stopped.
#[derive(Clone, Copy)]
struct Loops {
    encode: Encode,
    decode: fn(&Tables, Groups, &mut States, &[u16], usize) -> usize,
    prepare: Prepare,
}

type Encode = fn(&Tables, &[[u16; STATES]], &mut States, &mut [u16], usize) -> usize;

/// Fills in the keys of a run of values, and returns whether one of them is an outlier.
type Prepare = fn(&[i16], &[u8], &mut [u16]) -> bool;

/// The classes to read and the values to write.
type Groups<'a> = (&'a [[u8; STATES]], &'a mut [[i16; STATES]]);

/// The index into the encoder's tables. Each class's part is rotated, or else the frequent symbols
/// of all classes would compete for the same few cache sets.
#[inline(always)]
fn key_of(class: u8, symbol: u8) -> u16 {
    u16::from(class) << 8 | u16::from(symbol.wrapping_add(class << 2))
}

#[inline(always)]
fn make_keys(values: &[i16], classes: &[u8], keys: &mut [u16]) -> bool {
    let mut changed_bits = 0;
    for ((key, &value), &class) in keys.iter_mut().zip(values).zip(classes) {
        let symbol = symbol_of(value);
        *key = key_of(class, symbol);
        changed_bits |= value ^ i16::from(symbol as i8);
    }
    changed_bits != 0
}

struct Rans<'a> {
    sample: &'a Sample,
    loops: Loops,
    tables: Tables,
    /// Room for a word a value, with a margin of `GROUP_WORDS` at both ends.
    words: Vec<u16>,
    first_word: usize,
    final_states: States,
    outliers: Outliers,
}

impl<'a> Rans<'a> {
    fn boxed(sample: &'a Sample, loops: Loops) -> Outcome<Box<dyn Contender + 'a>> {
        Ok(Box::new(Self {
            sample,
            loops,
            tables: Tables::new(sample),
            words: vec![0; sample.values.len() + 2 * GROUP_WORDS],
            first_word: 0,
            final_states: [LEAST_STATE; STATES],
            outliers: Outliers::default(),
        }))
    }
}

impl Contender for Rans<'_> {
    fn encode(&mut self) -> Outcome<usize> {
        let Sample { values, classes, .. } = self.sample;
        let end = self.words.len() - GROUP_WORDS;
        let (mut states, mut place, mut keys) = ([LEAST_STATE; STATES], end, [0; KEY_RUN]);
        self.outliers.clear();
        let runs = values.chunks(KEY_RUN).zip(classes.chunks(KEY_RUN));
        for (index, (values, classes)) in runs.enumerate().rev() {
            if (self.loops.prepare)(values, classes, &mut keys) {
                self.outliers.add(values, index * KEY_RUN);
            }
            let (groups, tail) = keys[..values.len()].as_chunks();
            place = scalar::encode_group(&self.tables, tail, &mut states, &mut self.words, place);
            place = (self.loops.encode)(&self.tables, groups, &mut states, &mut self.words, place);
        }
        (self.first_word, self.final_states) = (place, states);
        Ok(size_of::<States>() + size_of_val(&self.words[place..end]) + self.outliers.bytes())
    }

    fn decode(&mut self, values: &mut [i16]) -> Outcome {
        let Self { tables, words, .. } = self;
        let mut states = self.final_states;
        let (class_groups, last_classes) = self.sample.classes.as_chunks();
        let (value_groups, last_values) = values.as_chunks_mut();
        let groups = (class_groups, value_groups);
        let place = (self.loops.decode)(tables, groups, &mut states, words, self.first_word);
        scalar::decode_group::<true>(tables, last_classes, last_values, &mut states, words, place);
        self.outliers.restore(values);
        Ok(())
    }
}
