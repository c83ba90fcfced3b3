//! Joins the lanes' shares into chunks or partitions.

use super::block::{Block, ROWS};
use super::lane::Share;
use crate::Result;
use crate::bits::{SLACK, load, low_bits, store};
use crate::io::Sink;
use crate::limits::MAX_CODERS;
use crate::mux::MuxKind;
use crate::simd::{Job, Kernel, Lanes, ROW};
use crate::varint;
use alloc::{vec, vec::Vec};

const CODER_BITS: u32 = MAX_CODERS.ilog2();

pub(super) struct Joiner {
    kind: MuxKind,
    /// By coder: the segment's code bytes.
    codes: Vec<Vec<u8>>,
    /// The takings of chunks in stream order: the bytes, above the coder.
    takings: Vec<u32>,
    /// By coder: the bytes of its takings.
    taken: [usize; MAX_CODERS],
    /// By coder: the taking of its unfinished word.
    open: [usize; MAX_CODERS],
    /// All of `codes` in one piece, for the copy in stream order.
    pool: Vec<u8>,
}

impl Joiner {
    pub fn new(coders: usize, kind: MuxKind) -> Self {
        let (codes, takings, pool) = (vec![Vec::new(); coders], Vec::new(), Vec::new());
        Self { kind, codes, takings, taken: [0; _], open: [0; _], pool }
    }

    pub fn clear(&mut self) {
        self.codes.iter_mut().for_each(Vec::clear);
        self.takings.clear();
        self.taken = [0; _];
    }

    /// Returns the bytes written, which are none until the segment ends.
    pub fn write(
        &mut self,
        kernel: Kernel,
        block: &Block,
        shares: &[Share],
        sink: &mut dyn Sink,
    ) -> Result<usize> {
        for (code, share) in self.codes.iter_mut().zip(shares) {
            code.extend_from_slice(&share.bytes);
        }
        if self.kind == MuxKind::Chunked {
            kernel.run(OrderMarks { joiner: self, rows: block.rows().len(), shares });
        }
        if !block.is_last {
            return Ok(0);
        }
        let written = match self.kind {
            MuxKind::Chunked => self.write_chunks(sink),
            _ => self.write_partitions(sink),
        };
        self.clear();
        written
    }

    fn write_partitions(&mut self, sink: &mut dyn Sink) -> Result<usize> {
        self.pool.clear();
        self.codes.iter().for_each(|code| varint::push(&mut self.pool, code.len() as u64));
        let mut parts = [&self.pool].into_iter().chain(&self.codes);
        parts.try_fold(0, |written, part| sink.append(part).map(|()| written + part.len()))
    }

    fn write_chunks(&mut self, sink: &mut dyn Sink) -> Result<usize> {
        let mut cursors = [0; MAX_CODERS];
        self.pool.clear();
        for ((code, cursor), taken) in self.codes.iter().zip(&mut cursors).zip(self.taken) {
            *cursor = self.pool.len();
            self.pool.extend_from_slice(code);
            self.pool.resize(*cursor + taken, 0);
        }
        let length = self.pool.len();
        self.pool.resize(length + SLACK, 0);
        sink.grow(length)?;
        let (pool, output, mut end) = (&self.pool[..], sink.tail(length), 0);
        for &taking in &self.takings {
            let bytes = (taking >> CODER_BITS) as usize;
            let cursor = &mut cursors[taking as usize % MAX_CODERS];
            if bytes <= 8 && end + 8 <= output.len() {
                store(output, end, load(pool, *cursor));
            } else {
                output[end..][..bytes].copy_from_slice(&pool[*cursor..][..bytes]);
            }
            *cursor += bytes;
            end += bytes;
        }
        Ok(length)
    }
}

/// Sorts a block's marks by place: a mark's rank is the number of marked places before it.
struct OrderMarks<'a> {
    joiner: &'a mut Joiner,
    rows: usize,
    shares: &'a [Share],
}

impl Job for OrderMarks<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, _: impl Lanes) {
        let Self { joiner: Joiner { takings, taken, open, .. }, rows, shares } = self;
        let (mut marked, mut before) = ([0u64; ROWS], [0u16; ROWS]);
        for mark in shares.iter().flat_map(|share| &share.marks) {
            marked[mark.place as usize / ROW % ROWS] |= 1 << (mark.place as usize % ROW);
        }
        let mut count = 0;
        for (before, marked) in before[..rows].iter_mut().zip(&marked) {
            *before = count;
            count += marked.count_ones() as u16;
        }
        let first = takings.len();
        takings.resize(first + usize::from(count), 0);
        let takings = &mut takings[..];
        for (coder, share) in shares.iter().enumerate() {
            if share.late_bytes > 0 {
                takings[open[coder]] += share.late_bytes << CODER_BITS;
            }
            let (mut bytes, mut index) = (share.late_bytes as usize, 0);
            for mark in &share.marks {
                let row = mark.place as usize / ROW % ROWS;
                let in_row = (marked[row] & low_bits(mark.place % ROW as u32)).count_ones();
                index = first + usize::from(before[row]) + in_row as usize;
                takings[index] = mark.bytes << CODER_BITS | coder as u32;
                bytes += mark.bytes as usize;
            }
            taken[coder] += bytes;
            if share.last_is_open {
                open[coder] = index;
            }
        }
    }
}
