//! Models from the data: one pass counts each class's symbols.

use super::centres::{CentreTable, Centres, MOST_OFF_CENTRE, best_centre_of_sample};
use super::cluster::Weights;
use super::fixed::FixedModel;
use super::tree::Histogram;
use crate::array::block::Converter;
use crate::array::symbol::{self, FIRST_ESCAPE};
use crate::array::value::{Classes, Value};
use crate::simd::{Kernel, ROW};
use alloc::{vec, vec::Vec};

/// The values that are turned into symbols at a time.
const PIECE: usize = 4096;
/// A class with fewer values cannot pay for a centre of its own.
const FEWEST_FOR_A_CENTRE: f64 = 16.0;
/// Centres by class slow all values down. So the extra bits that they might save must be this share
/// of all bits. They seldom save more than a part of them.
const LEAST_SAVING: f64 = 0.03;
/// The values that a centre is chosen from.
const SAMPLE: usize = 127;

pub(super) fn fit<V: Value>(values: &[V], classes: Classes<'_>) -> FixedModel {
    if values.is_empty() {
        return fit(&[0], Classes::None);
    }
    let kernel = Kernel::best();
    let class_count = classes.highest(kernel) + 1;
    let mut sample = Vec::from_iter(
        values.iter().step_by((values.len() / SAMPLE) | 1).map(|&value| value.into()),
    );
    let common = best_centre_of_sample(&mut sample, 0);
    let mut counts = Counts::new(kernel, values, classes, class_count, Centres::Common(common));
    let centres =
        CentreTable::new(common, own_centres(values, classes, &counts, class_count, common));
    if centres != CentreTable::Common(common) {
        counts = Counts::new(kernel, values, classes, class_count, centres.centres());
    }
    FixedModel::design(
        class_count,
        &counts.classes,
        |index| counts.histogram(index),
        Weights::Counted,
        centres,
    )
}

/// The symbols of each class that occurs.
struct Counts {
    /// Rising.
    classes: Vec<usize>,
    /// In the order of `classes`.
    histograms: Vec<[u32; 256]>,
}

impl Counts {
    fn new<V: Value>(
        kernel: Kernel,
        values: &[V],
        classes: Classes<'_>,
        class_count: usize,
        centres: Centres<'_>,
    ) -> Self {
        // Adding to a counter waits for the last addition to it, and most values of a sparse array hit
        // the same one. So neighbours use separate counters, if there are enough values to pay for them.
        match values.len() / class_count >= 2048 {
            true => Self::count::<V, 4>(kernel, values, classes, class_count, centres),
            false => Self::count::<V, 1>(kernel, values, classes, class_count, centres),
        }
    }

    fn count<V: Value, const COPIES: usize>(
        kernel: Kernel,
        values: &[V],
        classes: Classes<'_>,
        class_count: usize,
        centres: Centres<'_>,
    ) -> Self {
        // With a power of two, all classes' counters for 0 would compete for one cache set.
        const STRIDE: usize = 256 + 4;
        let table_of_class = tables_for(classes, class_count);
        let table_count = table_of_class.iter().flatten().count();
        let mut counters = vec![[[0u32; COPIES]; STRIDE]; table_count];
        let (mut symbols, mut converter) = ([0; PIECE + ROW], Converter::default());
        // Skipping pieces of an array of billions keeps the counters from overflowing.
        for start in (0..values.len()).step_by(PIECE * (1 + (values.len() >> 31))) {
            let range = start..values.len().min(start + PIECE);
            let (values, classes) = (&values[range.clone()], classes.slice(range));
            converter.find_symbols(kernel, values, classes, centres, &mut symbols);
            let symbols = &symbols[..values.len()];
            match classes {
                Classes::None => add(&mut counters, symbols, symbols, |_| 0),
                Classes::U8(classes) => add(&mut counters, symbols, classes, usize::from),
                Classes::U16(classes) => add(&mut counters, symbols, classes, |class| {
                    table_of_class[usize::from(class)].map_or(0, usize::from)
                }),
            }
        }
        let with_tables = (0..class_count).filter(|&class| table_of_class[class].is_some());
        let histograms =
            counters.iter().map(|table| core::array::from_fn(|symbol| table[symbol].iter().sum()));
        let (classes, histograms) =
            with_tables.zip(histograms).filter(|(_, histogram)| *histogram != [0; 256]).unzip();
        Self { classes, histograms }
    }

