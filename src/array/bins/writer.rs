//! Collects a frame's bins by coder, and codes them when the frame ends.

use super::coders::{CODERS, Kind, Route, Tables};
use super::encode_table::{self, EncodeTable};
use super::halves::{self, make_room};
use super::run_code::{self, RunCode};
use super::sink::{Put, Sink};
use crate::bits::{load, low_bits, peek, store};
use crate::simd::{Kernel, ROW};
use crate::varint;
use alloc::vec::Vec;
use core::ops::Range;

/// The zero bytes behind a coder's bins: the MPS that complete its last word, and a load's reach.
const PADDING: usize = 24;
/// The bins that are coded between two checks for room. It bounds the room that goes unused.
const BINS_PER_RESERVATION: usize = 56 * 64;

/// From this many bins on, a coder gets a partition: about 1,000 bytes' worth, so that lengths and
/// padding add at most 0.5%. Coders with higher numbers need more bins for a byte.
fn partition_threshold(coder: usize) -> usize {
    8192 << (coder / 4).min(3)
}

/// One coder's bins, packed from the low end. The bits behind them in their last byte are zeros.
#[derive(Default)]
struct Queue {
    bytes: Vec<u8>,
    len: usize,
}

impl Queue {
    /// The bins in the unfinished byte.
    #[inline(always)]
    fn partial(&self) -> u64 {
        u64::from(self.bytes[self.len / 8]) & low_bits(self.len as u32 % 8)
    }

    /// The place of the first LPS in `range`, or else a place at or past its end.
    #[inline(always)]
    fn next_lps(&self, range: Range<usize>) -> usize {
        let (mut start, mut bins) =
            (range.start, load(&self.bytes, range.start / 8) >> (range.start % 8));
        let mut next_byte = range.start / 8 + 8;
        while bins == 0 {
            if 8 * next_byte >= range.end.min(self.len) {
                return range.end;
            }
            (start, bins, next_byte) = (8 * next_byte, load(&self.bytes, next_byte), next_byte + 8);
        }
        start + bins.trailing_zeros() as usize
    }
}

/// The decoder will ask this coder for this many bins.
struct Request {
    coder: u8,
    bins: u32,
}

pub struct BinWriter {
    pub kernel: Kernel,
    tables: Tables<EncodeTable>,
    queues: [Queue; CODERS],
    /// In the decoder's order. A coder's requests are left out once it is sure of a partition.
    requests: Vec<Request>,
}

