//! One coder's work on a block: pick out its bins, and code them eight at a time.

use super::block::{BLOCK, Block, ROWS};
use super::marks::{Journal, Mark, Marker, Places};
use crate::bits::{Packer, SLACK, store};
use crate::limits::MAX_CODE_HEIGHT;
use crate::mux::{BYPASS, Coder, Coders, Mux, MuxKind};
use crate::simd::{Job, Kernel, Lanes};
use crate::v2v::encode_table::EncodeTable;
use alloc::{boxed::Box, vec, vec::Vec};

/// The most bytes that a lane makes of a block: a word for each bin, a completion and a carry.
pub(super) const MAX_SHARE: usize = (BLOCK + 2) * MAX_CODE_HEIGHT as usize / 8;

/// The steps by which a table row is fetched before it is needed.
const LOOK_AHEAD: usize = 8;

/// What one coder makes of a block.
#[derive(Default)]
pub(crate) struct Share {
    /// The code bytes that were finished.
    pub(super) bytes: Vec<u8>,
    /// Where in the block the coder takes chunks.
    pub(super) marks: Vec<Mark>,
    /// Whether the last mark is that of an unfinished word, which may yet need chunks.
    pub(super) last_is_open: bool,
    /// The chunk bytes that the open mark of an earlier block turned out to need.
    pub(super) late_bytes: u32,
}

struct Lane {
    coder: usize,
    node: usize,
    packer: Packer,
    /// Only with chunks.
    marker: Option<Marker>,
}

/// The lanes that one thread runs, with the buffers that they use in turn.
pub(crate) struct LaneSet {
    coders: Coders,
    lanes: Vec<Lane>,
    scratch: Box<Scratch>,
}

struct Scratch {
    /// By row: which symbols are an LPS.
    lps: [u64; ROWS],
    places: Places,
    bins: [u8; BLOCK / 8 + 2 * SLACK + LOOK_AHEAD],
    code: Vec<u8>,
    journal: Journal,
}

impl LaneSet {
    /// The lanes of the coders whose index is `chosen`, if `mux` has lanes.
    pub fn new(coders: &Coders, mux: Mux, chosen: impl Fn(usize) -> bool) -> Self {
        let lane = |(index, coder): (usize, &Coder)| Lane {
            coder: index,
            node: 0,
            packer: Packer::default(),
            marker: (mux.kind() == MuxKind::Chunked).then(|| Marker::new(mux, coder)),
        };
        let wanted = |&(index, _): &(usize, &Coder)| super::has_lanes(mux) && chosen(index);
        let scratch = Scratch {
            lps: [0; ROWS],
            places: Places::new(),
            bins: [0; _],
            code: vec![0; MAX_SHARE + SLACK],
            journal: Journal::new(),
        };
        let lanes = coders.iter().enumerate().filter(wanted).map(lane).collect();
        Self { coders: coders.clone(), lanes, scratch: Box::new(scratch) }
    }

    /// Fills these lanes' entries of `shares`.
    pub fn code(&mut self, kernel: Kernel, block: &Block, shares: &mut [Share]) {
        if !self.lanes.is_empty() {
            kernel.run(CodeBlock { set: self, block, shares });
        }
    }

    /// Drops an unfinished segment.
    pub fn clear(&mut self) {
        self.lanes.iter_mut().for_each(Lane::clear);
    }
}

struct CodeBlock<'a> {
    set: &'a mut LaneSet,
    block: &'a Block,
    shares: &'a mut [Share],
}

impl Job for CodeBlock<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, simd: impl Lanes) {
        let Self { set: LaneSet { coders, lanes, scratch }, block, shares } = self;
        for (lps, row) in scratch.lps.iter_mut().zip(block.rows()) {
            *lps = simd.top_bits(row);
        }
        for lane in lanes {
            let share = &mut shares[lane.coder];
            share.bytes.clear();
            share.marks.clear();
            (share.last_is_open, share.late_bytes) = (false, 0);
            if lane.coder == BYPASS {
                lane.copy(simd, block, scratch, share);
            } else {
                lane.code(simd, &coders[lane.coder].encode, block, scratch, share);
            }
            if let Some(marker) = &mut lane.marker {
                marker.end_block(share.bytes.len());
                scratch.places.locate(simd, block.rows().len(), &mut share.marks);
            }
            if block.is_last {
                lane.clear();
            }
        }
    }
}

impl Lane {
    fn clear(&mut self) {
        (self.node, self.packer) = (0, Packer::default());
        if let Some(marker) = &mut self.marker {
            marker.clear();
        }
    }

