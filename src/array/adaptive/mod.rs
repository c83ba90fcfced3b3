//! The adaptive model, which encoder and decoder learn alike.
//!
//! It learns on two levels. Between blocks, a sample of each class's symbols picks the class's shape
//! from a [`ladder`]. Within a block, each node of each shape keeps an [`estimator`] of its bins.
//!
//! A class with too few samples is *young*, and uses shape 0. Many young values end a block early, so
//! that a class which appears late is learnt as quickly as those at the start.

mod estimator;
mod ladder;

pub(super) use estimator::batch_limit;
pub(super) use ladder::Estimators;

use super::block::{BLOCK, BlockModel};
use super::model::{Centres, distance_bits};
use super::shape::{Shape, octaves};
use super::value::{Classes, Value};
use crate::simd::{Kernel, ROW};
use alloc::vec::Vec;

const YOUNG: u8 = 0;
/// The samples that make a class grown up.
const GROWN_UP: u32 = 6;
/// All of a frame's first values are sampled, and after that one in 37. A prime does not fall
/// into step with tiles.
const FULLY_SAMPLED: usize = 2048;
const SAMPLING_PERIOD: usize = 37;
/// The values of a block that the centre is judged by.
const CENTRE_SAMPLES: usize = 31;

/// A class's samples, packed so that adding one is one addition: their number, above the sum of
/// their leaves, above a bit that is set once the class is listed as sampled in this block.
#[derive(Clone, Copy, Default)]
struct Samples(u64);

impl Samples {
    #[inline(always)]
    fn new(count: u32, sum: u32) -> Self {
        Self(u64::from(count) << 32 | u64::from(sum) << 1)
    }

    fn count_and_sum(self) -> (u32, u32) {
        ((self.0 >> 32) as u32, self.0 as u32 >> 1)
    }
}

#[derive(Default)]
pub(super) struct Learner {
    /// By class, with at least 256 entries once in use.
    shape_of_class: Vec<u8>,
    samples: Vec<Samples>,
    /// The classes sampled in this block, and those that have any samples.
    sampled: Vec<u16>,
    known: Vec<u16>,
    shapes: Vec<Shape>,
    estimators: Vec<Estimators>,
    /// A bit for each shape that has been set up since the reset.
    live_shapes: u64,
    centre: i32,
    centre_samples: Vec<i32>,
    /// The values before this block, and those in it so far.
    block_start: usize,
    block_len: usize,
    young_in_block: usize,
    /// The places of the young values among those that were last assigned.
    young_places: Vec<u32>,
}

impl Learner {
    /// Forgets everything, in a time that does not depend on how high the classes were.
    pub fn reset(&mut self) {
        self.forget_classes();
        self.centre_samples.clear();
        (self.live_shapes, self.centre) = (0, 0);
        (self.block_start, self.block_len, self.young_in_block) = (0, 0, 0);
    }

    fn forget_classes(&mut self) {
        for class in self.known.drain(..).chain(self.sampled.drain(..)).map(usize::from) {
            (self.shape_of_class[class], self.samples[class]) = (YOUNG, Samples::default());
        }
    }

    /// A block is at most half of what came before it, so early guesses are soon corrected.
    fn block_limit(&self) -> usize {
        (self.block_start / 2).clamp(ROW, BLOCK)
    }

    /// It grows too, so that thousands of classes do not cut a frame into crumbs.
    fn young_limit(&self) -> usize {
        (self.block_start / 512).max(32)
    }

    /// The values that the block has room for.
    pub fn room(&self) -> usize {
        self.block_limit() - self.block_len
    }

    /// Sets the padded list `shapes` for up to `count` values, which fit the [`room`](Self::room), and
    /// returns how many of them belong to this block.
    pub fn assign(
        &mut self,
        kernel: Kernel,
        classes: Classes<'_>,
        highest_class: usize,
        count: usize,
        shapes: &mut [u8],
    ) -> usize {
        // The look-ups behind an early end are wasted, so they are made piece by piece.
        const PIECE: usize = 32 * ROW;
        if self.samples.len() <= highest_class {
            self.shape_of_class.resize((highest_class + 1).max(256), YOUNG);
            self.samples.resize(highest_class + 1, Samples::default());
        }
        self.set_up(YOUNG.into());
        self.young_places.clear();
        let young_limit = self.young_limit();
        for start in (0..count).step_by(PIECE) {
            let end = count.min(start + PIECE);
            classes.slice(start..end).look_up(
                kernel,
                &self.shape_of_class,
                highest_class,
                end - start,
                &mut shapes[start..],
            );
            shapes[end..][..ROW].fill(YOUNG + 1);
            let last = kernel.vectorized(
                #[inline(always)]
                |rows| {
                    for (row, first) in
                        shapes[start..].as_chunks().0.iter().zip((start..end).step_by(ROW))
                    {
                        let mut young = !rows.at_least(row, YOUNG + 1);
                        while young != 0 {
                            let place = first + young.trailing_zeros() as usize;
                            self.young_places.push(place as u32);
                            self.young_in_block += 1;
                            if self.young_in_block == young_limit {
                                return Some(place);
                            }
                            young &= young - 1;
                        }
                    }
                    None
                },
            );
            if let Some(last) = last {
                return last + 1;
            }
        }
        count
    }

