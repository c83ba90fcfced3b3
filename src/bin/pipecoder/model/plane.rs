//! Coding one plane of an image: each prediction error in a Rice code whose order and contexts
//! follow the size of the errors nearby. One loop serves both directions.

use super::predictor::Predictor;
use pipecoder::binarize::{RiceExpGolomb, unzigzag, zigzag};
use pipecoder::{Context, Error, ErrorKind, Result};
use std::ops::RangeInclusive;

/// The samples that pad each side of a row.
const PAD: usize = 2;
/// Classes of error size, two to an octave. A size is below 13.5 · 2^17.
const CLASSES: usize = 40;
/// The unary bins before the escape. Each has a context.
const UNARY_BINS: usize = 16;

const OUT_OF_RANGE: Error = Error::new(ErrorKind::Corrupt, "a sample is outside its range");

/// Writes the given value, or reads one in its place.
pub trait Direction {
    fn flag(&mut self, context: &mut Context, value: bool) -> bool;
    fn number(&mut self, code: RiceExpGolomb, contexts: &mut [Context], value: u64) -> Result<u64>;
}

pub struct Plane {
    range: RangeInclusive<i32>,
    /// This row, the one above, and the one above that.
    rows: [Vec<i32>; 3],
    /// The prediction errors in this row and the one above.
    errors: [Vec<i32>; 2],
    rows_started: usize,
    predictor: Predictor,
    contexts: [[Context; UNARY_BINS]; CLASSES],
    /// For the flags "same as west" and "same as north", if the stripe has them.
    copies: Option<[[Context; 2]; 64]>,
}

impl Plane {
    pub fn new(width: usize, range: RangeInclusive<i32>, has_copies: bool) -> Self {
        let row = || vec![0; width + 2 * PAD];
        Self {
            range,
            rows: [row(), row(), row()],
            errors: [row(), row()],
            rows_started: 0,
            predictor: Predictor::NEW,
            contexts: [[Context::default(); _]; _],
            copies: has_copies.then_some([[Context::default(); 2]; 64]),
        }
    }

    pub fn row(&self) -> &[i32] {
        &self.rows[0][PAD..self.rows[0].len() - PAD]
    }

    /// Moves down a row, and returns it for an encoder to fill.
    pub fn start_row(&mut self) -> &mut [i32] {
        self.rows.rotate_right(1);
        self.errors.rotate_right(1);
        let [row, above, second] = &mut self.rows;
        let end = row.len() - PAD;
        above[end] = above[end - 1];
        if self.rows_started == 1 {
            second.copy_from_slice(above);
        }
        self.rows_started += 1;
        row[..PAD].fill(above[PAD]);
        &mut row[PAD..end]
    }

    /// Codes the current row, after that of the `earlier` planes.
    pub fn code_row(&mut self, direction: &mut impl Direction, earlier: &[Plane]) -> Result<()> {
        let ([row, above, second], [errors, errors_above]) = (&mut self.rows, &mut self.errors);
        let (least, most, mut predictor) = (*self.range.start(), *self.range.end(), self.predictor);
        let guides =
            [earlier.first(), earlier.get(1)].map(|plane| plane.map(|plane| &plane.errors[0][..]));
        for x in PAD..row.len() - PAD {
            let (west, actual) = (row[x - 1], row[x]);
            let [north, north_west, north_east, north_north, far_east] = match self.rows_started {
                1 => [west; 5],
                _ => [above[x], above[x - 1], above[x + 1], second[x], second[x + 1]],
            };
            let guides = guides.map(|errors| errors.map_or(0, |errors| errors[x]));
            if let Some(copies) = &mut self.copies {
                let pattern = [
                    west == north,
                    west == north_west,
                    north == north_west,
                    north == north_east,
                    west == row[x - 2],
                    guides[0] == 0,
                ];
                let [of_west, of_north] =
                    &mut copies[pattern.iter().fold(0, |all, &bit| 2 * all + usize::from(bit))];
                let is_west = direction.flag(of_west, actual == west);
                if is_west || north != west && direction.flag(of_north, actual == north) {
                    (row[x], errors[x]) = (if is_west { west } else { north }, 0);
                    continue;
                }
            }

            let near = [north, north_west, north_east, row[x - 2], north_north, far_east];
            let guess = predictor.guess(west, near, guides, (least, most));
            let close = [errors[x - 1], errors_above[x], guides[0], guides[1]];
            let far =
                [errors[x - 2], errors_above[x - 1], errors_above[x + 1], errors_above[x + 2]];
            let slopes = [west - north_west, north - north_west, north - north_east];
            let class = class_of(2 * total(close) + total(far) + total(slopes) / 2);
            let code = RiceExpGolomb::new(UNARY_BINS as u32, class.saturating_sub(3) / 2)?;

            let folded = zigzag(guess.sign * (i64::from(actual) - guess.value));
            let folded = direction.number(code, &mut self.contexts[class as usize], folded)?;
            let error = guess.sign * unzigzag(folded.min(1 << 20));
            (row[x], errors[x]) = ((guess.value + error) as i32, error as i32);
            if !(least..=most).contains(&row[x]) {
                return Err(OUT_OF_RANGE);
            }
            predictor.learn(&guess, row[x]);
        }
        self.predictor = predictor;
        Ok(())
    }
}

#[inline(always)]
fn total<const N: usize>(values: [i32; N]) -> u32 {
    values.iter().map(|value| value.unsigned_abs()).sum()
}

#[inline(always)]
fn class_of(size: u32) -> u32 {
    let octave = (size + 2).ilog2();
    2 * octave + ((size + 2) >> (octave - 1) & 1) - 2
}
