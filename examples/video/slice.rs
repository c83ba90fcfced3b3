//! Coding a slice: some rows of macroblocks that need nothing else of their picture.

use crate::macroblock::{Macroblock, Mode, Syntax};
use crate::picture::{Block, Picture, Place, places};
use crate::transform::{quantise, restore, step};
use pipecoder::cost::{Counter, ONE_BIT, Rates};
use pipecoder::{BinDecoder, BinEncoder, Result};
use std::array::from_fn;
use std::ops::Range;

const SEARCH: i32 = 7;

pub struct Slice<'a> {
    reference: &'a Picture,
    rows: Range<usize>,
    qp: u8,
    syntax: Syntax,
    /// The reconstruction of its rows.
    strip: Picture,
}

impl<'a> Slice<'a> {
    pub fn new(reference: &'a Picture, rows: Range<usize>, qp: u8) -> Self {
        let strip = Picture::grey(reference.size().0, rows.len());
        Self { reference, rows, qp, syntax: Syntax::new(), strip }
    }

    pub fn macroblock_count(&self) -> usize {
        self.rows.len() * self.reference.size().0
    }

    fn positions(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let columns = self.reference.size().0;
        self.rows.clone().flat_map(move |row| (0..columns).map(move |column| (column, row)))
    }

    /// Predicts each block of a macroblock, adds the residual of the levels that `levels_for` gives
    /// for it, and keeps the result.
    fn reconstruct<'b>(
        &mut self,
        (column, row): (usize, usize),
        mode: Mode,
        mut levels_for: impl FnMut(usize, Place, &Block) -> &'b Block,
    ) {
        for (index, (place, in_strip)) in
            places(column, row).into_iter().zip(places(column, row - self.rows.start)).enumerate()
        {
            let mut block = match mode {
                Mode::Skip => self.reference.block(place, self.syntax.last_vector),
                Mode::Inter(vector) => self.reference.block(place, vector),
                Mode::Intra(direction) => match (direction, self.strip.edges(in_strip)) {
                    (0, edges) => [(edges.as_flattened().iter().sum::<i32>() + 8) / 16; 64],
                    (1, [above, _]) => from_fn(|at| above[at % 8]),
                    (_, [_, left]) => from_fn(|at| left[at / 8]),
                },
            };
            let levels = levels_for(index, place, &block);
            if *levels != [0; 64] {
                block
                    .iter_mut()
                    .zip(restore(levels, self.qp))
                    .for_each(|(sample, change)| *sample += change);
            }
            self.strip.put(in_strip, &block);
        }
    }

    /// Reconstructs a macroblock in one mode, and returns it with its squared error.
    fn attempt(
        &mut self,
        source: &Picture,
        (column, row): (usize, usize),
        mode: Mode,
    ) -> (Macroblock, u64) {
        let (mut levels, qp) = ([[0; 64]; 6], self.qp);
        let mut slots = levels.iter_mut();
        self.reconstruct((column, row), mode, |_, place, prediction| {
            let (slot, wanted) =
                (slots.next().expect("a slot for each block"), source.block(place, [0; 2]));
            if mode != Mode::Skip {
                *slot = quantise(&from_fn(|at| wanted[at] - prediction[at]), qp);
            }
            slot
        });
        let pairs = places(column, row).into_iter().zip(places(column, row - self.rows.start));
        let errors = pairs.map(|(place, in_strip)| {
            squared_error(&source.block(place, [0; 2]), &self.strip.block(in_strip, [0; 2]))
        });
        (Macroblock { mode, levels }, errors.sum())
    }

    fn search(&self, source: &Picture, (column, row): (usize, usize)) -> [i32; 2] {
        let luma = &places(column, row)[..4];
        let wanted: Vec<_> = luma.iter().map(|&place| source.block(place, [0; 2])).collect();
        let error = |&vector: &[i32; 2]| -> u64 {
            let blocks = luma.iter().map(|&place| self.reference.block(place, vector));
            blocks.zip(&wanted).map(|(block, wanted)| squared_error(&block, wanted)).sum()
        };
        let vectors = (-SEARCH..=SEARCH).flat_map(|y| (-SEARCH..=SEARCH).map(move |x| [x, y]));
        [self.syntax.last_vector].into_iter().chain(vectors).min_by_key(error).unwrap_or_default()
    }

    /// Codes each macroblock in the mode with the least error plus λ times bits. Returns the
    /// strip, and the macroblocks as they were chosen.
    pub fn encode(
        mut self,
        encoder: &mut impl BinEncoder,
        source: &Picture,
        rates: &Rates,
    ) -> Result<(Picture, Vec<Macroblock>)> {
        let mut chosen = Vec::new();
        // An eleventh of the squared step, in units of 2^-12.
        let lambda = step(self.qp).unsigned_abs().pow(2) / 11;
        for position in self.positions() {
            let mut best = (u64::MAX, Mode::Skip);
            for mode in [
                Mode::Skip,
                Mode::Inter(self.search(source, position)),
                Mode::Intra(0),
                Mode::Intra(1),
                Mode::Intra(2),
            ] {
                let (block, error) = self.attempt(source, position, mode);
                let (mut counter, mut snapshot) = (Counter::new(rates), self.syntax);
                snapshot.write(&mut counter, &block)?;
                let cost = (error << 12) + u64::from(lambda) * counter.cost() / u64::from(ONE_BIT);
                best = std::cmp::min_by_key(best, (cost, mode), |&(cost, _)| cost);
            }
            let (block, _) = self.attempt(source, position, best.1);
            self.syntax.write(encoder, &block)?;
            chosen.push(block);
        }
        Ok((self.strip, chosen))
    }

    /// Without `reconstructs` it only parses, and returns a grey strip.
    pub fn decode(mut self, decoder: &mut impl BinDecoder, reconstructs: bool) -> Result<Picture> {
        let mut block = Macroblock::SKIP;
        for position in self.positions() {
            self.syntax.read(decoder, &mut block)?;
            if reconstructs {
                self.reconstruct(position, block.mode, |index, _, _| &block.levels[index]);
            }
        }
        Ok(self.strip)
    }

    /// Reconstructs the slice from macroblocks that are all parsed.
    pub fn rebuild(mut self, macroblocks: &[Macroblock]) -> Picture {
        for (position, block) in self.positions().zip(macroblocks) {
            if let Mode::Inter(vector) = block.mode {
                self.syntax.last_vector = vector;
            }
            self.reconstruct(position, block.mode, |index, _, _| &block.levels[index]);
        }
        self.strip
    }
}

fn squared_error(a: &Block, b: &Block) -> u64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<i32>() as u64
}
