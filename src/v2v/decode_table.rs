//! Look-up tables that turn code bits into bins.
//!
//! Codewords are short, so a few bits often hold several. An entry has the bins of all the whole
//! words in its index, a *run*, and the number of bits that they take. A word that is too long for
//! the tables is found by walking the code tree, and its bins are handed out in *pieces*.

use super::Code;
use super::code::Branch;
use alloc::{boxed::Box, vec::Vec};

/// The bits that one look-up sees.
pub(crate) const PEEK_BITS: u32 = 8;
const PEEKS: usize = 1 << PEEK_BITS;
/// The bits that one look-up of [`WideRuns`] sees.
pub(crate) const WIDE_BITS: u32 = 11;
const WIDE_PEEKS: usize = 1 << WIDE_BITS;
/// The most bins in a [`Run`].
pub(crate) const RUN_BINS: u32 = 48;

/// Whole words: from the low end, a byte with their number of bits, a byte with their number of
/// bins, and the bins. It is empty if the next word is unfinished or does not fit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Run(u64);

impl Run {
    #[inline(always)]
    pub fn bit_count(self) -> u32 {
        u32::from(self.0 as u8)
    }

    #[inline(always)]
    pub fn bin_count(self) -> u32 {
        u32::from((self.0 >> 8) as u8)
    }

    #[inline(always)]
    pub fn bins(self) -> u64 {
        self.0 >> 16
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    fn followed_by(self, next: Self) -> Self {
        Self(self.0 + (next.0 & 0xFFFF) + (next.bins() << 16 << self.bin_count()))
    }
}

#[derive(Debug)]
pub(crate) struct DecodeTable {
    /// As many words as fit: by [`PEEK_BITS`] bits, then by fewer with a 1 above them.
    runs: Box<[Run; 2 * PEEKS]>,
    /// The first word alone, by [`PEEK_BITS`] bits.
    firsts: Box<[Run; PEEKS]>,
    wide: Box<WideRuns>,
    tree: Vec<[Branch; 2]>,
    /// Each word's bins in pieces of up to [`RUN_BINS`]. Its first piece has its number of bits.
    pieces: Vec<Run>,
    /// By word, where its pieces start; then their total.
    starts: Vec<u32>,
    words_fit_runs: bool,
    is_identity: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Runs<'a>(&'a [Run; 2 * PEEKS]);

impl Runs<'_> {
    /// The words at the start of `marked`, whose highest 1 marks the end of the bits.
    #[inline(always)]
    pub fn of_marked(self, marked: u64) -> Run {
        let half = core::hint::select_unpredictable(
            marked < PEEKS as u64,
            &self.0[PEEKS..],
            &self.0[..PEEKS],
        );
        half[marked as usize % PEEKS]
    }
}

/// Runs for decoding in bulk. Only their lengths decide the next look-up, so those have a small
/// table of their own, which stays in the first cache.
#[derive(Debug)]
pub(crate) struct WideRuns {
    bit_counts: [u8; WIDE_PEEKS],
    /// The bins, above a byte with their number.
    bins: [u64; WIDE_PEEKS],
}

impl WideRuns {
    /// The number of bits, the bins and the number of bins of the words at the start of `bits`, of
    /// which at least [`WIDE_BITS`] count.
    #[inline(always)]
    pub fn of(&self, bits: u64) -> (u32, u64, u32) {
        let index = bits as usize % WIDE_PEEKS;
        (self.bit_counts[index].into(), self.bins[index] >> 8, u32::from(self.bins[index] as u8))
    }
}

/// The pieces of a word that are still to be handed out.
pub(crate) type Pieces = core::ops::Range<u32>;

impl DecodeTable {
    pub fn new(code: &Code) -> Self {
        let (mut pieces, mut starts) = (Vec::new(), Vec::from([0]));
        for word in code.words() {
            let mut bits = word.code().len() as u64;
            for piece in word.source().chunks(RUN_BINS as usize) {
                let bins = piece.iter().rev().fold(0, |all, &bin| all << 1 | u64::from(bin));
                pieces
                    .push(Run(bins << 16 | (piece.len() as u64) << 8 | core::mem::take(&mut bits)));
            }
            starts.push(pieces.len() as u32);
        }
        let (runs, firsts) = (Box::new([Run(0); 2 * PEEKS]), Box::new([Run(0); PEEKS]));
        let words_fit_runs = code.source_height() <= RUN_BINS;
        let (tree, is_identity) = (code.code_tree(), *code == Code::identity());
        let wide = Box::new(WideRuns { bit_counts: [0; _], bins: [0; _] });
        let mut table =
            Self { runs, firsts, wide, tree, pieces, starts, words_fit_runs, is_identity };
        for marked in 1..2 * PEEKS {
            table.runs[marked ^ PEEKS] = table.words_in(marked as u64, marked.ilog2(), usize::MAX);
        }
        for bits in 0..PEEKS {
            table.firsts[bits] = table.words_in(bits as u64, PEEK_BITS, 1);
        }
        for bits in 0..WIDE_PEEKS {
            let run = table.words_in(bits as u64, WIDE_BITS, usize::MAX);
            (table.wide.bit_counts[bits], table.wide.bins[bits]) =
                (run.bit_count() as u8, run.0 >> 8);
        }
        table
    }

    fn words_in(&self, bits: u64, count: u32, most_words: usize) -> Run {
        let mut run = Run(0);
        for _ in 0..most_words {
            match self.word(bits >> run.bit_count(), count - run.bit_count()) {
                Some((_, pieces)) if pieces.len() == 1 => {
                    let word = self.piece(pieces.start);
                    if run.bin_count() + word.bin_count() > RUN_BINS {
                        break;
                    }
                    run = run.followed_by(word);
                }
                _ => break,
            }
        }
        run
    }

    /// Whether every word is one piece.
    #[inline(always)]
    pub fn words_fit_runs(&self) -> bool {
        self.words_fit_runs
    }

    #[inline(always)]
    pub fn is_identity(&self) -> bool {
        self.is_identity
    }

    /// The part of the table that a hot loop needs, so that it stays in a register.
    #[inline(always)]
    pub fn runs(&self) -> Runs<'_> {
        Runs(&self.runs)
    }

    #[inline(always)]
    pub fn wide_runs(&self) -> &WideRuns {
        &self.wide
    }

    /// The first word of `bits`, of which at least [`PEEK_BITS`] count.
    #[inline(always)]
    pub fn first(&self, bits: u64) -> Run {
        self.firsts[bits as usize % PEEKS]
    }

    /// Walks the tree for the first word in `count` bits, and returns its length and pieces.
    pub fn word(&self, bits: u64, count: u32) -> Option<(u32, Pieces)> {
        let mut node = 0;
        for place in 0..count {
            match self.tree[node][(bits >> place & 1) as usize] {
                Branch::Node(next) => node = usize::from(next),
                Branch::Word(word) => {
                    let word = usize::from(word);
                    return Some((place + 1, self.starts[word]..self.starts[word + 1]));
                }
            }
        }
        None
    }

    #[inline]
    pub fn piece(&self, index: u32) -> Run {
        self.pieces[index as usize]
    }
}
