//! Reads partitions, wide chunks and chunks with a threshold. Each coder decodes many words at a
//! time into a buffer of bins.

use super::ahead::{Helper, LEAST_TASK_BITS, Task};
use super::backlog::Backlog;
use super::feed::Feed;
use super::queue::{self, EMPTY};
use super::span::{DecodeSpan, Span, room_for};
use crate::bits::{Packer, low_bits, peek};
use crate::io::Source;
use crate::limits::MAX_CODERS;
use crate::mux::settings::ChunkSizes;
use crate::mux::{Coder, Mux, MuxKind};
use crate::simd::Kernel;
use crate::{Error, ErrorKind, Result, varint};
use alloc::{boxed::Box, vec, vec::Vec};

/// The most bins that [`Lane::supply`] is asked for, and those at which decoding pauses.
pub(super) const MOST_AT_ONCE: usize = 1 << 12;
const GOAL: usize = 2 * MOST_AT_ONCE;
/// A lane's bins lie in this many bytes, and a batch that overruns them stays there.
pub(super) const BUFFER: usize = 1 << 11;
const _: () = assert!(room_for(GOAL + 8) + MOST_AT_ONCE / 8 <= BUFFER);

const OVERRUN: Error = Error::new(ErrorKind::Corrupt, "a partition ends before its last bin");

#[derive(Default)]
pub(super) struct Lane {
    backlog: Backlog,
    threshold: usize,
    /// Decoded bins, of which those from `read` to `written` are still to be handed out.
    pub bins: Vec<u8>,
    pub read: usize,
    written: usize,
    /// Buffers for the next task. They are away while a task runs.
    spare: Option<Task>,
}

pub(super) struct Bulk {
    /// `None` for partitions.
    sizes: Option<ChunkSizes>,
    /// Whether the segment's partitions are in the backlogs.
    is_loaded: bool,
    pub lanes: Vec<Lane>,
    pub helper: Option<Box<dyn Helper>>,
}

impl Lane {
    /// Words that start before this bit need no further chunk.
    fn stop(&self) -> usize {
        (self.backlog.end + 1).saturating_sub(self.threshold)
    }

    /// Takes back the bins of `queue`, and has `count` bins of a loaded partition ready if it can.
    #[inline]
    pub fn supply(&mut self, kernel: Kernel, coder: &Coder, queue: &mut u64, count: usize) {
        self.read -= queue::len(core::mem::replace(queue, EMPTY)) as usize;
        if self.written - self.read < count && self.backlog.held() > 0 {
            self.decode(kernel, coder);
        }
    }

    /// Hands out the bins before `read`.
    #[inline]
    pub fn advance_to(&mut self, read: usize) -> Result<()> {
        self.read = read.min(self.written);
        if read > self.written { Err(OVERRUN) } else { Ok(()) }
    }

    /// Moves the unread bins to the start of the buffer.
    fn compact(&mut self) {
        let first = self.read / 8;
        self.bins.copy_within(first..self.written / 8 + 1, 0);
        (self.read, self.written) = (self.read % 8, self.written - 8 * first);
    }

    fn decode(&mut self, kernel: Kernel, coder: &Coder) {
        self.compact();
        let partial = u64::from(self.bins[self.written / 8]) & low_bits(self.written as u32 % 8);
        let packer;
        (self.backlog.position, packer) = kernel.run(DecodeSpan {
            table: &coder.decode,
            code: &self.backlog.bytes,
            span: Span {
                position: self.backlog.position,
                stop: self.stop(),
                end: self.backlog.end,
            },
            packer: Packer { partial, position: self.written },
            goal: self.read + GOAL,
            bins: &mut self.bins,
        });
        self.written = packer.position;
    }

    fn adopt(&mut self, mut task: Task) {
        core::mem::swap(&mut self.bins, &mut task.bins);
        (self.read, self.written) = (0, task.bin_count);
        self.backlog.position += task.bit_count;
        self.spare = Some(task);
    }

