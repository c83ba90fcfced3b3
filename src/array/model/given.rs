//! Models from distributions that both sides know.

use super::centres::{CentreTable, best_centre};
use super::cluster::Weights;
use super::fixed::FixedModel;
use super::math::{exp_minus, normal_tail};
use super::tree::Histogram;
use crate::Result;
use crate::array::symbol::{self, BUCKET_STARTS};
use crate::array::value::Classes;
use crate::error::error;
use crate::limits::{MAX_CLASSES, MAX_TABLE_VALUES};
use alloc::vec::Vec;

/// Each class's histogram is scaled to this many values. Rarer symbols share the last leaf.
const NOMINAL_COUNT: f64 = (1 << 20) as f64;

fn check_class_count(count: usize) -> Result<()> {
    match count {
        0 => Err(error!(InvalidSettings, "a model needs at least one class")),
        1..=MAX_CLASSES => Ok(()),
        _ => Err(error!(LimitExceeded, "a model has {count} classes; the limit is {MAX_CLASSES}")),
    }
}

fn design(
    class_count: usize,
    histogram: impl Fn(usize) -> Histogram,
    centres: CentreTable,
) -> FixedModel {
    let scaled = |class| {
        let histogram = histogram(class);
        let factor = NOMINAL_COUNT / histogram.iter().sum::<f64>();
        histogram.map(|weight| weight * factor)
    };
    FixedModel::design(
        class_count,
        &Vec::from_iter(0..class_count),
        scaled,
        Weights::Nominal,
        centres,
    )
}

/// A family of distributions that are symmetric around 0.
#[derive(Clone, Copy)]
pub(super) enum Family {
    Gaussian,
    Laplace,
    TwoSidedGeometric,
}

impl Family {
    /// The probability of a value of at least `least` ≥ 1.
    fn tail(self, least: f64, scale: f64) -> f64 {
        match self {
            Self::Gaussian => normal_tail((least - 0.5) / scale),
            Self::Laplace => exp_minus((least - 0.5) / scale) / 2.0,
            Self::TwoSidedGeometric => exp_minus(least / scale) / (1.0 + exp_minus(1.0 / scale)),
        }
    }

    fn histogram(self, scale: f64) -> Histogram {
        let tail = |least: u32| match least {
            0 => 1.0 - self.tail(1.0, scale),
            _ => self.tail(least.into(), scale),
        };
        let mut histogram = [0.0; 256];
        for (pair, edges) in histogram.as_chunks_mut().0.iter_mut().zip(BUCKET_STARTS.windows(2)) {
            // A negative value's magnitude is its complement, so its bucket lies one further out.
            *pair = [0, 1].map(|sign| (tail(edges[0] + sign) - tail(edges[1] + sign)).max(0.0));
            if pair[0] == 0.0 {
                break;
            }
        }
        histogram
    }

    pub fn model(self, scales: &[f64]) -> Result<FixedModel> {
        check_class_count(scales.len())?;
        if let Some(class) = scales.iter().position(|scale| !(0.0..f64::INFINITY).contains(scale)) {
            let scale = scales[class];
            return Err(error!(
                InvalidSettings,
                "class {class} has the scale {scale}; it must be finite and not negative"
            ));
        }
        // Beyond these bounds all values are 0, or all of `i32` is about equally likely.
        let histogram = |class: usize| self.histogram(scales[class].clamp(1e-6, 1e10));
        Ok(design(scales.len(), histogram, CentreTable::Common(0)))
    }
}

pub(super) fn from_frequencies(tables: &[(i32, &[u32])]) -> Result<FixedModel> {
    check_class_count(tables.len())?;
    for (class, &(first, frequencies)) in tables.iter().enumerate() {
        if frequencies.len() > MAX_TABLE_VALUES {
            let count = frequencies.len();
            return Err(error!(
                LimitExceeded,
                "class {class} has {count} frequencies; the limit is {MAX_TABLE_VALUES}"
            ));
        }
        if frequencies.iter().all(|&frequency| frequency == 0) {
            return Err(error!(InvalidSettings, "class {class} has no frequency above 0"));
        }
        if first.checked_add(frequencies.len() as i32 - 1).is_none() {
            return Err(error!(
                InvalidSettings,
                "the table of class {class} runs past the largest i32"
            ));
        }
    }
    let points = |class: usize| {
        let (first, frequencies) = tables[class];
        frequencies
            .iter()
            .enumerate()
            .map(move |(place, &frequency)| (first + place as i32, u64::from(frequency)))
    };
    let own_centres = |default| {
        Vec::from_iter((0..tables.len()).map(|class| best_centre(points(class), default)))
    };
    let common = super::centres::best_centre_of_sample(&mut own_centres(0), 0);
    let centres = CentreTable::new(common, own_centres(common));
    let histogram = |class| {
        let (mut histogram, centre) =
            ([0.0; 256], centres.centres().of(Classes::U16(&[class as u16]), 0));
        for (value, weight) in points(class) {
            histogram[usize::from(symbol::from_residual(value.wrapping_sub(centre)).0)] +=
                weight as f64;
        }
        histogram
    };
    Ok(design(tables.len(), histogram, centres.clone()))
}

pub(super) fn from_cdfs(cdfs: &[i32], lengths: &[i32], offsets: &[i32]) -> Result<FixedModel> {
    check_class_count(lengths.len())?;
    let (classes, stride) = (lengths.len(), cdfs.len() / lengths.len());
    if offsets.len() != classes || stride * classes != cdfs.len() {
        let (entries, offsets) = (cdfs.len(), offsets.len());
        return Err(error!(
            InvalidSettings,
            "{classes} CDF lengths do not match {offsets} offsets and {entries} CDF entries"
        ));
    }
    let mut frequencies = Vec::with_capacity(classes);
    for (class, &length) in lengths.iter().enumerate() {
        let Some(length) =
            usize::try_from(length).ok().filter(|length| (3..=stride).contains(length))
        else {
            return Err(error!(
                InvalidSettings,
                "class {class} has the CDF length {length}; it must be from 3 to {stride}"
            ));
        };
        let cdf = &cdfs[class * stride..][..length];
        if !cdf.is_sorted() {
            return Err(error!(InvalidSettings, "the CDF of class {class} falls"));
        }
        // The last slot is CompressAI's escape. Its weight stays there, on the first value past the
        // table, whose leaf also takes or leads to all the others outside it.
        frequencies.push(Vec::from_iter(cdf.windows(2).map(|pair| pair[1].abs_diff(pair[0]))));
    }
    from_frequencies(&Vec::from_iter(
        offsets.iter().copied().zip(frequencies.iter().map(Vec::as_slice)),
    ))
}
