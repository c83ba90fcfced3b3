//! Coding a colour sample by sample, for a pixel at which every guess was wrong.

use super::guesses::NEIGHBOURS;
use crate::model::Layout;
use crate::model::predictor::median_edge;
use crate::model::side::{NumberCode, Side};
use pipecoder::Context;
use pipecoder::binarize::{unzigzag, zigzag};

/// A pixel's samples in 16 bits each, the first channel lowest.
pub type Colour = u64;

/// Classes of a difference's size, one to an octave.
const CLASSES: usize = 19;
/// From this activity on, the neighbours of an 8-bit sample say less than its own frequency.
const EDGE_ACTIVITY: u32 = 96;

fn sample(colour: Colour, channel: usize) -> i32 {
    i32::from((colour >> (16 * channel)) as u16)
}

pub struct Colours {
    layout: Layout,
    /// For a first sample that is coded as it is.
    tree: [Context; 256],
    /// By channel and class, for a sample's difference from its prediction.
    differences: Vec<NumberCode>,
    /// By the low byte of the first sample, the last colour that was spelt out.
    palette: [Option<Colour>; 256],
    /// By whether the palette was right the last two times.
    palette_flags: [Context; 4],
    palette_hits: usize,
}

impl Colours {
    pub fn new(layout: Layout) -> Self {
        Self {
            layout,
            tree: [Context::default(); 256],
            differences: vec![NumberCode::default(); usize::from(layout.channels) * CLASSES],
            palette: [None; 256],
            palette_flags: Default::default(),
            palette_hits: 0,
        }
    }

    pub fn raw(&self, side: &mut impl Side, colour: Colour) -> Colour {
        (0..usize::from(self.layout.channels)).fold(0, |coded, channel| {
            let bits = side.bits(sample(colour, channel) as u32, self.layout.depth.into());
            coded | Colour::from(bits) << (16 * channel)
        })
    }

    /// Codes green or grey first. In a drawing, that sample mostly tells the whole colour.
    pub fn code(
        &mut self,
        side: &mut impl Side,
        near: &[Colour; NEIGHBOURS],
        colour: Colour,
    ) -> Colour {
        let (channels, depth) = (usize::from(self.layout.channels), u32::from(self.layout.depth));
        let order = &(if channels < 3 { [0, 1, 2, 3] } else { [1, 0, 2, 3] })[..channels];
        let (mut coded, mut errors) = (0, [0i32; 4]);
        for (rank, &channel) in order.iter().enumerate() {
            let [west, north, corner, ahead] =
                [0, 1, 2, 3].map(|index| sample(near[index], channel));
            let activity = west.abs_diff(corner) + north.abs_diff(corner) + north.abs_diff(ahead);
            let (median, actual) = (median_edge(west, north, corner), sample(colour, channel));
            // Red and blue follow green's error, and miss by more where the sample before did.
            let (prediction, size) = match rank {
                1 if channels >= 3 => (median + errors[0], errors[0].unsigned_abs() + activity / 4),
                2 => (median + errors[0], errors[1].abs_diff(errors[0])),
                _ => (median, activity),
            };
            let value = if rank == 0
                && depth <= 8
                && (depth < 8 || !(1..EDGE_ACTIVITY).contains(&activity))
            {
                side.tree(&mut self.tree, actual as u32, depth) as i32
            } else {
                let code = &mut self.differences[rank * CLASSES + (2 * size + 1).ilog2() as usize];
                let wrapped = (actual - prediction) << (32 - depth) >> (32 - depth);
                let folded = code.code(side, zigzag(wrapped.into()) as u32);
                (prediction + unzigzag(folded.into()) as i32) & ((1 << depth) - 1)
            };
            errors[rank] = value - median;
            coded |= (value as Colour) << (16 * channel);
            if rank == 0
                && channels > 1
                && let Some(known) = self.palette[value as usize % 256]
                && sample(known, channel) == value
            {
                let is_known =
                    side.bin(&mut self.palette_flags[self.palette_hits], colour == known);
                self.palette_hits = (2 * self.palette_hits + usize::from(is_known)) % 4;
                if is_known {
                    return known;
                }
            }
        }
        self.palette[sample(coded, order[0]) as usize % 256] = Some(coded);
        coded
    }
}
