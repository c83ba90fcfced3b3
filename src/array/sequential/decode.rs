//! Bins into queues, and queues into values.

use super::{LENGTH_PREFIX_BITS, MAX_OPEN_MODELS};
use crate::Result;
use crate::array::Model;
use crate::array::adaptive::Learner;
use crate::array::bins::{BinReader, MISMATCH};
use crate::array::block::{self, BLOCK, BlockModel, Workspace, narrow};
use crate::array::model::Centres;
use crate::array::shape::MAX_SHAPES;
use crate::array::value::{Classes, Value};
use crate::bits::{low_bits, peek};
use alloc::vec::Vec;
use core::ops::Range;

/// A queue that has not been decoded. One that has been used up is empty too, but ends further on.
const UNOPENED: Range<u32> = 0..0;

#[derive(Default)]
pub struct SequentialDecoder {
    /// The open models, with the entries of each shape's queue that are left, as places in the store.
    models: Vec<(Model, [Range<u32>; MAX_SHAPES])>,
    store: Store,
}

/// All queues that have been decoded in this frame, one after the other.
#[derive(Default)]
struct Store {
    /// It never shrinks, so that a reused decoder does not clear it again.
    residuals: Vec<i32>,
    len: usize,
    frame_len: usize,
    workspace: Workspace,
}

impl SequentialDecoder {
    pub fn start(&mut self, frame_len: usize) {
        self.models.clear();
        (self.store.len, self.store.frame_len) = (0, frame_len);
    }

    /// Takes each value from the queue of its entry in `shapes`.
    pub fn take<V: Value>(
        &mut self,
        reader: &mut BinReader,
        learner: &mut Learner,
        model: &Model,
        (values, classes, shapes): (&mut [V], Classes<'_>, &[u8]),
    ) -> Result<()> {
        let index = self.models.iter().position(|(open, _)| open == model).unwrap_or_else(|| {
            if self.models.len() == MAX_OPEN_MODELS {
                self.models.clear();
            }
            self.models.push((model.clone(), [UNOPENED; _]));
            self.models.len() - 1
        });
        let (queues, mut model, mut start) =
            (&mut self.models[index].1, BlockModel::new(model, learner), 0);
        loop {
            let rest = (&mut values[start..], &shapes[start..]);
            let residuals = &self.store.residuals[..];
            start += match model.centres {
                Centres::Common(centre) => gather(queues, residuals, rest, |_| centre)?,
                centres => {
                    gather(queues, residuals, rest, |place| centres.of(classes, start + place))?
                }
            };
            if start == values.len() {
                return Ok(());
            }
            let queue = &mut queues[usize::from(shapes[start])];
            if *queue != UNOPENED {
                return Err(MISMATCH);
            }
            *queue = self.store.decode_queue(reader, &mut model, shapes[start])?;
        }
    }
}

/// Fills `values` until one finds its queue empty, and returns how many it has filled.
#[inline(always)]
fn gather<V: Value>(
    queues: &mut [Range<u32>; MAX_SHAPES],
    residuals: &[i32],
    (values, shapes): (&mut [V], &[u8]),
    centre: impl Fn(usize) -> i32,
) -> Result<usize> {
    for (place, (value, &shape)) in values.iter_mut().zip(shapes).enumerate() {
        let Some(entry) = queues[usize::from(shape) % MAX_SHAPES].next() else { return Ok(place) };
        *value = narrow(centre(place).wrapping_add(residuals[entry as usize]))?;
    }
    Ok(values.len())
}

impl Store {
    /// The queues may not hold more than the frame. So once all its values have been taken, none is left.
    #[inline(never)]
    fn decode_queue(
        &mut self,
        reader: &mut BinReader,
        model: &mut BlockModel<'_>,
        shape: u8,
    ) -> Result<Range<u32>> {
        let mut field = |width: u32| {
            reader
                .take_raw(width as usize)
                .map(|(bytes, start)| peek(bytes, start) & low_bits(width))
        };
        let width = field(LENGTH_PREFIX_BITS)? as u32;
        let length = 1 << width | field(width)?;
        if length > (self.frame_len - self.len) as u64 {
            return Err(MISMATCH);
        }
        let queue = self.len..self.len + length as usize;
        self.len = queue.end;
        if self.residuals.len() < self.frame_len {
            self.residuals.resize(self.frame_len, 0);
        }
        for residuals in self.residuals[queue.clone()].chunks_mut(BLOCK) {
            self.workspace.make_room(residuals.len());
            self.workspace.shapes[..residuals.len()].fill(shape);
            let model = BlockModel {
                centres: Centres::Common(0),
                shapes: model.shapes,
                estimators: model.estimators,
            };
            block::decode(reader, &mut self.workspace, residuals, Classes::None, model)?;
        }
        Ok(queue.start as u32..queue.end as u32)
    }
}
