//! Writes partitions: each coder's length, then each coder's bytes.

use super::block::Block;
use super::buffer::reserve_tightly;
use super::requests::CoderOutput;
use crate::io::Sink;
use crate::{Result, varint};
use alloc::{vec, vec::Vec};

/// A segment up to this size goes out in one write. A longer one is not worth a second copy in the
/// sink.
const ONE_WRITE_BYTES: usize = 1 << 16;

pub(super) struct PartitionWriter {
    lengths: Vec<u8>,
    /// By coder: the segment's code bytes so far.
    partitions: Vec<Vec<u8>>,
}

impl PartitionWriter {
    pub fn new(coders: usize) -> Self {
        Self { lengths: Vec::new(), partitions: vec![Vec::new(); coders] }
    }

    pub fn clear(&mut self) {
        self.partitions.iter_mut().for_each(Vec::clear);
    }

    pub fn shrink_to_fit(&mut self) {
        self.partitions.iter_mut().for_each(Vec::shrink_to_fit);
    }

    /// Returns the bytes sent, which are none until the segment ends.
    pub fn write(
        &mut self,
        block: &Block,
        outputs: &[CoderOutput],
        sink: &mut dyn Sink,
    ) -> Result<usize> {
        // A segment of one block, as most short ones are, need not be collected first.
        if block.is_last && self.partitions.iter().all(Vec::is_empty) {
            return send_segment(outputs.iter().map(CoderOutput::code), &mut self.lengths, sink);
        }
        for (partition, output) in self.partitions.iter_mut().zip(outputs) {
            reserve_tightly(partition, output.code().len());
            partition.extend_from_slice(output.code());
        }
        if !block.is_last {
            return Ok(0);
        }
        let sent = send_segment(self.partitions.iter().map(Vec::as_slice), &mut self.lengths, sink);
        self.clear();
        sent
    }
}

/// Returns the segment's length. `lengths` is only a buffer.
fn send_segment<'a>(
    mut partitions: impl Iterator<Item = &'a [u8]> + Clone,
    lengths: &mut Vec<u8>,
    sink: &mut dyn Sink,
) -> Result<usize> {
    lengths.clear();
    partitions.clone().for_each(|partition| varint::push(lengths, partition.len() as u64));
    let length = lengths.len() + partitions.clone().map(<[u8]>::len).sum::<usize>();
    sink.append(lengths)?;
    if length <= ONE_WRITE_BYTES {
        partitions.try_for_each(|partition| sink.append(partition))?;
    } else {
        partitions.try_for_each(|partition| sink.send(partition))?;
    }
    sink.settle().map(|()| length)
}