impl BinWriter {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, tables: Tables::default(), queues: Default::default(), requests: Vec::new() }
    }

    /// Returns the queue of `coder`, with room for `bins` more.
    #[inline(always)]
    fn request(&mut self, coder: usize, bins: usize) -> &mut Queue {
        let queue = &mut self.queues[coder];
        if queue.len < partition_threshold(coder) {
            self.requests.push(Request { coder: coder as u8, bins: bins as u32 });
        }
        make_room(&mut queue.bytes, queue.len + bins);
        queue
    }

    /// Appends the first `count` bits of `masks`, of which there is at least one.
    #[inline(always)]
    pub fn push_masks(&mut self, route: Route, masks: &[u64], count: usize) {
        let queue = self.request(route.coder(), count);
        let (shift, mut carry) = (queue.len as u32 % 8, queue.partial());
        let words =
            &mut queue.bytes[queue.len / 8..].as_chunks_mut::<8>().0[..=count.div_ceil(ROW)];
        let (last, words) = words.split_last_mut().expect("the range is not empty");
        for (word, mask) in words.iter_mut().zip(masks) {
            let bins = mask ^ route.flips();
            (*word, carry) = ((carry | bins << shift).to_le_bytes(), bins >> 1 >> (63 - shift));
        }
        *last = carry.to_le_bytes();
        queue.len += count;
    }

    /// Appends the low `count` bits of `bins`, at most 56. It has no others.
    #[inline(always)]
    pub fn push(&mut self, route: Route, bins: u64, count: u32) {
        let queue = self.request(route.coder(), count as usize);
        let joined = queue.partial() | (bins ^ route.flips() & low_bits(count)) << (queue.len % 8);
        store(&mut queue.bytes, queue.len / 8, joined);
        queue.len += count as usize;
    }

    /// Appends the mask and the lengths of the partitions to `directory`, and codes all bins into the first
    /// sink. The raw partition needs no coding, and is returned instead. It stands before the others.
    pub fn finish<S: Sink>(
        &mut self,
        directory: &mut Vec<u8>,
        [sink, spare]: &mut [S; 2],
    ) -> &[u8] {
        let mut partitioned = 0;
        for (coder, queue) in self.queues.iter_mut().enumerate().filter(|(_, queue)| queue.len > 0)
        {
            let partial = queue.partial() as u8;
            let padding = &mut queue.bytes[queue.len / 8..][..PADDING];
            padding.fill(0);
            padding[0] = partial;
            partitioned |= u64::from(queue.len >= partition_threshold(coder)) << coder;
        }
        varint::push(directory, partitioned);
        let is_partitioned = |coder: usize| partitioned >> coder & 1 == 1;
        let raw_len = if is_partitioned(0) { self.queues[0].len.div_ceil(8) } else { 0 };
        for coder in (0..CODERS).filter(|&coder| is_partitioned(coder)) {
            let (Queue { bytes, len }, start) = (&self.queues[coder], sink.align());
            match Kind::of(coder) {
                Kind::Raw => varint::push(directory, raw_len as u64),
                Kind::Run(_) => {
                    self.encode_words(coder, 0..*len, sink);
                    varint::push(directory, (sink.align() - start) as u64);
                }
                Kind::Table(table) => {
                    halves::encode(self.kernel, self.tables.get(table), bytes, *len, [sink, spare]);
                    varint::push(directory, (sink.align() - start) as u64);
                    varint::push(directory, spare.align() as u64);
                    sink.append(spare);
                    spare.clear();
                }
            }
        }
        // By coder: the bins that the decoder has asked for, and those in the words written so far.
        let mut progress = [(0, 0); CODERS];
        let requests = core::mem::take(&mut self.requests);
        for request in requests.iter().filter(|request| !is_partitioned(request.coder.into())) {
            let (asked, covered) = &mut progress[usize::from(request.coder)];
            *asked += request.bins as usize;
            if covered < asked {
                *covered = self.encode_words(request.coder.into(), *covered..*asked, sink);
            }
        }
        self.requests = requests;
        &self.queues[0].bytes[..raw_len]
    }

    pub fn clear(&mut self) {
        self.queues.iter_mut().for_each(|queue| queue.len = 0);
        self.requests.clear();
    }

    /// Writes the words that start in `range`, and returns where the last of them ends.
    fn encode_words(&mut self, coder: usize, range: Range<usize>, sink: &mut impl Sink) -> usize {
        let (queue, tables) = (&self.queues[coder], &mut self.tables);
        self.kernel.vectorized(
            #[inline(always)]
            move |_| match Kind::of(coder) {
                Kind::Raw => encode_raw(&queue.bytes, range, sink),
                Kind::Table(table) => encode_by_table(tables.get(table), &queue.bytes, range, sink),
                Kind::Run(run) => encode_runs(RunCode::new(run), queue, range, sink),
            },
        )
    }
}

#[inline(always)]
fn encode_raw(bins: &[u8], range: Range<usize>, sink: &mut impl Sink) -> usize {
    sink.with_room(
        range.len(),
        #[inline(always)]
        |room| {
            let mut position = range.start;
            while position + 56 < range.end {
                room.put(peek(bins, position) & low_bits(56), 56);
                position += 56;
            }
            let rest = (range.end - position) as u32;
            room.put(peek(bins, position) & low_bits(rest), rest);
        },
    );
    range.end
}

#[inline(always)]
fn encode_by_table(
    table: &EncodeTable,
    bins: &[u8],
    range: Range<usize>,
    sink: &mut impl Sink,
) -> usize {
    let (mut position, mut node) = (range.start, 0);
    while position < range.end {
        let piece = position..range.end.min(position + BINS_PER_RESERVATION);
        position = piece.end;
        let most_bits = piece.len() * encode_table::MAX_WORD_BITS;
        node = sink.with_room(
            most_bits,
            #[inline(always)]
            |room| table.encode(bins, piece, node, room),
        );
    }
    sink.with_room(
        encode_table::MAX_WORD_BITS,
        #[inline(always)]
        |room| {
            while node != 0 {
                (node, position) = (
                    table.step(bins[position / 8] >> (position % 8) & 1, node, room),
                    position + 1,
                );
            }
        },
    );
    position
}

#[inline(always)]
fn encode_runs(code: RunCode, queue: &Queue, range: Range<usize>, sink: &mut impl Sink) -> usize {
    let (mut position, run) = (range.start, code.run as usize);
    while position < range.end {
        let end = range.end.min(position + BINS_PER_RESERVATION);
        sink.with_room(
            (end - position) * run_code::MAX_WORD_BITS,
            #[inline(always)]
            |room| {
                while position < end {
                    let mps = queue.next_lps(position..position + run) - position;
                    let (word, length) = if mps < run { code.word(mps as u32) } else { (0, 1) };
                    room.put(word, length);
                    position += run.min(mps + 1);
                }
            },
        );
    }
    position
}
