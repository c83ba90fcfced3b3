//! A block from its bins to its values.

use super::lists;
use super::sorting::{SortNode, Sorting};
use super::{BlockModel, Workspace};
use crate::Result;
use crate::array::adaptive::{Estimators, batch_limit};
use crate::array::bins::BinReader;
use crate::array::shape::{Leaf, Node, Shape};
use crate::array::value::{Classes, Value};
use crate::simd::arrays::Rows;
use crate::simd::{Kernel, ROW};

/// Decodes `values`, whose shapes are in `workspace`, and leaves their symbols there.
pub fn decode<V: Value>(
    reader: &mut BinReader,
    workspace: &mut Workspace,
    values: &mut [V],
    classes: Classes<'_>,
    model: BlockModel<'_>,
) -> Result<()> {
    let BlockModel { centres, shapes, estimators } = model;
    let Workspace { shapes: shape_list, symbols, spare, lists, masks, sorting, converter, .. } =
        workspace;
    let (kernel, count) = (reader.kernel, values.len());
    sorting.find(kernel, shape_list, count, lists);
    let mut walk = Walk { kernel, reader, sorting, shapes, estimators, batch_limit: 0 };
    walk.unsort(0, Target { count, symbols, spare, masks })?;
    converter.find_values(reader, symbols, classes, centres, values)
}

/// A list that is to be decoded, and the free buffers for doing so.
struct Target<'a> {
    count: usize,
    symbols: &'a mut [u8],
    spare: &'a mut [u8],
    masks: &'a mut [u64],
}

impl<'a> Target<'a> {
    /// Takes the masks of this list's split off the stack.
    #[inline(always)]
    fn take_masks(&mut self) -> &'a mut [u64] {
        let (masks, rest) = core::mem::take(&mut self.masks).split_at_mut(self.count.div_ceil(ROW));
        self.masks = rest;
        masks
    }

    /// The target for the lower or upper side of a split. The sides are built next to each other in
    /// the spare buffer, and this list's own buffer is free until they are merged into it. The lower
    /// side may spill over its end, so it must come first.
    #[inline(always)]
    fn side(&mut self, counts: [usize; 2], side: usize) -> Target<'_> {
        let symbols = &mut self.spare[side * counts[0]..];
        Target { count: counts[side], symbols, spare: self.symbols, masks: self.masks }
    }

    #[inline(always)]
    fn merge_sides(self, kernel: Kernel, masks: &[u64], counts: [usize; 2]) {
        kernel.vectorized(
            #[inline(always)]
            move |rows| {
                lists::merge(rows, masks, self.spare, &self.spare[counts[0]..], self.symbols)
            },
        );
    }
}

struct Walk<'a> {
    kernel: Kernel,
    reader: &'a mut BinReader,
    sorting: &'a Sorting,
    shapes: &'a [Shape],
    estimators: &'a mut [Estimators],
    /// For the estimators of the shape that is being coded.
    batch_limit: usize,
}

impl Walk<'_> {
    /// Decodes the symbols that reach `node` of the sorting, shape by shape, and merges them.
    fn unsort(&mut self, node: usize, mut target: Target<'_>) -> Result<()> {
        match self.sorting.nodes[node] {
            SortNode::Shape(shape) => {
                self.batch_limit = batch_limit(target.count);
                self.node(shape, 0, target)
            }
            SortNode::Split { first_mask, counts, upper } => {
                self.unsort(node + 1, target.side(counts, 0))?;
                self.unsort(upper, target.side(counts, 1))?;
                target.merge_sides(self.kernel, self.sorting.masks(first_mask, counts), counts);
                Ok(())
            }
        }
    }

    /// Decodes the symbols that reach `node` of `shape`.
    fn node(&mut self, shape: usize, node: usize, mut target: Target<'_>) -> Result<()> {
        let (tree, count) = (&self.shapes[shape], target.count);
        let (split, route, children) = match tree.nodes[node] {
            Node::Leaf(ref leaf) => {
                return self.kernel.vectorized(
                    #[inline(always)]
                    |rows| self.leaf(rows, shape, leaf, target),
                );
            }
            Node::Branch { split, route, upper } => (split, route, [node + 1, upper.into()]),
        };
        let masks = target.take_masks();
        let upper = self.kernel.vectorized(
            #[inline(always)]
            |_| match self.estimators.get_mut(shape) {
                Some(estimators) => estimators.of_branch(split).take_masks(
                    self.reader,
                    masks,
                    count,
                    self.batch_limit,
                ),
                None => self.reader.take_masks(route, masks, count),
            },
        )?;
        let counts = [count - upper, upper];
        if counts.contains(&0) {
            return self.node(shape, children[usize::from(upper > 0)], target);
        }
        if !tree.is_zero(children[0]) {
            self.node(shape, children[0], target.side(counts, 0))?;
            self.node(shape, children[1], target.side(counts, 1))?;
            target.merge_sides(self.kernel, masks, counts);
            return Ok(());
        }
        self.node(shape, children[1], target.side([0, upper], 1))?;
        self.kernel.vectorized(
            #[inline(always)]
            move |rows| match upper < count / 256 {
                true => lists::scatter(masks, target.spare, target.symbols),
                false => lists::expand(rows, masks, target.spare, target.symbols),
            },
        );
        Ok(())
    }

    #[inline(always)]
    fn leaf(&mut self, rows: Rows, shape: usize, leaf: &Leaf, target: Target<'_>) -> Result<()> {
        let (count, width) = (target.count, usize::from(leaf.width));
        let row_count = count.div_ceil(ROW);
        let planes = &mut target.masks[..width * row_count];
        for (index, plane) in (0..width).rev().enumerate() {
            let masks = &mut planes[index * row_count..][..row_count];
            match self.estimators.get_mut(shape) {
                Some(estimators) => estimators.of_plane(leaf.first, plane).take_masks(
                    self.reader,
                    masks,
                    count,
                    self.batch_limit,
                )?,
                None => self.reader.take_masks(leaf.routes[plane], masks, count)?,
            };
        }
        lists::join_planes(
            rows,
            planes,
            width,
            leaf.first,
            &mut target.symbols.as_chunks_mut().0[..row_count],
        );
        Ok(())
    }
}