    /// Appends this coder's bins to the few in `start`, and returns how many there are then.
    #[inline(always)]
    fn gather(
        &self,
        simd: impl Lanes,
        block: &Block,
        scratch: &mut Scratch,
        start: Packer,
    ) -> usize {
        let (mut word, mut count, coder) = (start.partial, start.position, self.coder as u8);
        let Scratch { lps, places, bins: words, .. } = scratch;
        let words = words.as_chunks_mut::<8>().0;
        let has_marks = self.marker.is_some();
        for ((index, &lps), row) in lps.iter().enumerate().zip(block.rows()) {
            let mask = simd.equal(row, coder);
            if has_marks {
                places.set(index, mask, count - start.position);
            }
            let (bins, used) = (simd.extract(lps, mask), count % 64);
            word |= bins << used;
            words[count / 64] = word.to_le_bytes();
            count += mask.count_ones() as usize;
            let is_full = used + mask.count_ones() as usize >= 64;
            word = core::hint::select_unpredictable(is_full, bins >> 1 >> (63 - used), word);
        }
        words[count / 64] = word.to_le_bytes();
        count
    }

    /// The identity code: the bins are the bits.
    #[inline(always)]
    fn copy(&mut self, simd: impl Lanes, block: &Block, scratch: &mut Scratch, share: &mut Share) {
        let carried = self.packer.position;
        let position = self.gather(simd, block, scratch, self.packer);
        if let Some(marker) = &mut self.marker {
            marker.mark_identity(carried, position, share);
        }
        self.packer = Packer { partial: scratch.bins[position / 8].into(), position };
        self.hand_over(&scratch.bins, block, share);
    }

    #[inline(always)]
    fn code(
        &mut self,
        simd: impl Lanes,
        table: &EncodeTable,
        block: &Block,
        scratch: &mut Scratch,
        share: &mut Share,
    ) {
        let count = self.gather(simd, block, scratch, Packer::default());
        if self.marker.is_some() {
            self.step::<true>(simd, table, count, scratch);
        } else {
            self.step::<false>(simd, table, count, scratch);
        }
        let words_end = self.packer.position;
        if block.is_last && self.node != 0 {
            let word = table.completions[self.node];
            self.packer.put(&mut scratch.code, word.value.into(), word.len.into());
        }
        if let Some(marker) = &mut self.marker {
            let (journal, bins) = (&scratch.journal, &scratch.bins);
            marker.mark_words(simd, table, journal, bins, (count, words_end), share);
            if self.node != 0 {
                let start = count as isize - table.depths[self.node] as isize;
                marker.mark_open_word(start, self.packer.position, share);
            }
        }
        self.hand_over(&scratch.code, block, share);
    }

    /// Codes `count` gathered bins.
    #[inline(always)]
    fn step<const JOURNAL: bool>(
        &mut self,
        simd: impl Lanes,
        table: &EncodeTable,
        count: usize,
        scratch: &mut Scratch,
    ) {
        let Scratch { bins, code, journal, .. } = scratch;
        let (strides, code) = (table.strides(), &mut code[..]);
        let (mut node, mut packer) = (self.node, self.packer);
        store(code, 0, packer.partial);
        journal.start();
        let mut step = 0;
        while step < count / 8 {
            // Three strides fit in one write.
            let (first, mut bits, mut len) = (step, 0, 0);
            if step + 3 <= count / 8 {
                for &byte in &bins[step..step + 3] {
                    simd.prefetch(strides.row(bins[step + LOOK_AHEAD]));
                    let Some(stride) = strides.get(node, byte) else { break };
                    if JOURNAL {
                        journal.note(step, node, packer.position + len as usize);
                    }
                    bits |= stride.bits() << len;
                    (len, node, step) = (len + stride.len(), stride.next(), step + 1);
                }
                packer.put(code, bits, len);
            }
            if step < first + 3 {
                journal.note(step, node, packer.position);
                (node, packer) =
                    walk(table, (node, packer), (bins[step], 8), code, (journal, step));
                step += 1;
            }
        }
        let (step, rest) = (count / 8, (bins[count / 8], count as u32 % 8));
        journal.note(step, node, packer.position);
        (self.node, self.packer) = walk(table, (node, packer), rest, code, (journal, step));
        journal.end(step + 1);
    }

    #[inline(always)]
    fn hand_over(&mut self, code: &[u8], block: &Block, share: &mut Share) {
        let whole = self.packer.take_bytes();
        share.bytes.extend_from_slice(&code[..whole]);
        if block.is_last && self.packer.position > 0 {
            share.bytes.push(self.packer.partial as u8);
        }
    }
}

/// A step that the table does not hold, one bin at a time.
#[inline(never)]
fn walk(
    table: &EncodeTable,
    (node, mut packer): (usize, Packer),
    (byte, count): (u8, u32),
    code: &mut [u8],
    (journal, step): (&mut Journal, usize),
) -> (usize, Packer) {
    let node = table.walk(node, byte, count, |word, _| {
        journal.cover(step, packer.position);
        packer.put(code, word.value.into(), word.len.into());
    });
    (node, packer)
}