    /// Where the next span stops, if all its bits are here and they are worth a task.
    fn next_stop(&self, sizes: Option<ChunkSizes>, coder: &Coder) -> Option<usize> {
        let Backlog { position, end, .. } = self.backlog;
        let stop = match sizes {
            Some(sizes) if position >= self.stop() => {
                let stop = self.stop() + 8 * sizes.after(self.backlog.taken());
                (stop + coder.code_height as usize <= end + 1).then_some(stop)?
            }
            _ => self.stop(),
        };
        (stop >= position + LEAST_TASK_BITS).then_some(stop)
    }
}

impl Bulk {
    pub fn new(coders: &[Coder], mux: Mux) -> Self {
        let lane = |coder| Lane {
            threshold: mux.threshold_of(coder) as usize,
            bins: vec![0; BUFFER + 9],
            spare: Some(Task::default()),
            ..Lane::default()
        };
        let sizes = (mux.kind() == MuxKind::Chunked).then(|| mux.chunk_sizes());
        Self { sizes, is_loaded: false, lanes: coders.iter().map(lane).collect(), helper: None }
    }

    /// Whether [`Lane::supply`] works: coders need not wait for each other or for a helper.
    pub fn has_free_lanes(&self) -> bool {
        self.sizes.is_none() && self.helper.is_none()
    }

    pub fn clear(&mut self) {
        self.is_loaded = false;
        for (index, lane) in self.lanes.iter_mut().enumerate() {
            if lane.spare.is_none() {
                // A helper that has failed fails again at the next task.
                let task = self.helper.as_mut().and_then(|helper| helper.collect(index).ok());
                lane.spare = Some(task.unwrap_or_default());
            }
            lane.backlog.clear();
            (lane.read, lane.written) = (0, 0);
        }
    }

    /// Reads the segment's partitions, unless it has chunks or they are read.
    pub fn load(&mut self, feed: &mut Feed<impl Source>) -> Result<()> {
        if self.sizes.is_some() || core::mem::replace(&mut self.is_loaded, true) {
            return Ok(());
        }
        let mut lengths = [0; MAX_CODERS];
        for length in &mut lengths[..self.lanes.len()] {
            *length = varint::read(|| feed.byte())?;
        }
        let mut partitions = self.lanes.iter_mut().zip(lengths);
        partitions.try_for_each(|(lane, length)| lane.backlog.take(length, feed))
    }

    /// The next decoded bins, which may be none.
    #[inline(always)]
    pub fn refill_quickly(&mut self, index: usize) -> u64 {
        let lane = &mut self.lanes[index];
        let count = (lane.written - lane.read).min(57);
        let bins = peek(&lane.bins, lane.read);
        lane.read += count;
        queue::marked(bins, count as u32)
    }

    /// Decodes more bins for a coder that has none.
    pub fn refill(
        &mut self,
        kernel: Kernel,
        (index, coder): (usize, &Coder),
        feed: &mut Feed<impl Source>,
    ) -> Result<u64> {
        self.load(feed)?;
        let lane = &mut self.lanes[index];
        let mut take_chunk = |backlog: &mut Backlog| {
            backlog.take(self.sizes.ok_or(OVERRUN)?.after(backlog.taken()) as u64, feed)
        };
        while lane.backlog.held() < lane.threshold {
            take_chunk(&mut lane.backlog)?;
        }
        match &mut self.helper {
            Some(helper) if lane.spare.is_none() => lane.adopt(helper.collect(index)?),
            _ => lane.decode(kernel, coder),
        }
        while lane.read == lane.written {
            take_chunk(&mut lane.backlog)?;
            lane.decode(kernel, coder);
        }
        if let Some(helper) = &mut self.helper
            && !coder.decode.is_identity()
            && let Some(stop) = lane.next_stop(self.sizes, coder)
            && let Some(mut task) = lane.spare.take()
        {
            task.load(index, &lane.backlog, stop);
            helper.submit(task)?;
        }
        Ok(self.refill_quickly(index))
    }
}
