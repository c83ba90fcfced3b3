//! A block from its symbols to its bins.

use super::lists::{self, Plan};
use super::shape_search::ShapeSearch;
use super::{BlockModel, Workspace};
use crate::array::adaptive::{Estimators, batch_limit};
use crate::array::bins::BinWriter;
use crate::array::shape::{Leaf, Node, Shape};
use crate::simd::arrays::Rows;
use crate::simd::{Kernel, ROW};
use core::ops::Range;

/// Writes the bins of the first `count` symbols in `workspace`, and then the extra bits.
pub fn encode(
    writer: &mut BinWriter,
    workspace: &mut Workspace,
    count: usize,
    model: BlockModel<'_>,
) {
    let BlockModel { shapes, estimators, .. } = model;
    let (kernel, search) =
        (writer.kernel, ShapeSearch::new(writer.kernel, &workspace.shapes[..count]));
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
        search: &search,
        shapes,
        estimators,
        batch_limit: 0,
    };
    let lists = [&mut workspace.shapes[..], &mut symbols[..]];
    walk.sort(search.present.clone(), 0, count, lists, &mut workspace.lists);
    workspace.converter.push_extras(writer);
}

struct Walk<'a> {
    kernel: Kernel,
    writer: &'a mut BinWriter,
    masks: &'a mut [u64],
    search: &'a ShapeSearch,
    shapes: &'a [Shape],
    estimators: &'a mut [Estimators],
    /// For the estimators of the shape that is being coded.
    batch_limit: usize,
}

impl Walk<'_> {
    /// Codes `count` symbols, whose shapes lie in `range`, shape by shape.
    fn sort(
        &mut self,
        range: Range<usize>,
        depth: usize,
        count: usize,
        [shapes, symbols]: [&mut [u8]; 2],
        stack: &mut [u8],
    ) {
        if range.len() == 1 {
            self.batch_limit = batch_limit(count);
            return self.node(range.start, 0, count, symbols, stack);
        }
        let split = self.search.split(&range, depth);
        let (ranges, masks) =
            ([range.start..split, split..range.end], &mut self.masks[..count.div_ceil(ROW)]);
        let upper = self.kernel.vectorized(
            #[inline(always)]
            |rows| {
                lists::mask(
                    shapes,
                    count,
                    masks,
                    #[inline(always)]
                    |row| rows.at_least(row, split as u8),
                )
            },
        );
        let counts = [count - upper, upper];
        if counts.contains(&0) {
            return self.sort(
                ranges[usize::from(upper > 0)].clone(),
                depth + 1,
                count,
                [shapes, symbols],
                stack,
            );
        }
        let wants_shapes = ranges.each_ref().map(|range| range.len() > 1);
        let (shapes, stack) =
            Plan::new(counts, wants_shapes).split(self.kernel, masks, counts, shapes, stack);
        let (symbols, stack) =
            Plan::new(counts, [true; 2]).split(self.kernel, masks, counts, symbols, stack);
        for (((range, count), shapes), symbols) in
            ranges.into_iter().zip(counts).zip(shapes).zip(symbols)
        {
            self.sort(range, depth + 1, count, [shapes, symbols], stack);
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
