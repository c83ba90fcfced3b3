//! Values into queues, and queues into bins.

use super::{LENGTH_PREFIX_BITS, MAX_OPEN_MODELS};
use crate::array::Model;
use crate::array::adaptive::Learner;
use crate::array::bins::{BinWriter, Route};
use crate::array::block::{self, BLOCK, BlockModel, Workspace};
use crate::array::frame::FRAME;
use crate::array::model::Centres;
use crate::array::shape::MAX_SHAPES;
use crate::array::value::{Classes, Value};
use alloc::vec::Vec;

#[derive(Default)]
pub struct SequentialEncoder {
    models: Vec<Model>,
    /// By the index in `models` and by shape. The buffers outlive the models.
    queues: Vec<[Vec<i32>; MAX_SHAPES]>,
    /// The model and the shape of each queue with values, in the order of their first values.
    order: Vec<(usize, u8)>,
    workspace: Workspace,
}

impl SequentialEncoder {
    /// Adds each value to the queue of its entry in `shapes`.
    pub fn push<V: Value>(
        &mut self,
        writer: &mut BinWriter,
        learner: &mut Learner,
        model: &Model,
        (values, classes, shapes): (&[V], Classes<'_>, &[u8]),
    ) {
        let index = self.models.iter().position(|open| open == model).unwrap_or_else(|| {
            if self.models.len() == MAX_OPEN_MODELS {
                self.close(writer, learner);
            }
            self.models.push(model.clone());
            self.models.len() - 1
        });
        if index == self.queues.len() {
            self.queues.push([const { Vec::new() }; _]);
        }
        let (queues, centres) = (&mut self.queues[index], BlockModel::new(model, learner).centres);
        for (place, (&value, &shape)) in values.iter().zip(shapes).enumerate() {
            let queue = &mut queues[usize::from(shape) % MAX_SHAPES];
            if queue.is_empty() {
                self.order.push((index, shape));
            }
            queue.push(value.into().wrapping_sub(centres.of(classes, place)));
        }
    }

    /// Writes all queues, and forgets the models.
    pub fn close(&mut self, writer: &mut BinWriter, learner: &mut Learner) {
        for &(index, shape) in &self.order {
            let queue = &self.queues[index][usize::from(shape)];
            let width = queue.len().ilog2();
            let length =
                (queue.len() as u64 - (1 << width)) << LENGTH_PREFIX_BITS | u64::from(width);
            writer.push(Route::RAW, length, LENGTH_PREFIX_BITS + width);
            for residuals in queue.chunks(BLOCK) {
                let (workspace, count) = (&mut self.workspace, residuals.len());
                workspace.make_room(count);
                workspace.shapes[..count].fill(shape);
                workspace.find_symbols(writer.kernel, residuals, Classes::None, Centres::Common(0));
                block::encode(
                    writer,
                    workspace,
                    count,
                    BlockModel::new(&self.models[index], learner),
                );
            }
        }
        self.clear();
    }

    pub fn clear(&mut self) {
        self.order
            .drain(..)
            .for_each(|(index, shape)| self.queues[index][usize::from(shape)].clear());
        // From frame to frame, each queue in turn might be the long one.
        if !self.models.is_empty()
            && self.queues.iter().flatten().map(Vec::capacity).sum::<usize>() > 3 * FRAME
        {
            self.queues.clear();
        }
        self.models.clear();
    }
}
