//! The class pass: how large each residual is likely to be, from those decoded before it.
//!
//! Every pixel has an *activity*, the mean of its residual's size and of the size that was
//! expected. What is expected is in turn a mean of the activities left, above and above right. So
//! three loads give an average over all that came before, which fades with the distance.
//!
//! A step is treated as one long line. That gives lane 0 of each band a wrong neighbour above,
//! which costs next to nothing, and leaves loops over thousands of values with no edge cases.

use super::grid::{Grid, MARGIN};
use super::kernel::vectorised;
use super::word::Word;
use std::mem::take;

/// The class of the first step, of which nothing is known.
const UNKNOWN: u8 = 0;
/// That of the largest 16-bit residuals.
pub const HIGHEST_CLASS: u8 = 34;
/// The size of a residual of 0, and so the least of all sizes and of their means.
const LEAST_SIZE: i32 = 8;

#[derive(Default)]
pub struct Classifier<W> {
    /// A ring of the latest steps, each behind a margin. Between `classify` and `observe`,
    /// the newest holds the expected sizes.
    activities: Vec<Vec<W>>,
}

impl<W: Word> Classifier<W> {
    /// `longest` is the length of the first step. No later one is longer than the one before it.
    pub fn start(&mut self, grid: &Grid, longest: usize) {
        let [_, north, ..] = grid.lags(usize::MAX);
        self.activities.resize(north.lines + 1, Vec::new());
        for step in &mut self.activities {
            step.resize(MARGIN + longest, W::of(LEAST_SIZE));
        }
    }

    /// Finds a step's classes. `guide` has the same step's residuals in the plane before.
    pub fn classify(
        &mut self,
        grid: &Grid,
        step: usize,
        guide: Option<&[W::Residual]>,
        classes: &mut [u8],
    ) {
        if step == 0 {
            return classes.fill(UNKNOWN);
        }
        let ring = self.activities.len();
        let mut current = take(&mut self.activities[step % ring]);
        let [west, north, _, north_east, ..] = grid.lags(step);
        let [west, north, north_east] = [west, north, north_east]
            .map(|lag| &self.activities[(step - lag.lines) % ring][MARGIN - lag.lanes..]);
        vectorised(
            #[inline(always)]
            || {
                let near = west.iter().zip(north).zip(north_east);
                let means = near
                    .map(|((&west, &north), &north_east)| (west + west + north + north_east) >> 2);
                let places = means.zip(&mut current[MARGIN..]).zip(classes);
                match guide {
                    None => places.for_each(
                        #[inline(always)]
                        |((mean, expected), class)| {
                            (*expected, *class) = (mean, class_of(mean));
                        },
                    ),
                    Some(guide) => places.zip(guide).for_each(
                        #[inline(always)]
                        |(((mean, expected), class), &guide)| {
                            (*expected, *class) =
                                (mean, class_of((mean + mean + mean + size_of(guide)) >> 2));
                        },
                    ),
                }
            },
        );
        self.activities[step % ring] = current;
    }

    /// Takes in a step's residuals.
    pub fn observe(&mut self, step: usize, residuals: &[W::Residual]) {
        let slot = step % self.activities.len();
        let places = self.activities[slot][MARGIN..].iter_mut().zip(residuals);
        vectorised(
            #[inline(always)]
            || match step {
                0 => places.for_each(|(activity, &residual)| *activity = size_of(residual)),
                _ => places.for_each(|(activity, &residual)| {
                    *activity = (*activity + size_of(residual)) >> 1
                }),
            },
        )
    }
}

/// It rises along 0, −1, 1, −2, 2, …, and is large enough for means to keep their precision.
#[inline(always)]
fn size_of<W: Word>(residual: W::Residual) -> W {
    let scaled = (W::of_residual(residual) << 5) + W::of(LEAST_SIZE);
    scaled.max(W::of(0) - scaled)
}

/// Two classes for each doubling of the size.
#[inline(always)]
fn class_of<W: Word>(size: W) -> u8 {
    // Vector units have no logarithm of integers, but converting one below 2^24 to a float is
    // exact, and the exponent with the bit after it counts half octaves.
    let half_octaves = |number: i32| ((number as f32).to_bits() >> 22) as u8;
    half_octaves(size.get()).wrapping_sub(half_octaves(LEAST_SIZE) - (UNKNOWN + 1))
}
