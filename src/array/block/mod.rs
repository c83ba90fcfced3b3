//! The layout in blocks, which codes up to [`BLOCK`] values in a few vector passes.
//!
//! The encoder sorts a block's symbols by shape, by splitting the list in two until one shape is
//! left in each part. It then pushes each shape's list down that shape's tree: a branch compares all
//! its symbols with its split, which gives its bins as bit masks, and splits the list by them.
//!
//! ```text
//! symbols     0 2 0 1 3 0      root: "at least 1?"    bins 0 1 0 1 1 0
//! upper side    2   1 3        next: "at least 3?"    bins   0   0 1
//! lower side    2   1          leaf of 1 and 2        plane  1   0
//! ```
//!
//! The decoder reads each node's bins, whose number it knows from the parent's, and merges the lists
//! on the way back up. A split or a merge moves 64 symbols with a few byte shuffles.

mod decode;
mod encode;
mod escapes;
mod lists;
mod shape_search;
mod sorting;
mod values;

pub(super) use decode::decode;
pub(super) use encode::encode;
pub(super) use values::{Converter, narrow};

use super::adaptive::{Estimators, Learner};
use super::model::{Centres, Model};
use super::shape::{MAX_BINS_PER_VALUE, Shape};
use super::value::{Classes, Value};
use crate::simd::{Kernel, ROW};
use alloc::{vec, vec::Vec};
use sorting::Sorting;

/// The most values in a block. A node costs some dozens of cycles however short its list, which
/// favours long blocks; the lists should stay in the second cache, which favours short ones.
pub(super) const BLOCK: usize = 1 << 16;

/// The most lists that are alive above a leaf.
const MAX_LEVELS: usize = shape_search::MAX_DEPTH + MAX_BINS_PER_VALUE;

/// What a block needs of a fixed or the adaptive model, once its values' shapes are known.
pub(super) struct BlockModel<'a> {
    pub centres: Centres<'a>,
    pub shapes: &'a [Shape],
    /// By shape. They override the shapes' routes. A fixed model has none.
    pub estimators: &'a mut [Estimators],
}

impl<'a> BlockModel<'a> {
    pub fn new(model: &'a Model, learner: &'a mut Learner) -> Self {
        match model.fixed() {
            Some(model) => {
                Self { centres: model.centres(), shapes: &model.shapes, estimators: &mut [] }
            }
            None => learner.block_model(),
        }
    }
}

/// The buffers of a block's passes. Each list has a spare row behind it, so that passes need no
/// special case for the last values.
#[derive(Default)]
pub(super) struct Workspace {
    /// The values that the buffers have room for.
    capacity: usize,
    /// Each value's shape, which the caller fills in. The passes destroy it.
    pub shapes: Vec<u8>,
    /// Each value's symbol. It is left for the adaptive model to learn from.
    pub symbols: Vec<u8>,
    /// The decoder's lists alternate between `symbols` and this.
    spare: Vec<u8>,
    /// A stack for the shorter side of each split.
    lists: Vec<u8>,
    /// A stack for the bins of the nodes on the way down.
    masks: Vec<u64>,
    sorting: Sorting,
    converter: Converter,
}

impl Workspace {
    /// Sets `symbols`, and keeps the extra bits for [`encode`].
    pub fn find_symbols<V: Value>(
        &mut self,
        kernel: Kernel,
        values: &[V],
        classes: Classes<'_>,
        centres: Centres<'_>,
    ) {
        self.converter.find_symbols(kernel, values, classes, centres, &mut self.symbols);
    }

    pub fn make_room(&mut self, values: usize) {
        if values > self.capacity {
            let capacity = values.next_power_of_two().max(ROW);
            // Fresh zeroed memory is not touched until it is used, and most of the stacks never is.
            [self.shapes, self.symbols, self.spare] =
                [(); 3].map(|_| vec![0; lists::padded(capacity)]);
            // Only the shorter side of a split moves, so the sides on the stack never outgrow the block.
            self.lists = vec![0; capacity + MAX_LEVELS * 2 * ROW];
            self.masks = vec![0; MAX_LEVELS * (capacity / ROW)];
            self.capacity = capacity;
        }
    }
}
