//! 16-bit values for coders whose symbols are bytes.
//!
//! A value is coded as the nearest `i8`. Those that this changes are listed apart, with their
//! places, and put right after decoding. That keeps a test for escapes out of the decoders' inner
//! loops. It suits arrays in which such values are rare.

use crate::sample::Sample;

/// The byte that stands for `value`.
#[inline(always)]
pub fn symbol_of(value: i16) -> u8 {
    value.clamp(i8::MIN.into(), i8::MAX.into()) as u8
}

/// The places and values that do not fit in an `i8`.
#[derive(Default)]
pub struct Outliers(Vec<(usize, i16)>);

impl Outliers {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Adds those among `values`, which begin at place `start` of the array.
    pub fn add(&mut self, values: &[i16], start: usize) {
        const RUN: usize = 64;
        // Adding 128 moves the range of `i8` to 0..256, so the high byte tells.
        let excess = |value: i16| value.wrapping_add(128) >> 8;
        for (run, start) in values.chunks(RUN).zip((start..).step_by(RUN)) {
            // A fold without an early exit is vectorised.
            if run.iter().fold(0, |any, &value| any | excess(value)) != 0 {
                let places = (start..).zip(run.iter().copied());
                self.0.extend(places.filter(|&(_, value)| excess(value) != 0));
            }
        }
    }

    pub fn restore(&self, values: &mut [i16]) {
        self.0.iter().for_each(|&(place, value)| values[place] = value);
    }

    /// What a format with an escape symbol would pay: the raw value alone.
    pub fn bytes(&self) -> usize {
        size_of::<i16>() * self.0.len()
    }
}

/// For each class, how often each symbol occurs. A class gets two symbols at least, since neither
/// 12-bit fields nor constriction's models can hold a probability of 1.
pub fn symbol_counts(sample: &Sample) -> impl Iterator<Item = [u64; 256]> {
    sample.histograms.iter().map(|histogram| {
        let mut counts = [0; 256];
        for (&value, &count) in histogram {
            counts[usize::from(symbol_of(value))] += count;
        }
        if counts.iter().filter(|&&count| count > 0).count() < 2 {
            (counts[0], counts[1]) = (counts[0].max(1), counts[1].max(1));
        }
        counts
    })
}
