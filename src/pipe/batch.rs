//! The vector loops of the batch calls.

use super::allocator::{Intervals, symbol};
use crate::io::Source;
use crate::mux::read::{ROWS_AT_ONCE, Reader};
use crate::mux::{LPS, NO_SYMBOL};
use crate::simd::{Job, Lanes, ROW};
use crate::{Error, ErrorKind, Probability};

pub(super) const NO_SUCH_CODER: Error =
    Error::new(ErrorKind::InvalidValue, "a batch names a coder that the preset does not have");

/// What a batch says about its bins.
#[derive(Clone, Copy)]
pub(super) enum Models<'a> {
    /// Probabilities, with the preset's intervals.
    Probabilities(&'a [Probability], &'a Intervals),
    /// Coders, for bins whose MPS is 0.
    Coders(&'a [u8]),
}

impl Models<'_> {
    /// Writes the symbols of the value 0 for the bins from `start` on.
    #[inline(always)]
    fn write_symbols(self, start: usize, symbols: &mut [u8]) {
        match self {
            Self::Coders(coders) => symbols.copy_from_slice(&coders[start..][..symbols.len()]),
            Self::Probabilities(probabilities, intervals) => {
                let (rows, rest) = probabilities[start..][..symbols.len()].as_chunks();
                let (symbol_rows, last_symbols) = symbols.as_chunks_mut();
                for (row, symbols) in rows.iter().zip(symbol_rows) {
                    *symbols = intervals.allocate(row);
                }
                if !rest.is_empty() {
                    let mut row = [Probability::HALF; ROW];
                    row[..rest.len()].copy_from_slice(rest);
                    last_symbols.copy_from_slice(&intervals.allocate(&row)[..rest.len()]);
                }
            }
        }
    }
}

/// Whether all of `coders` are below `count`.
pub(super) fn are_coders(coders: &[u8], count: usize) -> bool {
    usize::from(coders.iter().fold(0, |highest, &coder| coder.max(highest))) < count
}

/// Fills `symbols` from the bins at `start` and after.
pub(super) struct MakeSymbols<'a> {
    pub models: Models<'a>,
    pub bins: &'a [bool],
    pub start: usize,
    pub symbols: &'a mut [u8],
}

impl Job for MakeSymbols<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, _: impl Lanes) {
        self.models.write_symbols(self.start, self.symbols);
        for (slot, &bin) in self.symbols.iter_mut().zip(&self.bins[self.start..]) {
            *slot ^= symbol(0, bin);
        }
    }
}

pub(super) struct DecodeBatch<'a, I> {
    pub reader: &'a mut Reader<I>,
    pub models: Models<'a>,
    pub bins: &'a mut [bool],
}

#[repr(align(64))]
struct Rows([[u8; ROW]; ROWS_AT_ONCE]);

impl<I: Source> Job for DecodeBatch<'_, I> {
    type Output = ();

    #[inline(always)]
    fn run(self, simd: impl Lanes) {
        const PART: usize = ROWS_AT_ONCE * ROW;
        let (mut rows, mut lps) = (Rows([[0; ROW]; _]), [0; ROWS_AT_ONCE]);
        for (part, bins) in self.bins.chunks_mut(PART).enumerate() {
            let count = bins.len().div_ceil(ROW);
            let (rows, lps) = (&mut rows.0[..count], &mut lps[..count]);
            rows[count - 1] = [NO_SYMBOL; ROW];
            self.models.write_symbols(part * PART, &mut rows.as_flattened_mut()[..bins.len()]);
            self.reader.decode_rows(simd, rows, lps);
            let (whole, rest) = bins.as_chunks_mut::<ROW>();
            for ((bins, row), lps) in whole.iter_mut().zip(&*rows).zip(&*lps) {
                *bins = simd.spread(lps ^ simd.top_bits(row));
            }
            for (place, bin) in rest.iter_mut().enumerate() {
                *bin = (lps[count - 1] >> place & 1 == 1) != (rows[count - 1][place] >= LPS);
            }
        }
    }
}