    pub fn block_model(&mut self) -> BlockModel<'_> {
        BlockModel {
            centres: Centres::Common(self.centre),
            shapes: &self.shapes,
            estimators: &mut self.estimators,
        }
    }

    /// Takes in the values that were last assigned, and ends the block if it is full or `must_end`.
    pub fn learn<V: Value>(
        &mut self,
        values: &[V],
        classes: Classes<'_>,
        symbols: &[u8],
        must_end: bool,
    ) {
        match classes {
            Classes::None => self.sample(&symbols[..values.len()], symbols, |_| 0),
            Classes::U8(classes) => self.sample(&symbols[..values.len()], classes, usize::from),
            Classes::U16(classes) => self.sample(&symbols[..values.len()], classes, usize::from),
        }
        let stride = (self.block_limit() / CENTRE_SAMPLES) | 1;
        let places = (self.centre_samples.len()..CENTRE_SAMPLES)
            .map(|index| index * stride - self.block_len);
        self.centre_samples
            .extend(places.map_while(|place| values.get(place)).map(|&value| value.into()));
        self.block_len += values.len();
        if must_end || self.room() == 0 || self.young_in_block == self.young_limit() {
            self.end_block();
        }
    }

    fn sample<C: Copy>(&mut self, symbols: &[u8], classes: &[C], number: impl Fn(C) -> usize) {
        let (all_samples, classes) = (&mut self.samples[..], &classes[..symbols.len()]);
        let mut add = |place: usize| {
            let (class, leaf) =
                (number(classes[place]), octaves::OF_SYMBOL[usize::from(symbols[place])]);
            let samples = all_samples[class].0;
            all_samples[class].0 = (samples | 1) + Samples::new(1, leaf.into()).0;
            if samples & 1 == 0 {
                self.sampled.push(class as u16);
            }
        };
        let offset = self.block_start + self.block_len;
        let sparse_start = FULLY_SAMPLED.saturating_sub(offset).min(symbols.len());
        let first_sparse = (offset + sparse_start).next_multiple_of(SAMPLING_PERIOD) - offset;
        (0..sparse_start).for_each(&mut add);
        (first_sparse..symbols.len()).step_by(SAMPLING_PERIOD).for_each(&mut add);
        // Young values are always sampled, or a rare class might never grow up.
        let is_left_out = |&place: &usize| {
            place >= sparse_start && !(offset + place).is_multiple_of(SAMPLING_PERIOD)
        };
        self.young_places.iter().map(|&place| place as usize).filter(is_left_out).for_each(add);
    }

    fn end_block(&mut self) {
        while let Some(class) = self.sampled.pop() {
            self.move_class(class);
        }
        let old_centre = self.centre;
        self.move_centre();
        // What is known of the classes was counted from the old centre.
        if self.centre != old_centre {
            self.forget_classes();
        }
        (self.block_start, self.block_len, self.young_in_block) =
            (self.block_start + self.block_len, 0, 0);
    }

    fn move_class(&mut self, class: u16) {
        let (mut count, mut sum) = self.samples[usize::from(class)].count_and_sum();
        if self.shape_of_class[usize::from(class)] == YOUNG {
            self.known.push(class);
        }
        if count >= GROWN_UP {
            // Half a sample keeps a class that has shown only zeros off the lowest rungs for a while.
            let shape =
                ladder::shape_for(((u64::from(2 * sum + 1) << 15) / u64::from(count)) as u32);
            self.set_up(shape);
            self.shape_of_class[usize::from(class)] = shape as u8;
        }
        // The past fades, and more slowly where there are few values other than 0 to go by.
        while sum >= 1 << 8 || count >= 1 << 14 {
            (count, sum) = (count.div_ceil(2), sum / 2);
        }
        self.samples[usize::from(class)] = Samples::new(count, sum);
    }

    /// Moves the centre to the median of the block's samples if that is much closer to them, and
    /// back to 0 as soon as that is about as close.
    fn move_centre(&mut self) {
        let samples = &mut self.centre_samples;
        let count = samples.len() as u64;
        if count >= 8 {
            samples.sort_unstable();
            let median = samples[samples.len() / 2];
            let price =
                |centre| samples.iter().map(|&value| distance_bits(value, centre)).sum::<u64>();
            if price(median) + 2 * count <= price(self.centre) {
                self.centre = median;
            }
            if price(0) <= price(self.centre) + count / 2 {
                self.centre = 0;
            }
        }
        samples.clear();
    }

    fn set_up(&mut self, shape: usize) {
        if self.live_shapes >> shape & 1 == 0 {
            if self.shapes.len() <= shape {
                self.shapes.resize_with(shape + 1, Shape::default);
                self.estimators.resize_with(shape + 1, Estimators::default);
            }
            ladder::set_up(shape, &mut self.shapes[shape], &mut self.estimators[shape]);
            self.live_shapes |= 1 << shape;
        }
    }
}
