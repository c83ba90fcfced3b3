//! Centres: the values that a class's residuals are counted from.

use crate::array::value::Classes;
use alloc::vec::Vec;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum CentreTable {
    Common(i32),
    ByClass(Vec<i32>),
}

/// One centre for all classes is subtracted by a vector pass; a centre for each costs a look-up.
#[derive(Clone, Copy)]
pub enum Centres<'a> {
    Common(i32),
    ByClass(&'a [i32]),
}

impl Centres<'_> {
    /// The centre of the value at `place`.
    #[inline(always)]
    pub fn of(self, classes: Classes<'_>, place: usize) -> i32 {
        match self {
            Self::Common(centre) => centre,
            Self::ByClass(centres) => centres[classes.get(place)],
        }
    }
}

/// More classes than this that are off-centre, if only a little, would use up the shapes.
pub(super) const MOST_OFF_CENTRE: usize = 16;

impl CentreTable {
    /// Keeps to `common` if the classes that would like another centre are few and lie near it.
    /// Their shapes can then be off-centre themselves, at no cost in size.
    pub fn new(common: i32, by_class: Vec<i32>) -> Self {
        let mut others = by_class.iter().filter(|&&centre| centre != common);
        let is_near = |centre: &i32| centre.abs_diff(common) <= 32;
        match others.clone().count() <= MOST_OFF_CENTRE && others.all(is_near) {
            true => Self::Common(common),
            false if by_class.iter().all(|&centre| centre == by_class[0]) => {
                Self::Common(by_class[0])
            }
            false => Self::ByClass(by_class),
        }
    }

    pub fn centres(&self) -> Centres<'_> {
        match self {
            Self::Common(centre) => Centres::Common(*centre),
            Self::ByClass(centres) => Centres::ByClass(centres),
        }
    }
}

/// The bits in the distance of `value` from `centre`: a rough price for coding it from there.
pub fn distance_bits(value: i32, centre: i32) -> u64 {
    (u32::BITS - value.abs_diff(centre).leading_zeros()).into()
}

/// The median or the mode of `points`, which are rising values with their weights, if that brings
/// the values closer by more than a bit each. Otherwise it is `default`.
pub(super) fn best_centre(points: impl Iterator<Item = (i32, u64)> + Clone, default: i32) -> i32 {
    let total: u64 = points.clone().map(|(_, weight)| weight).sum();
    let mut so_far = 0;
    let median = points.clone().find(|&(_, weight)| {
        so_far += weight;
        2 * so_far > total
    });
    let mode = points.clone().max_by_key(|&(_, weight)| weight);
    let price = |centre| {
        points.clone().map(|(value, weight)| weight * distance_bits(value, centre)).sum::<u64>()
    };
    let moves =
        [median, mode].into_iter().flatten().map(|(centre, _)| (price(centre) + total, centre));
    let best = [(price(default), default)].into_iter().chain(moves).min_by_key(|&(price, _)| price);
    best.map_or(default, |(_, centre)| centre)
}

/// [`best_centre`] of a sample, which gets sorted.
pub(super) fn best_centre_of_sample(sample: &mut [i32], default: i32) -> i32 {
    sample.sort_unstable();
    let points =
        Vec::from_iter(sample.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as u64)));
    best_centre(points.iter().copied(), default)
}
