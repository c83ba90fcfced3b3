//! A block from its symbols to its bins.

use super::lists::{self, Plan};
use super::sorting::{SortNode, Sorting};
use super::{BlockModel, Workspace};
use crate::array::adaptive::{Estimators, batch_limit};
use crate::array::bins::BinWriter;
use crate::array::shape::{Leaf, Node, Shape};
use crate::simd::arrays::Rows;
use crate::simd::{Kernel, ROW};

/// Writes the bins of the first `count` symbols in `workspace`, and then the extra bits.
pub fn encode(
    writer: &mut BinWriter,
    workspace: &mut Workspace,
    count: usize,
    model: BlockModel<'_>,
) {
    let BlockModel { shapes, estimators, .. } = model;
    let (kernel, sorting) = (writer.kernel, &mut workspace.sorting);
    sorting.find(kernel, &mut workspace.shapes, count, &mut workspace.lists);
    // The splits work in place, and the adaptive model has yet to learn from the symbols.
    let mut symbols = &mut workspace.symbols;
    if !estimators.is_empty() {
        workspace.spare[..count].copy_from_slice(&symbols[..count]);
        symbols = &mut workspace.spare;
    }
    let mut walk = Walk {
        kernel,
        writer,
        masks: &mut workspace.masks,
        sorting,
        shapes,
        estimators,
        batch_limit: 0,
    };
    walk.sort(0, count, symbols, &mut workspace.lists);
    workspace.converter.push_extras(writer);
}

struct Walk<'a> {
    kernel: Kernel,
    writer: &'a mut BinWriter,
    masks: &'a mut [u64],
    sorting: &'a Sorting,
    shapes: &'a [Shape],
    estimators: &'a mut [Estimators],
    /// For the estimators of the shape that is being coded.
    batch_limit: usize,
}

impl Walk<'_> {
    /// Codes the `count` symbols that have reached `node` of the sorting, shape by shape.
    fn sort(&mut self, node: usize, count: usize, symbols: &mut [u8], stack: &mut [u8]) {
        match self.sorting.nodes[node] {
            SortNode::Shape(shape) => {
                self.batch_limit = batch_limit(count);
                self.node(shape, 0, count, symbols, stack);
            }
            SortNode::Split { first_mask, counts, upper } => {
                let masks = self.sorting.masks(first_mask, counts);
                let (sides, stack) =
                    Plan::new(counts, [true; 2]).split(self.kernel, masks, counts, symbols, stack);
                for ((child, count), symbols) in
                    [node + 1, upper].into_iter().zip(counts).zip(sides)
                {
                    self.sort(child, count, symbols, stack);
                }
            }
        }
    }

    /// Codes the `count` symbols that have reached `node` of `shape`.
    fn node(
        &mut self,
        shape: usize,
        node: usize,
        count: usize,
        symbols: &mut [u8],
        stack: &mut [u8],
    ) {
        let tree = &self.shapes[shape];
        let (split, route, children) = match tree.nodes[node] {
            Node::Leaf(ref leaf) => {
                return self.kernel.vectorized(
                    #[inline(always)]
                    |rows| self.leaf(rows, shape, leaf, count, symbols),
                );
            }
            Node::Branch { split, route, upper } => (split, route, [node + 1, upper.into()]),
        };
        let masks = &mut self.masks[..count.div_ceil(ROW)];
        let upper = self.kernel.vectorized(
            #[inline(always)]
            |rows| {
                let upper = lists::mask(
                    symbols,
                    count,
                    masks,
                    #[inline(always)]
                    |row| rows.at_least(row, split),
                );
                match self.estimators.get_mut(shape) {
                    Some(estimators) => estimators.of_branch(split).push_masks(
                        self.writer,
                        masks,
                        count,
                        self.batch_limit,
                    ),
                    None => self.writer.push_masks(route, masks, count),
                }
                upper
            },
        );
        let counts = [count - upper, upper];
        if counts.contains(&0) {
            return self.node(shape, children[usize::from(upper > 0)], count, symbols, stack);
        }
        let wants_symbols =
            children.map(|child| !matches!(tree.nodes[child], Node::Leaf(Leaf { width: 0, .. })));
        let (symbols, stack) =
            Plan::new(counts, wants_symbols).split(self.kernel, masks, counts, symbols, stack);
        for ((child, count), symbols) in children.into_iter().zip(counts).zip(symbols) {
            self.node(shape, child, count, symbols, stack);
        }
    }

    #[inline(always)]
    fn leaf(&mut self, rows: Rows, shape: usize, leaf: &Leaf, count: usize, symbols: &[u8]) {
        let masks = &mut self.masks[..count.div_ceil(ROW)];
        for plane in (0..usize::from(leaf.width)).rev() {
            lists::mask(
                symbols,
                count,
                masks,
                #[inline(always)]
                |row| rows.plane(row, leaf.first, plane as u32),
            );
            match self.estimators.get_mut(shape) {
                Some(estimators) => estimators.of_plane(leaf.first, plane).push_masks(
                    self.writer,
                    masks,
                    count,
                    self.batch_limit,
                ),
                None => self.writer.push_masks(leaf.routes[plane], masks, count),
            }
        }
    }
}
