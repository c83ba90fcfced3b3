//! The loop over a drawing's pixels. Inside a flat area it only counts them; elsewhere it tries the
//! guesses, and then codes the colour itself.

use super::colours::{Colour, Colours};
use super::guesses::{Guesser, NEIGHBOURS, Source};
use super::runs::Counts;
use crate::model::Layout;
use crate::model::side::Side;
use pipecoder::Result;

/// Each neighbour as rows up and columns to the right, the nearest first.
const OFFSETS: [(usize, isize); NEIGHBOURS] = [
    (0, -1),
    (1, 0),
    (1, -1),
    (1, 1),
    (0, -2),
    (2, 0),
    (1, -2),
    (1, 2),
    (2, -1),
    (2, 1),
    (0, -3),
    (3, 0),
];
/// The rightmost neighbours in the rows above. A step to the right brings only these into view.
const LEADING: [usize; 3] = [7, 9, 11];

/// The rows lie end to end, so a neighbour is a fixed distance back even at an edge. A margin in
/// the colour of the first pixel stands for whatever is above the first row.
pub struct Canvas {
    layout: Layout,
    distances: [usize; NEIGHBOURS],
    margin: usize,
    pixels: Vec<Colour>,
}

impl Canvas {
    pub fn new(layout: Layout) -> Self {
        let width = layout.width as usize;
        let distances =
            OFFSETS.map(|(up, right)| (up * width).saturating_add_signed(-right).max(1));
        let margin = 3 * width + 1;
        Self { layout, distances, margin, pixels: vec![0; margin] }
    }

    pub fn push_row(&mut self, row: &[u8]) {
        let (layout, pixels) = (self.layout, &mut self.pixels);
        let join = |colour: Colour, sample: u16| colour << 16 | Colour::from(sample);
        let whole = row.chunks_exact(layout.pixel_len());
        match layout.depth {
            8 => pixels
                .extend(whole.map(|pixel| pixel.iter().map(|&byte| byte.into()).rfold(0, join))),
            16 => pixels.extend(whole.map(|pixel| {
                pixel.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)).rfold(0, join)
            })),
            _ => pixels
                .extend((0..layout.width as usize).map(|x| layout.sample(row, x, 0) as Colour)),
        }
    }

    pub fn write_row(&self, index: usize, row: &mut [u8]) {
        let (layout, width) = (self.layout, self.layout.width as usize);
        row.fill(0);
        for (x, colour) in self.pixels[self.margin + index * width..][..width].iter().enumerate() {
            for channel in 0..usize::from(layout.channels) {
                layout.set_sample(row, x, channel, i32::from((colour >> (16 * channel)) as u16));
            }
        }
    }

    /// Codes a row for each of `counts.row_copies`.
    pub fn code<S: Side>(&mut self, side: &mut S, counts: &mut Counts) -> Result<()> {
        let (width, distances) = (self.layout.width as usize, self.distances);
        let pixel_count = counts.row_copies.len() * width;
        let mut colours = Colours::new(self.layout);
        let first = colours.raw(side, self.pixels.get(self.margin).copied().unwrap_or(0));
        self.pixels[..self.margin].fill(first);
        let mut guesser = Guesser::new(self.layout, pixel_count);
        let mut at = self.margin;
        for end in (self.margin + width..=self.margin + pixel_count).step_by(width) {
            if !S::ENCODES {
                self.pixels.resize(end, 0);
            }
            let pixels = &mut self.pixels[..end];
            while at < end {
                let near = distances.map(|distance| pixels[at - distance]);
                let (west, copy) = (near[0], guesser.copy().unwrap_or(Source::WEST));
                let mut wrong = None;
                if near.iter().fold(copy.guess(pixels, at) ^ west, |all, other| all | other ^ west)
                    == 0
                {
                    let leading = LEADING.map(|index| distances[index]);
                    while wrong.is_none()
                        && at < end
                        && copy.guess(pixels, at) == west
                        && leading.iter().all(|back| pixels[at - back] == west)
                    {
                        if counts.flat.flag::<S>(pixels[at] == west) {
                            pixels[at] = west;
                            at += 1;
                        } else {
                            wrong = Some(west);
                        }
                    }
                    // Past this, `near` is right for the new place as well: all are still `west`.
                    if wrong.is_none() {
                        continue;
                    }
                }
                let round = guesser.start(pixels, at, &near);
                let guessed = guesser.ask(side, &mut counts.sure, &round, wrong, pixels[at]);
                pixels[at] = guessed.unwrap_or_else(|| colours.code(side, &near, pixels[at]));
                guesser.learn(&round, at, pixels[at], guessed.is_some());
                at += 1;
            }
            side.poll()?;
        }
        Ok(())
    }
}
