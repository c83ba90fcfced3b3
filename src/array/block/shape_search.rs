//! Chooses where to split when a block is sorted by shape.
//!
//! Any choice gives the same sorted lists, so this decides speed only. A value costs a pass for each
//! split above its shape, so the splits halve the values, as far as a sample of the block can tell.

use crate::array::shape::MAX_SHAPES;
use crate::simd::Kernel;
use core::ops::Range;

/// The levels whose splits follow the sample. Deeper ones halve the number of shapes.
const SAMPLED_DEPTH: usize = 10;
pub(super) const MAX_DEPTH: usize = SAMPLED_DEPTH + MAX_SHAPES.ilog2() as usize;

pub(super) struct ShapeSearch {
    /// From the lowest shape in the block to the highest.
    pub present: Range<usize>,
    /// By shape, the weight of those below it.
    below: [u32; MAX_SHAPES + 1],
}

impl ShapeSearch {
    pub fn new(kernel: Kernel, shapes: &[u8]) -> Self {
        let (lowest, highest) = kernel.vectorized(
            #[inline(always)]
            |_| {
                shapes
                    .iter()
                    .fold((u8::MAX, 0), |(low, high), &shape| (shape.min(low), shape.max(high)))
            },
        );
        let (present, mut below) =
            (usize::from(lowest)..usize::from(highest) + 1, [0; MAX_SHAPES + 1]);
        if present.len() > 2 {
            // An odd stride does not fall into step with tiles, whose sizes are powers of two.
            for &shape in shapes.iter().step_by((shapes.len() / 256).max(8) | 1) {
                below[usize::from(shape) + 1] += 8;
            }
        }
        // A shape that the sample missed may still be there.
        present.clone().for_each(|shape| below[shape + 1] += below[shape] + 1);
        Self { present, below }
    }

    /// The first shape of the upper side, for two or more `shapes`.
    #[inline(always)]
    pub fn split(&self, shapes: &Range<usize>, depth: usize) -> usize {
        if depth >= SAMPLED_DEPTH {
            return shapes.start + shapes.len() / 2;
        }
        let (twice_middle, mut split) =
            (self.below[shapes.start] + self.below[shapes.end], shapes.start + 1);
        while split + 1 < shapes.end && self.below[split] + self.below[split + 1] < twice_middle {
            split += 1;
        }
        split
    }
}
