//! Coding one colour plane's prediction errors.
//!
//! Their contexts come from the rows above and from other errors, never from a sample of the same
//! row. So a decoder parses a whole row's errors, the even columns and then the odd ones, before it
//! predicts any of its samples, and neither loop waits for the other.

use super::predictor::{Predictor, median_edge};
use pipecoder::binarize::{RiceRounds, unzigzag, zigzag};
use pipecoder::{BinDecoder, BinEncoder, Error, ErrorKind, Result};
use std::ops::RangeInclusive;

/// The zeros on each side of a row.
const PAD: usize = 2;
/// Classes of error size, two to an octave. A size is below 14 · 2^17.
const CLASSES: usize = 40;

const OUT_OF_RANGE: Error = Error::new(ErrorKind::Corrupt, "a sample is outside its range");

pub struct Plane {
    range: RangeInclusive<i32>,
    /// This row, the one above, and the one above that.
    rows: [Vec<i32>; 3],
    /// For the same rows: the errors as they are coded, from 0 up.
    folded: [Vec<u32>; 3],
    /// This row's errors, which guide the later planes.
    errors: Vec<i32>,
    rows_started: usize,
    /// `None` in a flat stripe.
    predictor: Option<Predictor>,
    /// For the even places, and for the odd ones.
    codes: [RiceRounds; 2],
    sizes: Vec<u32>,
    classes: Vec<u8>,
    half: Vec<u32>,
}

impl Plane {
    pub fn new(width: usize, range: RangeInclusive<i32>, is_flat: bool) -> Result<Self> {
        let code = RiceRounds::new(&std::array::from_fn::<_, CLASSES, _>(|class| {
            class.saturating_sub(3) as u8 / 2
        }))?;
        Ok(Self {
            range,
            rows: std::array::from_fn(|_| vec![0; width + 2 * PAD]),
            folded: std::array::from_fn(|_| vec![0; width + 2 * PAD]),
            errors: vec![0; width + 2 * PAD],
            rows_started: 0,
            predictor: (!is_flat).then_some(Predictor::NEW),
            codes: [code.clone(), code],
            sizes: vec![0; width],
            classes: Vec::new(),
            half: Vec::new(),
        })
    }

    pub fn row(&self) -> &[i32] {
        &self.rows[0][PAD..self.rows[0].len() - PAD]
    }

    /// Moves down a row, and returns it for an encoder to fill.
    pub fn start_row(&mut self) -> &mut [i32] {
        self.rows.rotate_right(1);
        self.folded.rotate_right(1);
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
    pub fn encode_row(&mut self, encoder: &mut impl BinEncoder, earlier: &[Plane]) -> Result<()> {
        self.predict(earlier, |sample, folded, guess, sign| {
            *folded = zigzag((sign * (*sample - guess)).into()) as u32
        })?;
        for parity in 0..2 {
            self.classify(earlier, parity);
            self.half.clear();
            self.half
                .extend(self.folded[0][PAD + parity..].iter().step_by(2).take(self.classes.len()));
            self.codes[parity].encode(encoder, &self.classes, &self.half)?;
        }
        Ok(())
    }

    pub fn decode_row(&mut self, decoder: &mut impl BinDecoder, earlier: &[Plane]) -> Result<()> {
        let most = 2 * (self.range.end() - self.range.start()) as u32;
        for parity in 0..2 {
            self.classify(earlier, parity);
            self.half.resize(self.classes.len(), 0);
            self.codes[parity].decode(decoder, &self.classes, &mut self.half)?;
            if self.half.iter().fold(0, |largest, &folded| folded.max(largest)) > most {
                return Err(OUT_OF_RANGE);
            }
            let slots = self.folded[0][PAD + parity..].iter_mut().step_by(2);
            slots.zip(&self.half).for_each(|(slot, &folded)| *slot = folded);
        }
        self.predict(earlier, |sample, folded, guess, sign| {
            *sample = guess + sign * unzigzag((*folded).into()) as i32
        })
    }

    /// Finds the classes of the even or odd places, from the errors and slopes nearby.
    fn classify(&mut self, earlier: &[Plane], parity: usize) {
        let ([here, above, second], [_, north, far_north]) = (&self.folded, &self.rows);
        // Whole rows of one length vectorise, which repays working out both parities.
        let width = here.len() - 2 * PAD;
        let [west, east] = [1, 3].map(|start| &here[start..][..width]);
        let [far_left, left, up, right, far_right] =
            [0, 1, 2, 3, 4].map(|start| &above[start..][..width]);
        let [north_west, north, north_east] = [1, 2, 3].map(|start| &north[start..][..width]);
        let (second, far_north) = (&second[PAD..][..width], &far_north[PAD..][..width]);
        let sizes = &mut self.sizes[..width];
        for x in 0..width {
            let diagonal = left[x] + right[x];
            let own = match parity {
                0 => 3 * diagonal / 2 + far_left[x] + far_right[x] + second[x],
                _ => diagonal + 2 * (west[x] + east[x]),
            };
            let slope = |other: i32| (other - north[x]).unsigned_abs();
            sizes[x] = up[x]
                + (own + slope(north_west[x]) + slope(north_east[x]) + slope(far_north[x])) / 2;
        }
        for guide in earlier.iter().take(2) {
            sizes
                .iter_mut()
                .zip(&guide.folded[0][PAD..])
                .for_each(|(size, folded)| *size += folded);
        }
        self.classes.clear();
        self.classes.extend(sizes[parity..].chunks(2).map(|pair| class_of(pair[0])));
    }

    /// Runs along the row. `link` makes a sample from its folded error or the other way round,
    /// given the guess and the sign of the likelier errors.
    #[inline(always)]
    fn predict(
        &mut self,
        earlier: &[Plane],
        link: impl Fn(&mut i32, &mut u32, i32, i32),
    ) -> Result<()> {
        let ([row, above, second], mut predictor) = (&mut self.rows, self.predictor);
        let guides = [0, 1].map(|index| earlier.get(index).map(|plane| &plane.errors[..]));
        let (mut far_west, mut west, bounds) =
            (row[0], row[1], (*self.range.start(), *self.range.end()));
        for x in PAD..row.len() - PAD {
            let near = match self.rows_started {
                1 => [west, west, west, far_west, west, west],
                _ => [above[x], above[x - 1], above[x + 1], far_west, second[x], second[x + 1]],
            };
            let guides = guides.map(|errors| errors.map_or(0, |errors| errors[x]));
            let guess =
                predictor.as_ref().map(|predictor| predictor.guess(west, near, guides, bounds));
            let (value, sign) = guess.as_ref().map_or_else(
                || (median_edge(west, near[0], near[1]), 1),
                |guess| (guess.value, guess.sign),
            );
            link(&mut row[x], &mut self.folded[0][x], value, sign);
            (far_west, west, self.errors[x]) = (west, row[x], row[x] - value);
            if !(bounds.0..=bounds.1).contains(&west) {
                return Err(OUT_OF_RANGE);
            }
            if let (Some(predictor), Some(guess)) = (&mut predictor, &guess) {
                predictor.learn(guess, west);
            }
        }
        self.predictor = predictor;
        Ok(())
    }
}

#[inline(always)]
fn class_of(size: u32) -> u8 {
    let octave = (size + 2).ilog2();
    (2 * octave + ((size + 2) >> (octave - 1) & 1) - 2) as u8
}
