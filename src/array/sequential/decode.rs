//! Bins to values, value by value.

use super::steps::{END, Steps};
use crate::Result;
use crate::array::adaptive::Estimator;
use crate::array::bins::{BinReader, Route};
use crate::array::block::{BlockModel, Workspace, narrow};
use crate::array::shape::{MAX_SHAPES, Node};
use crate::array::symbol::{self, FIRST_ESCAPE};
use crate::array::value::{Classes, Value};
use crate::bits::low_bits;
use alloc::vec::Vec;
use core::hint::select_unpredictable;

/// A window without bins.
const EMPTY: u64 = 1;

pub struct SequentialDecoder {
    /// Each coder's next bins, below a marker bit, so that taking some is a load and a shift. Any byte
    /// can index it, which keeps a bounds check out of the chain from step to step.
    windows: [u64; 256],
    /// The extra bits of the call's escapes.
    extras: Vec<u32>,
}

impl SequentialDecoder {
    pub fn new() -> Self {
        Self { windows: [EMPTY; _], extras: Vec::new() }
    }

    pub fn reset(&mut self) {
        self.windows[..crate::array::bins::CODERS].fill(EMPTY);
    }

    /// Decodes `values`, whose shapes are in `workspace`, and leaves their symbols there. A fixed model
    /// has `steps`.
    pub fn decode<V: Value>(
        &mut self,
        reader: &mut BinReader,
        workspace: &mut Workspace,
        values: &mut [V],
        classes: Classes<'_>,
        model: BlockModel<'_>,
        steps: Option<&Steps>,
    ) -> Result<()> {
        let (centres, symbols) = (model.centres, &mut workspace.symbols[..values.len()]);
        self.extras.clear();
        match steps {
            Some(steps) => reader.kernel.vectorized(
                #[inline(always)]
                |_| self.follow_steps(reader, steps, &workspace.shapes, symbols),
            )?,
            None => self.walk_adaptive_trees(reader, model, &workspace.shapes, symbols)?,
        }
        let mut extras = self.extras.iter();
        for (place, (value, &symbol)) in values.iter_mut().zip(&*symbols).enumerate() {
            let residual = match symbol {
                ..FIRST_ESCAPE => symbol::to_direct(symbol).into(),
                _ => symbol::to_residual(
                    symbol,
                    *extras.next().expect("each escape has its extra bits"),
                ),
            };
            *value = narrow(centres.of(classes, place).wrapping_add(residual))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn follow_steps(
        &mut self,
        reader: &mut BinReader,
        steps: &Steps,
        shapes: &[u8],
        symbols: &mut [u8],
    ) -> Result<()> {
        let root = |shape: u8| usize::from(steps.roots[usize::from(shape) % MAX_SHAPES]);
        // The list is padded, so the last value has a next shape too.
        let (table, next_shapes) = (&steps.table[..], &shapes[1..=symbols.len()]);
        let (mut place, mut index, mut symbol) = (0, root(shapes[0]), 0u8);
        while place < symbols.len() {
            let (step, next_root) = (&table[index], root(next_shapes[place]));
            let bins = self.take(reader, step.coder, step.width.into())? as u8 ^ step.mps;
            symbol = symbol.wrapping_add(bins.wrapping_mul(step.weight));
            symbols[place] = symbol;
            // Both ways on are made ready while the bins are on their way.
            let [lower, upper] =
                step.next.map(|next| select_unpredictable(next == END, next_root, next.into()));
            index = select_unpredictable(bins & 1 == 1, upper, lower);
            let has_ended = step.next[usize::from(bins & 1)] == END;
            let finished = select_unpredictable(has_ended, symbol, 0);
            if finished >= FIRST_ESCAPE {
                self.take_extra(reader, symbol)?;
            }
            (place, symbol) = (place + usize::from(has_ended), symbol - finished);
        }
        Ok(())
    }

    fn walk_adaptive_trees(
        &mut self,
        reader: &mut BinReader,
        model: BlockModel<'_>,
        shapes: &[u8],
        symbols: &mut [u8],
    ) -> Result<()> {
        for (symbol, &shape) in symbols.iter_mut().zip(shapes) {
            let (nodes, estimators) = (
                &model.shapes[usize::from(shape)].nodes,
                &mut model.estimators[usize::from(shape)],
            );
            let mut node = 0;
            let leaf = loop {
                match nodes[node] {
                    Node::Leaf(leaf) => break leaf,
                    Node::Branch { split, upper, .. } => {
                        let bin = self.take_estimated(reader, estimators.of_branch(split))?;
                        node = select_unpredictable(bin, upper.into(), node + 1);
                    }
                }
            };
            *symbol = leaf.first;
            for plane in 0..leaf.width.into() {
                let bin = self.take_estimated(reader, estimators.of_plane(leaf.first, plane))?;
                *symbol = symbol.wrapping_add(u8::from(bin) << plane);
            }
            if *symbol >= FIRST_ESCAPE {
                self.take_extra(reader, *symbol)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn take_estimated(
        &mut self,
        reader: &mut BinReader,
        estimator: &mut Estimator,
    ) -> Result<bool> {
        let bin =
            (self.take(reader, estimator.route.coder() as u8, 1)? == 1) != estimator.route.mps();
        estimator.add(bin);
        Ok(bin)
    }

    #[inline(never)]
    fn take_extra(&mut self, reader: &mut BinReader, symbol: u8) -> Result<()> {
        let bits = self.take(reader, Route::RAW.coder() as u8, symbol::width(symbol))?;
        self.extras.push(bits as u32);
        Ok(())
    }

    /// The next `count` bins of `coder`, at most 32, with the first lowest.
    #[inline(always)]
    fn take(&mut self, reader: &mut BinReader, coder: u8, count: u32) -> Result<u64> {
        let window = self.windows[usize::from(coder)];
        if window >> count == 0 {
            return self.take_with_refills(reader, coder.into(), count);
        }
        self.windows[usize::from(coder)] = window >> count;
        Ok(window & low_bits(count))
    }

    #[cold]
    fn take_with_refills(
        &mut self,
        reader: &mut BinReader,
        coder: usize,
        count: u32,
    ) -> Result<u64> {
        let (window, mut bins, mut taken) = (&mut self.windows[coder], 0, 0);
        while taken < count {
            if *window == EMPTY {
                *window = reader.take_some(coder)?;
            }
            let part = window.ilog2().min(count - taken);
            (bins, taken) = (bins | (*window & low_bits(part)) << taken, taken + part);
            *window >>= part;
        }
        Ok(bins)
    }
}
