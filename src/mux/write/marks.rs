//! Finding the bins at which the decoder will take a coder's chunks.
//!
//! Each chunk has a *trigger* among the coder's bits. Without a threshold it is the chunk's first
//! bit, and the chunk is taken at the first bin of the word that holds the trigger. With one it
//! lies that many bits earlier, and the chunk is taken at the first bin of the word after.

use super::block::{BLOCK, ROWS};
use super::lane::{MAX_SHARE, Share};
use crate::bits::low_bits;
use crate::mux::settings::ChunkSizes;
use crate::mux::{Coder, Mux};
use crate::simd::{Lanes, ROW};
use crate::v2v::encode_table::EncodeTable;
use alloc::boxed::Box;
use core::hint::select_unpredictable;

/// A bin at which a coder takes chunks.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    /// First among the coder's bins of the block; after [`Places::locate`], among all.
    pub place: u32,
    pub bytes: u32,
}

/// Where in a block one coder's bins are.
pub(super) struct Places {
    masks: [u64; ROWS],
    /// By row: the coder's bins in earlier rows.
    before: [i16; ROWS],
}

impl Places {
    pub fn new() -> Self {
        Self { masks: [0; ROWS], before: [0; ROWS] }
    }

    #[inline(always)]
    pub fn set(&mut self, row: usize, mask: u64, before: usize) {
        (self.masks[row], self.before[row]) = (mask, before as i16);
    }

    #[inline(always)]
    pub fn locate(&mut self, simd: impl Lanes, rows: usize, marks: &mut [Mark]) {
        // Two searches among sixteen leave no branch to mispredict.
        self.before[rows..].fill(i16::MAX);
        let groups = self.before.as_chunks::<16>().0;
        let firsts = core::array::from_fn(|group| groups[group][0]);
        for mark in marks {
            let group = (simd.count_up_to(&firsts, mark.place as i16) - 1) % 16;
            let row = 16 * group + (simd.count_up_to(&groups[group], mark.place as i16) - 1) % 16;
            let rank = mark.place - self.before[row] as u32;
            mark.place = (row * ROW) as u32 + simd.select(self.masks[row], rank);
        }
    }
}

const _: () = assert!(ROWS == 16 * 16);

const NODE_BITS: u32 = 12;

/// What a lane noted at each step of eight bins, to trace a code bit back to its word.
pub(super) struct Journal {
    /// By step: the bits before it, above the node before it.
    steps: [u32; BLOCK / 8 + 2],
    /// By code byte: the step that wrote its first bit.
    writers: Box<[u16; MAX_SHARE + 8]>,
}

impl Journal {
    pub fn new() -> Self {
        let writers = alloc::vec![0; MAX_SHARE + 8].try_into().expect("the length is the array's");
        Self { steps: [0; _], writers }
    }

    #[inline(always)]
    pub fn start(&mut self) {
        self.writers[0] = 0;
    }

    #[inline(always)]
    pub fn note(&mut self, step: usize, node: usize, position: usize) {
        self.steps[step] = (position << NODE_BITS | node) as u32;
        self.cover(step, position);
    }

    /// Claims the next four bytes for `step`. Later steps claim back what it did not write.
    #[inline(always)]
    pub fn cover(&mut self, step: usize, position: usize) {
        let first = (position + 7) >> 3;
        self.writers[first..first + 4].fill(step as u16);
    }

    #[inline(always)]
    pub fn end(&mut self, steps: usize) {
        self.steps[steps] = u32::MAX;
    }

    /// The step that wrote `bit`, the node before it, and the bit's place in its output.
    #[inline(always)]
    fn trace(&self, bit: usize, is_aligned: bool) -> (usize, usize, u32) {
        let mut step = usize::from(self.writers[bit / 8]);
        while !is_aligned && self.steps[step + 1] >> NODE_BITS <= bit as u32 {
            step += 1;
        }
        let noted = self.steps[step];
        (step, noted as usize % (1 << NODE_BITS), bit as u32 - (noted >> NODE_BITS))
    }
}

/// One coder's chunks so far.
pub(super) struct Marker {
    sizes: ChunkSizes,
    threshold: u32,
    /// The bytes of the chunks whose trigger has been passed.
    taken: u64,
    /// The next trigger, counted from the first code byte of this block.
    trigger: usize,
    /// Chunk bytes that wait for the coder's next bin.
    waiting: u32,
}

