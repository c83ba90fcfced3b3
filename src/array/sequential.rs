//! The layout in the values' order, which walks each value down its tree before the next begins.
//!
//! A value's bins are its branches from the root down, its planes from the lowest up, and its extra
//! bits from the lowest up. Nothing depends on where a call begins or ends.

use super::adaptive::Tally;
use super::bins::{BinReader, BinWriter, Route};
use super::block::{Workspace, narrow};
use super::model::Centres;
use super::shape::{Node, Shape};
use super::symbol::{self, FIRST_ESCAPE};
use super::value::{Classes, Value};
use crate::Result;
use core::hint::select_unpredictable;

/// Writes the bins of the first `count` symbols in `workspace`. `tallies` is by shape, or empty.
pub(super) fn encode(
    writer: &mut BinWriter,
    workspace: &Workspace,
    count: usize,
    shapes: &[Shape],
    tallies: &mut [Tally],
) {
    let mut extras = workspace.extras.iter();
    for (&shape, &symbol) in workspace.shapes[..count].iter().zip(&workspace.symbols) {
        let (nodes, mut node) = (&shapes[usize::from(shape)].nodes, 0);
        let leaf = loop {
            match nodes[node] {
                Node::Leaf(ref leaf) => break leaf,
                Node::Branch { split, route, upper } => {
                    writer.push(route, u64::from(symbol >= split), 1);
                    node = select_unpredictable(symbol >= split, upper.into(), node + 1);
                }
            }
        };
        for (plane, &route) in leaf.routes[..leaf.width.into()].iter().enumerate() {
            writer.push(route, u64::from((symbol - leaf.first) >> plane & 1), 1);
        }
        if symbol >= FIRST_ESCAPE {
            // An `i32` whose distance from the centre wraps around can be listed and need no bits.
            let extra =
                extras.find(|extra| extra.width > 0).expect("each escape has its extra bits");
            writer.push(Route::RAW, extra.bits.into(), extra.width);
        }
        if let Some(tally) = tallies.get_mut(usize::from(shape)) {
            tally.add_symbol(leaf, symbol);
        }
    }
}

/// Each coder's next bins, below a marker bit, so that taking one is a load and a shift.
pub(super) struct Windows([u64; 32]);

impl Default for Windows {
    fn default() -> Self {
        Self([1; 32])
    }
}

impl Windows {
    #[inline(always)]
    fn take(&mut self, reader: &mut BinReader, route: Route) -> Result<bool> {
        let mut window = self.0[route.coder()];
        if window == 1 {
            window = reader.take_some(route.coder())?;
        }
        self.0[route.coder()] = window >> 1;
        Ok((window & 1 == 1) != route.mps())
    }

    /// Decodes `values`, whose shapes are in `workspace`, and leaves their symbols there.
    #[expect(clippy::too_many_arguments)]
    pub fn decode<V: Value>(
        &mut self,
        reader: &mut BinReader,
        workspace: &mut Workspace,
        values: &mut [V],
        classes: Classes<'_>,
        centres: Centres<'_>,
        shapes: &[Shape],
        tallies: &mut [Tally],
    ) -> Result<()> {
        let lists = workspace.shapes.iter().zip(&mut workspace.symbols);
        for (place, (value, (&shape, symbol))) in values.iter_mut().zip(lists).enumerate() {
            let (nodes, mut node) = (&shapes[usize::from(shape)].nodes, 0);
            let leaf = loop {
                match nodes[node] {
                    Node::Leaf(ref leaf) => break leaf,
                    Node::Branch { route, upper, .. } => {
                        node =
                            select_unpredictable(self.take(reader, route)?, upper.into(), node + 1);
                    }
                }
            };
            *symbol = leaf.first;
            for (plane, &route) in leaf.routes[..leaf.width.into()].iter().enumerate() {
                *symbol = symbol.wrapping_add(u8::from(self.take(reader, route)?) << plane);
            }
            let mut extra_bits = 0;
            for place in 0..symbol::width(*symbol) {
                extra_bits |= u32::from(self.take(reader, Route::RAW)?) << place;
            }
            *value = narrow(
                centres
                    .of(classes.get(place))
                    .wrapping_add(symbol::to_residual(*symbol, extra_bits)),
            )?;
            if let Some(tally) = tallies.get_mut(usize::from(shape)) {
                tally.add_symbol(leaf, *symbol);
            }
        }
        Ok(())
    }
}
