//! Writes partitions: each coder's length, then each coder's bytes.

use super::block::Block;
use super::buffer::reserve_tightly;
use super::requests::CoderOutput;
use crate::io::Sink;
use crate::{Result, varint};
use alloc::{vec, vec::Vec};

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
        self.lengths.clear();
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
        for (partition, output) in self.partitions.iter_mut().zip(outputs) {
            reserve_tightly(partition, output.code().len());
            partition.extend_from_slice(output.code());
        }
        if !block.is_last {
            return Ok(0);
        }
        for partition in &self.partitions {
            varint::push(&mut self.lengths, partition.len() as u64);
        }
        let parts = || [&self.lengths].into_iter().chain(&self.partitions);
        let length = parts().map(Vec::len).sum();
        // A short segment goes out in one write. A long one is not worth a second copy in the sink.
        if length <= ONE_WRITE_BYTES {
            parts().try_for_each(|part| sink.append(part))?;
            sink.settle()?;
        } else {
            parts().try_for_each(|part| sink.send(part))?;
        }
        self.clear();
        Ok(length)
    }
}
