//! Chunk requests, which decide the order of the bitstream.
//!
//! Each coder reports the bytes that it made of a block, and the bins at which the decoder will
//! request its chunks. Merging all coders' requests by their places in the block gives the order of
//! the chunks.

use super::block::ROWS;
use crate::bits::{SLACK, low_bits};
use crate::limits::MAX_CODERS;
use crate::simd::{Job, ROW, Simd};
use alloc::{vec, vec::Vec};

/// The chunks that the decoder takes at the first bin of one word.
#[derive(Clone, Copy, Debug)]
pub(super) struct ChunkRequest {
    /// That bin: first as an index among the coder's bins, and in the end as a place in the block.
    pub at: u32,
    /// The size of all these chunks. It is 0 only for a word that is still open at the block's end:
    /// on demand, its length decides whether it needs any.
    pub bytes: u32,
}

/// What one coder makes of one block.
#[derive(Clone)]
pub(crate) struct CoderOutput {
    /// The code bytes that were finished, and then [`SLACK`] spare bytes.
    padded_code: Vec<u8>,
    /// In the order of their bins, at most one for each.
    pub(super) requests: Vec<ChunkRequest>,
    /// The size of the chunks that an earlier block's open word has turned out to need.
    pub(super) late_bytes: u32,
    /// Whether an earlier block's open word is still open.
    pub(super) keeps_open_word: bool,
}

impl CoderOutput {
    /// One for each of `count` coders.
    pub fn for_coders(count: usize) -> Vec<Self> {
        let (padded_code, requests) = (vec![0; SLACK], Vec::new());
        vec![Self { padded_code, requests, late_bytes: 0, keeps_open_word: false }; count]
    }

    pub(super) fn clear(&mut self) {
        self.padded_code.truncate(SLACK);
        self.requests.clear();
        (self.late_bytes, self.keeps_open_word) = (0, false);
    }

    pub(super) fn code(&self) -> &[u8] {
        &self.padded_code[..self.padded_code.len() - SLACK]
    }

    pub(super) fn padded_code(&self) -> &[u8] {
        &self.padded_code
    }

    /// Appends the first `count` bytes of `code`, which has [`SLACK`] more.
    #[inline(always)]
    pub(super) fn push_code(&mut self, code: &[u8], count: usize) {
        self.padded_code.truncate(self.padded_code.len() - SLACK);
        self.padded_code.extend_from_slice(&code[..count + SLACK]);
    }

    /// Adds a chunk to the request at the coder's bin `bin`, which is negative for a word that
    /// began in an earlier block. `latest` is the bin of the request before.
    #[inline(always)]
    pub(super) fn request(&mut self, bin: isize, latest: isize, bytes: u32) {
        debug_assert!(bin >= latest);
        if bin > latest.max(-1) {
            self.requests.push(ChunkRequest { at: bin as u32, bytes });
        } else if let Some(same_word) = self.requests.last_mut() {
            // A codeword that is longer than a chunk can need several.
            same_word.bytes += bytes;
        } else {
            self.late_bytes += bytes;
        }
    }
}

/// A request in stream order, packed as `bytes * MAX_CODERS + coder`.
#[derive(Clone, Copy, Default)]
pub(super) struct OrderedRequest(u32);

impl OrderedRequest {
    #[inline(always)]
    fn new(coder: usize, bytes: u32) -> Self {
        debug_assert!(bytes.checked_mul(MAX_CODERS as u32).is_some());
        Self(bytes * MAX_CODERS as u32 + coder as u32)
    }

    #[inline(always)]
    pub fn coder(self) -> usize {
        self.0 as usize % MAX_CODERS
    }

    #[inline(always)]
    pub fn bytes(self) -> usize {
        self.0 as usize / MAX_CODERS
    }
}

/// Merges the requests of all coders by place, and returns the bytes that they ask for.
///
/// No two requests share a place. So with one bit set for each, a request's rank is the number of
/// set bits before its own, and no comparison is needed.
pub(super) struct OrderRequests<'a> {
    pub outputs: &'a [CoderOutput],
    pub rows: usize,
    pub order: &'a mut Vec<OrderedRequest>,
}

impl Job for OrderRequests<'_> {
    type Output = usize;

    #[inline(always)]
    fn run(self, _: impl Simd) -> usize {
        let Self { outputs, rows, order } = self;
        // The remainder changes nothing, and spares the bounds checks.
        let row_and_bit = |place: u32| (place as usize / ROW % ROWS, place % ROW as u32);
        let (mut requested, mut before) = ([0u64; ROWS], [0u16; ROWS]);
        for request in outputs.iter().flat_map(|output| &output.requests) {
            let (row, bit) = row_and_bit(request.at);
            debug_assert!(row < rows && requested[row] >> bit & 1 == 0);
            requested[row] |= 1 << bit;
        }
        let mut count = 0;
        for (before, requested) in before[..rows].iter_mut().zip(&requested) {
            *before = count;
            count += requested.count_ones() as u16;
        }
        // Each entry is overwritten, so old ones may stay.
        order.resize(count.into(), OrderedRequest::default());
        let (order, mut bytes) = (&mut order[..], 0);
        for (coder, output) in outputs.iter().enumerate() {
            for request in &output.requests {
                let (row, bit) = row_and_bit(request.at);
                let in_row = (requested[row] & low_bits(bit)).count_ones() as usize;
                order[usize::from(before[row]) + in_row] =
                    OrderedRequest::new(coder, request.bytes);
                bytes += request.bytes as usize;
            }
        }
        bytes
    }
}