impl Marker {
    pub fn new(mux: Mux, coder: &Coder) -> Self {
        let (sizes, threshold) = (mux.chunk_sizes(), mux.threshold_of(coder));
        let mut marker = Self { sizes, threshold, taken: 0, trigger: 0, waiting: 0 };
        marker.clear();
        marker
    }

    pub fn clear(&mut self) {
        self.taken = 0;
        while 8 * self.taken < self.threshold.into() {
            self.taken += self.sizes.after(self.taken) as u64;
        }
        self.waiting = self.taken as u32;
        self.trigger = (8 * self.waiting - self.threshold) as usize;
    }

    /// Marks the triggers below bit `end`, given the bin for each among the block's `count`.
    #[inline(always)]
    fn mark(
        &mut self,
        count: usize,
        end: usize,
        share: &mut Share,
        bin_of: impl Fn(usize) -> isize,
    ) {
        if count > 0 && self.waiting > 0 {
            share.marks.push(Mark { place: 0, bytes: core::mem::take(&mut self.waiting) });
        }
        let (sizes, mut taken, mut trigger) = (self.sizes, self.taken, self.trigger);
        let mut previous = share.marks.last().map_or(-1, |mark| mark.place as isize);
        while trigger < end {
            let (bin, bytes) = (bin_of(trigger), sizes.after(taken));
            (taken, trigger) = (taken + bytes as u64, trigger + 8 * bytes);
            let bytes = bytes as u32;
            if bin > previous && bin < count as isize {
                share.marks.push(Mark { place: bin as u32, bytes });
                previous = bin;
            } else if bin < 0 {
                share.late_bytes += bytes;
            } else if bin == count as isize {
                self.waiting += bytes;
            } else if let Some(last) = share.marks.last_mut() {
                last.bytes += bytes;
            }
        }
        (self.taken, self.trigger) = (taken, trigger);
    }

    /// For the identity code, whose bits from `start` to `end` are this block's bins.
    #[inline(always)]
    pub fn mark_identity(&mut self, start: usize, end: usize, share: &mut Share) {
        let next_word = usize::from(self.threshold > 0);
        self.mark(end - start, end, share, |bit| (bit + next_word - start) as isize);
    }

    /// For the whole words among `count` bins, which end at bit `end`.
    #[inline(always)]
    pub fn mark_words(
        &mut self,
        simd: impl Lanes,
        table: &EncodeTable,
        journal: &Journal,
        bins: &[u8],
        (count, end): (usize, usize),
        share: &mut Share,
    ) {
        let (strides, next_word) = (table.strides(), u32::from(self.threshold > 0));
        self.mark(
            count,
            end,
            share,
            #[inline(always)]
            |bit| {
                let (step, node, offset) = journal.trace(bit, next_word == 0);
                let edge = match strides.ends(node, bins[step]) {
                    Some(ends) => {
                        let earlier_words = (u64::from(ends.bits) & low_bits(offset)).count_ones();
                        simd.select(ends.bins.into(), earlier_words + next_word)
                    }
                    None => walk_to_word(table, node, bins[step], offset)[next_word as usize],
                };
                let carried = select_unpredictable(edge == 0, table.depths[node], 0);
                (8 * step + edge as usize) as isize - carried as isize
            },
        );
    }

    /// For the unfinished word that starts at bin `start`. At a segment's end, its completion
    /// reaches to bit `end`.
    #[inline(always)]
    pub fn mark_open_word(&mut self, start: isize, end: usize, share: &mut Share) {
        if self.threshold > 0 {
            return;
        }
        if start >= 0 {
            share.marks.push(Mark { place: start as u32, bytes: 0 });
            share.last_is_open = true;
        }
        self.mark(BLOCK, end, share, |_| start);
    }

    /// Moves the origin of the triggers past the block's `bytes`.
    pub fn end_block(&mut self, bytes: usize) {
        // Only a segment's last byte can pass the trigger, and then the marker is cleared.
        self.trigger = self.trigger.saturating_sub(8 * bytes);
    }
}

/// The bins of a step before and after the word that holds its bit `offset`.
#[cold]
fn walk_to_word(table: &EncodeTable, node: usize, byte: u8, offset: u32) -> [u32; 2] {
    let (mut edges, mut bits) = ([0, 0], 0);
    table.walk(node, byte, 8, |word, bins| {
        if bits <= offset {
            edges = [edges[1], bins];
        }
        bits += u32::from(word.len);
    });
    edges
}