    fn histogram(&self, index: usize) -> Histogram {
        self.histograms[index].map(f64::from)
    }
}

/// Each class's table of counters. Of `u16` classes, only those that occur get one.
fn tables_for(classes: Classes<'_>, class_count: usize) -> Vec<Option<u16>> {
    let Classes::U16(classes) = classes else {
        return (0..class_count as u16).map(Some).collect();
    };
    let mut tables = vec![None; class_count];
    classes.iter().for_each(|&class| tables[usize::from(class)] = Some(0));
    tables.iter_mut().flatten().zip(0..=u16::MAX).for_each(|(table, index)| *table = index);
    tables
}

fn add<C: Copy, const COPIES: usize, const STRIDE: usize>(
    counters: &mut [[[u32; COPIES]; STRIDE]],
    symbols: &[u8],
    classes: &[C],
    table_of: impl Fn(C) -> usize,
) {
    let ((symbols, last_symbols), (classes, last_classes)) =
        (symbols.as_chunks::<8>(), classes.as_chunks::<8>());
    let mut add_all = |symbols: &[u8], classes: &[C]| {
        for (place, (&symbol, &class)) in symbols.iter().zip(classes).enumerate() {
            counters[table_of(class)][usize::from(symbol)][place % COPIES] += 1;
        }
    };
    symbols.iter().zip(classes).for_each(|(symbols, classes)| add_all(symbols, classes));
    add_all(last_symbols, last_classes);
}

/// Whether a class is far to one side, or crowds into a bucket whose extra bits a nearer centre could save.
fn looks_off_centre(histogram: &Histogram) -> bool {
    let total: f64 = histogram.iter().sum();
    let [negative, positive] =
        [1, 2].map(|first| histogram[first..].iter().step_by(2).sum::<f64>());
    let is_crowded =
        histogram[FIRST_ESCAPE.into()..].iter().any(|&weight| weight > 0.1 * total + 4.0);
    total >= FEWEST_FOR_A_CENTRE && (is_crowded || negative.max(positive) > 0.85 * total)
}

/// Each class's best centre. Only those that look off-centre are sampled, in a pass that most arrays
/// never need.
fn own_centres<V: Value>(
    values: &[V],
    classes: Classes<'_>,
    counts: &Counts,
    class_count: usize,
    common: i32,
) -> Vec<i32> {
    struct Sampler {
        stride: u32,
        to_skip: u32,
        sample: Vec<i32>,
    }
    let mut samplers = Vec::from_iter((0..class_count).map(|_| None));
    let (mut off_centre, mut all_bits, mut extra_bits) = (0, 0.0, 0.0);
    for (index, &class) in counts.classes.iter().enumerate() {
        let histogram = counts.histogram(index);
        let sum_of = |bits: fn(u8) -> u32| {
            (0..=255)
                .map(|symbol| histogram[usize::from(symbol)] * f64::from(bits(symbol)))
                .sum::<f64>()
        };
        all_bits += sum_of(|symbol| u8::BITS - symbol.leading_zeros() + symbol::width(symbol));
        if looks_off_centre(&histogram) {
            (off_centre, extra_bits) = (off_centre + 1, extra_bits + sum_of(symbol::width));
            let stride = (counts.histograms[index].iter().sum::<u32>() / SAMPLE as u32) | 1;
            samplers[class] = Some(Sampler { stride, to_skip: 0, sample: Vec::new() });
        }
    }
    if off_centre > MOST_OFF_CENTRE || extra_bits > LEAST_SAVING * all_bits {
        for (place, &value) in values.iter().enumerate() {
            let Some(sampler) = &mut samplers[classes.get(place)] else { continue };
            if sampler.to_skip == 0 {
                sampler.sample.push(value.into());
                sampler.to_skip = sampler.stride;
            }
            sampler.to_skip -= 1;
        }
    }
    let centre = |sampler: Option<Sampler>| {
        sampler.map_or(common, |mut sampler| best_centre_of_sample(&mut sampler.sample, common))
    };
    samplers.into_iter().map(centre).collect()
}
