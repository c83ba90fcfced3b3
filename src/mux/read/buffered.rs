//! Reads partitions, wide chunks and chunks with a threshold. A coder then holds many bits at once,
//! and decodes them in bulk into a buffer of bins.

use super::ahead::{LEAST_TASK_BITS, SpanTask, SpanWorkers};
use super::code_buffer::CodeBuffer;
use super::input::SegmentInput;
use super::queue::Queue;
use super::span::{DecodeSpan, room_for};
use crate::bits::{PEEK_BITS, Packer, low_bits, peek};
use crate::io::Source;
use crate::limits::{MAX_CODE_HEIGHT, MAX_CODERS};
use crate::mux::settings::ChunkSizes;
use crate::mux::{Coder, Mux, MuxKind};
use crate::simd::Kernel;
use crate::{Error, ErrorKind, Result, varint};
use alloc::{boxed::Box, vec::Vec};

/// The most bins that a batch may ask a coder to have ready.
pub(crate) const MOST_AT_ONCE: usize = 1 << 12;
/// Decoding pauses when this many bins are ready.
const GOAL: usize = 2 * MOST_AT_ONCE;
/// Code bits that give at least [`GOAL`] bins, since a word has at least one.
const GOAL_BITS: usize = (GOAL + 1) * MAX_CODE_HEIGHT as usize;

/// A coder's bins lie in this many bytes. A batch reads on without a check, and finds out only
/// afterwards whether a corrupt partition was too short, so there is room for that too.
pub(crate) const BIN_BYTES: usize = 1 << 11;
const _: () = assert!(room_for(GOAL + 8) + MOST_AT_ONCE / 8 <= BIN_BYTES);
/// The bytes that hold 64 bins which start anywhere in the first.
pub(crate) const ROW_BYTES: usize = 9;
/// It ends with a spare row, so that a row can be read at any index below [`BIN_BYTES`].
pub(crate) type BinBuffer = [u8; BIN_BYTES + ROW_BYTES];

const OVERRUN: Error = Error::new(ErrorKind::Corrupt, "a partition ends before its last bin");

type Workers = Option<Box<dyn SpanWorkers>>;

/// A coder's bins are, in order: those in its queue, in `bins`, in `returned`, and in `code`.
pub(crate) struct BufferedCoder {
    /// Decoded bins, of which those from `read` to `written` are still to be handed out.
    pub bins: Box<BinBuffer>,
    pub read: usize,
    written: usize,
    /// The latest task that came back from a worker.
    returned: SpanTask,
    /// Buffers for the next task. `None` while a worker is decoding the start of `code`.
    spare: Option<SpanTask>,
    code: CodeBuffer,
    /// In bits, or 0 on demand.
    threshold: u64,
}

impl BufferedCoder {
    /// Hands out the bins before `read`.
    #[inline]
    pub fn advance_to(&mut self, read: usize) -> Result<()> {
        self.read = read.min(self.written);
        if read > self.written { Err(OVERRUN) } else { Ok(()) }
    }

    fn ready(&self) -> usize {
        self.written - self.read
    }

    /// Words that start within this many bits need no further chunk, if they are whole.
    fn reach(&self) -> u64 {
        (self.code.held() + 1).saturating_sub(self.threshold)
    }

    /// Adds bins to the buffer without taking any bytes, and returns whether there were any.
    fn top_up(&mut self, kernel: Kernel, coder: &Coder, workers: &mut Workers) -> Result<bool> {
        if self.returned.unread.is_empty()
            && self.spare.is_none()
            && let Some(workers) = workers
        {
            let task = workers.collect(self.returned.coder)?;
            self.code.seek(self.code.position() + task.bit_count as u64);
            self.spare = Some(core::mem::replace(&mut self.returned, task));
        }
        let mut packer = self.compact();
        let (goal, unread) = (self.read + GOAL, &mut self.returned.unread);
        if unread.start < unread.end {
            let end = unread.end.min(unread.start + goal - self.written);
            packer.copy(&mut self.bins[..], &self.returned.bins, unread.start..end);
            unread.start = end;
        } else if self.code.held() > 0 {
            let ((code, span), bins) =
                (self.code.span(self.reach(), GOAL_BITS), &mut self.bins[..]);
            let job = DecodeSpan { table: &coder.decode, code, span, bins, packer, goal };
            let position;
            (position, packer) = kernel.run(job);
            self.code.seek(self.code.position() + (position - span.position) as u64);
        }
        Ok(core::mem::replace(&mut self.written, packer.position) < packer.position)
    }

    /// Moves the unread bins to the start of the buffer, and returns their end.
    fn compact(&mut self) -> Packer {
        let first = self.read / 8;
        // A short segment never gets further than this, and is spared a call of `memmove`.
        if first > 0 {
            self.bins.copy_within(first..self.written / 8 + 1, 0);
        }
        (self.read, self.written) = (self.read % 8, self.written - 8 * first);
        let partial = u64::from(self.bins[self.written / 8]) & low_bits(self.written as u32 % 8);
        Packer { partial, position: self.written }
    }

    /// The reach of the next span, if all its bits are here and they are worth a task.
    fn reach_of_task(&self, sizes: Option<ChunkSizes>, coder: &Coder) -> Option<u64> {
        let reach = match sizes {
            // In a short segment, a coder's first chunk is mostly padding.
            Some(sizes) if self.code.position() < 8 * sizes.after(0) as u64 => return None,
            // The next word will take a chunk, which extends the reach by its size. A large
            // threshold means that the words within that reach are already held.
            Some(sizes) if self.reach() == 0 => {
                let held_then = self.code.held() + 8 * sizes.after(self.code.taken()) as u64;
                let reach = (held_then + 1).saturating_sub(self.threshold);
                (reach + u64::from(coder.code_height) <= self.code.held() + 1).then_some(reach)?
            }
            _ => self.reach(),
        };
        (reach >= LEAST_TASK_BITS.into()).then_some(reach)
    }
}

