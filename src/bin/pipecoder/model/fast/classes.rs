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
/// The size of a residual of 0, and so the least of all sizes and of their means. Since the next
/// class starts at 16, the lowest is left to places with hardly any error around them.
const LEAST_SIZE: i32 = 11;

/// At 16 bits it is that of the largest residuals. At fewer it is for sizes from 2^10 on.
pub const fn highest_class<W: Word>() -> u8 {
    if W::SAMPLE_BYTES == 2 { 18 } else { 8 }
}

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
                let places = means.zip(&mut current[MARGIN..]).zip(&mut *classes);
                match guide {
                    None => places.for_each(
                        #[inline(always)]
                        |((mean, expected), class)| {
                            (*expected, *class) = (mean, start_class(mean));
                        },
                    ),
                    Some(guide) => places.zip(guide).for_each(
                        #[inline(always)]
                        |(((mean, expected), class), &guide)| {
                            (*expected, *class) =
                                (mean, start_class((mean + mean + mean + size_of(guide)) >> 2));
                        },
                    ),
                }
                finish_classes::<W>(classes);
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
    let scaled = W::of_residual(residual) * W::of(4 * LEAST_SIZE) + W::of(LEAST_SIZE);
    scaled.max(W::of(0) - scaled)
}

/// A size's class is ⌊log₂ size⌋ − 2. Vector units have no logarithm of integers, so each type of word
/// has a trick, of which this is the first half.
#[inline(always)]
fn start_class<W: Word>(size: W) -> u8 {
    match W::SAMPLE_BYTES {
        // Converting an integer below 2^24 to a float is exact, and the exponent has a bias of 127.
        2 => ((size.get() as f32).to_bits() >> 23) as u8 - (127 + 2),
        _ => (size >> 4).min(W::of(i8::MAX.into())).get() as u8,
    }
}

/// Counts the powers of two that each byte has reached. In a loop of its own, that runs on whole
/// vectors of bytes.
#[inline(always)]
fn finish_classes<W: Word>(classes: &mut [u8]) {
    if W::SAMPLE_BYTES == 2 {
        return;
    }
    for class in classes {
        let sixteenth = class.cast_signed();
        *class = (0..7).fold(1, |class, power| class + u8::from(sixteenth >= 1 << power));
    }
}
