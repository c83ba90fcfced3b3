//! Finds the splits that sort a block by shape. The encoder splits its symbols by their masks, and the
//! decoder merges by them.
//!
//! A split's masks have a bit for each value that reaches it. They come from splitting the list of
//! shapes itself, as far down as there is a split below.

use super::lists::{self, Plan};
use super::shape_search::{MAX_DEPTH, ShapeSearch};
use crate::array::shape::MAX_SHAPES;
use crate::simd::{Kernel, ROW};
use alloc::vec::Vec;
use core::ops::Range;

#[derive(Clone, Copy)]
pub(super) enum SortNode {
    Shape(usize),
    /// Both sides have values. The lower side is the next node.
    Split {
        first_mask: usize,
        counts: [usize; 2],
        upper: usize,
    },
}

#[derive(Default)]
pub(super) struct Sorting {
    /// In preorder.
    pub nodes: Vec<SortNode>,
    masks: Vec<u64>,
}

impl Sorting {
    /// Sorts the first `count` of the padded `shapes`, and destroys them.
    pub fn find(&mut self, kernel: Kernel, shapes: &mut [u8], count: usize, stack: &mut [u8]) {
        // The splits of one level share the values, and each may start a row of its own.
        let most_masks = MAX_DEPTH * count.div_ceil(ROW) + MAX_SHAPES;
        if self.masks.len() < most_masks {
            self.masks = alloc::vec![0; most_masks.next_power_of_two()];
        }
        self.nodes.clear();
        let search = ShapeSearch::new(kernel, &shapes[..count]);
        let mut finder = Finder { kernel, search: &search, sorting: self, used_masks: 0 };
        finder.visit(search.present.clone(), 0, count, shapes, stack);
    }

    #[inline(always)]
    pub fn masks(&self, first_mask: usize, counts: [usize; 2]) -> &[u64] {
        &self.masks[first_mask..][..(counts[0] + counts[1]).div_ceil(ROW)]
    }
}

struct Finder<'a> {
    kernel: Kernel,
    search: &'a ShapeSearch,
    sorting: &'a mut Sorting,
    used_masks: usize,
}

impl Finder<'_> {
    /// Adds the nodes for the `count` values in `list`, whose shapes lie in `range`.
    fn visit(
        &mut self,
        range: Range<usize>,
        depth: usize,
        count: usize,
        list: &mut [u8],
        stack: &mut [u8],
    ) {
        if range.len() == 1 {
            return self.sorting.nodes.push(SortNode::Shape(range.start));
        }
        let (split, first_mask) = (self.search.split(&range, depth), self.used_masks);
        let masks = &mut self.sorting.masks[first_mask..][..count.div_ceil(ROW)];
        let upper = self.kernel.vectorized(
            #[inline(always)]
            |rows| {
                lists::mask(
                    list,
                    count,
                    masks,
                    #[inline(always)]
                    |row| rows.at_least(row, split as u8),
                )
            },
        );
        let (ranges, counts) = ([range.start..split, split..range.end], [count - upper, upper]);
        if counts.contains(&0) {
            return self.visit(
                ranges[usize::from(upper > 0)].clone(),
                depth + 1,
                count,
                list,
                stack,
            );
        }
        let wants_shapes = ranges.each_ref().map(|range| range.len() > 1);
        let (lists, stack) =
            Plan::new(counts, wants_shapes).split(self.kernel, masks, counts, list, stack);
        self.used_masks += masks.len();
        let index = self.sorting.nodes.len();
        self.sorting.nodes.push(SortNode::Split { first_mask, counts, upper: 0 });
        let [lower_range, upper_range] = ranges;
        self.visit(lower_range, depth + 1, counts[0], lists[0], stack);
        self.sorting.nodes[index] =
            SortNode::Split { first_mask, counts, upper: self.sorting.nodes.len() };
        self.visit(upper_range, depth + 1, counts[1], lists[1], stack);
    }
}