pub(super) struct BufferedReader {
    /// `None` for partitions.
    sizes: Option<ChunkSizes>,
    /// Whether the segment has begun, and so any partitions are read.
    is_started: bool,
    pub coders: Vec<BufferedCoder>,
    pub workers: Workers,
}

impl BufferedReader {
    pub fn new(coders: &[Coder], mux: Mux) -> Self {
        let buffered = |(index, coder)| BufferedCoder {
            bins: Box::new([0; _]),
            read: 0,
            written: 0,
            returned: SpanTask::new(index),
            spare: Some(SpanTask::new(index)),
            code: CodeBuffer::default(),
            threshold: mux.threshold_of(coder).into(),
        };
        let sizes = (mux.kind() == MuxKind::Chunked).then(|| mux.chunk_sizes());
        let coders = coders.iter().enumerate().map(buffered).collect();
        Self { sizes, is_started: false, coders, workers: None }
    }

    /// Whether a span can ever be worth a task. With chunks, its reach is at most one chunk: either
    /// what is left after the first [`GOAL`] bins, or the next one, if the threshold covers it.
    #[cfg(feature = "threads")]
    pub fn has_work_for_workers(mux: Mux) -> bool {
        let covers_a_chunk = mux.threshold() > mux.chunk_bits();
        let least_chunk = if covers_a_chunk { LEAST_TASK_BITS } else { 2 * LEAST_TASK_BITS };
        mux.kind() == MuxKind::Partitioned || mux.chunk_bits() >= least_chunk
    }

    pub fn is_partitioned(&self) -> bool {
        self.sizes.is_none()
    }

    pub fn clear(&mut self) {
        self.is_started = false;
        for (index, coder) in self.coders.iter_mut().enumerate() {
            if coder.spare.is_none() {
                // Workers that have failed fail again at the next task.
                let task = self.workers.as_mut().and_then(|workers| workers.collect(index).ok());
                coder.spare = Some(task.unwrap_or_else(|| SpanTask::new(index)));
            }
            coder.code.clear();
            (coder.read, coder.written, coder.returned.unread) = (0, 0, 0..0);
        }
    }

    pub fn shrink_to_fit(&mut self) {
        self.coders.iter_mut().for_each(|coder| coder.code.shrink_to_fit());
    }

    /// Begins the segment, unless that is done. Partitions are read whole.
    pub fn start(&mut self, input: &mut SegmentInput<impl Source>) -> Result<()> {
        if core::mem::replace(&mut self.is_started, true) {
            return Ok(());
        }
        self.workers.as_ref().map_or(Ok(()), |workers| workers.check())?;
        if !self.is_partitioned() {
            return Ok(());
        }
        let mut lengths = [0; MAX_CODERS];
        for length in &mut lengths[..self.coders.len()] {
            *length = varint::read(|| input.byte())?;
        }
        let mut partitions = self.coders.iter_mut().zip(lengths);
        partitions.try_for_each(|(coder, length)| coder.code.take(length, input))
    }

    /// The next decoded bins, which may be none.
    #[inline(always)]
    pub fn refill_quickly(&mut self, index: usize) -> Queue {
        let coder = &mut self.coders[index];
        let count = coder.ready().min(PEEK_BITS);
        let bins = peek(&coder.bins[..], coder.read);
        coder.read += count;
        Queue::new(bins, count as u32)
    }

    /// Decodes more bins for a coder that has none in its buffer.
    pub fn refill(
        &mut self,
        kernel: Kernel,
        index: usize,
        coder: &Coder,
        input: &mut SegmentInput<impl Source>,
    ) -> Result<Queue> {
        self.start(input)?;
        let buffered = &mut self.coders[index];
        let mut take_chunk = |code: &mut CodeBuffer| {
            code.take(self.sizes.ok_or(OVERRUN)?.after(code.taken()) as u64, input)
        };
        // While returned bins are left, the next word of `code` is not yet due.
        while buffered.returned.unread.is_empty() && buffered.code.held() < buffered.threshold {
            take_chunk(&mut buffered.code)?;
        }
        while !buffered.top_up(kernel, coder, &mut self.workers)? {
            take_chunk(&mut buffered.code)?;
        }
        if let Some(workers) = &mut self.workers
            && !coder.decode.is_identity()
            && let Some(reach) = buffered.reach_of_task(self.sizes, coder)
            && let Some(mut task) = buffered.spare.take()
        {
            task.load(kernel, &buffered.code, reach);
            workers.submit(task)?;
        }
        Ok(self.refill_quickly(index))
    }

    /// For a batch: takes back the bins of `queue`, and has `count` bins of a partition ready if it
    /// has so many. It starts no task, as a batch uses up bins faster than a thread hands them over.
    #[inline]
    pub fn supply(
        &mut self,
        kernel: Kernel,
        index: usize,
        coder: &Coder,
        queue: Queue,
        count: usize,
    ) -> Result<()> {
        debug_assert!(self.is_started && self.is_partitioned() && count <= MOST_AT_ONCE);
        let buffered = &mut self.coders[index];
        buffered.read -= queue.len() as usize;
        while buffered.ready() < count && buffered.top_up(kernel, coder, &mut self.workers)? {}
        Ok(())
    }
}
