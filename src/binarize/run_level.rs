//! A run and level code for sparse data: the generalized universal code of Yan, Lin and Han (2022,
//! section IV). A run of zeros takes one codeword, so the rate can fall far below a bit for each
//! value.

use super::bins::corrupt;
use super::code::BinCounter;
use super::{BinContexts, Bypass, IntegerCode, UniversalCode};
use crate::{BinDecoder, BinEncoder, Result};

/// Codes a block that is mostly zeros: `i` zeros and a value `n` above 0 become the words of
/// `i + 1` and `n`. Zeros at the end become the word of `i + 1` alone.
///
/// It carries every `u64`; [`zigzag`](super::zigzag) signed values first. The decoder must know
/// the block's length, so send that ahead if it varies. With γ, bypassed, the rate is at most twice
/// the entropy of any memoryless source whose probabilities do not rise, however small that is.
///
/// ```
/// use pipecoder::BinEncoder;
/// use pipecoder::binarize::{BitReader, BitWriter, Bypass, RunLevel, UniversalCode};
///
/// let code = RunLevel::new(UniversalCode::Gamma);
/// let block = [0, 0, 0, 5, 1, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
/// assert!(code.beats_plain(&block));
///
/// let mut writer = BitWriter::new(Vec::new());
/// code.encode(&mut writer, &mut Bypass, &mut Bypass, &block)?;
/// writer.finish()?;
///
/// let (bytes, mut decoded) = (writer.into_inner(), [9; 22]);
/// code.decode(&mut BitReader::new(&bytes[..]), &mut Bypass, &mut Bypass, &mut decoded)?;
/// assert_eq!(decoded, block);
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RunLevel(UniversalCode);

impl RunLevel {
    /// Codes both runs and levels with `code`.
    pub const fn new(code: UniversalCode) -> Self {
        Self(code)
    }

    /// Codes a block.
    pub fn encode(
        &self,
        encoder: &mut (impl BinEncoder + ?Sized),
        run_contexts: &mut (impl BinContexts + ?Sized),
        level_contexts: &mut (impl BinContexts + ?Sized),
        block: &[u64],
    ) -> Result<()> {
        for piece in block.split_inclusive(|&value| value != 0) {
            let level = piece[piece.len() - 1];
            self.0.encode(encoder, run_contexts, piece.len() as u64 + u64::from(level == 0))?;
            if level != 0 {
                self.0.encode(encoder, level_contexts, level)?;
            }
        }
        Ok(())
    }

    /// Fills `block`. A run that overshoots it is an error.
    pub fn decode(
        &self,
        decoder: &mut (impl BinDecoder + ?Sized),
        run_contexts: &mut (impl BinContexts + ?Sized),
        level_contexts: &mut (impl BinContexts + ?Sized),
        block: &mut [u64],
    ) -> Result<()> {
        block.fill(0);
        let mut filled = 0;
        while filled < block.len() {
            let zeros = self.0.decode(decoder, run_contexts)? - 1;
            if zeros > (block.len() - filled) as u64 {
                return Err(corrupt(decoder, "a run of zeros passes the end of its block"));
            }
            filled += zeros as usize;
            if let Some(level) = block.get_mut(filled) {
                *level = self.0.decode(decoder, level_contexts)?;
                filled += 1;
            }
        }
        Ok(())
    }

    /// The number of bins that `block` takes.
    pub fn length(&self, block: &[u64]) -> u64 {
        BinCounter::count(|counter| self.encode(counter, &mut Bypass, &mut Bypass, block))
            .unwrap_or(u64::MAX)
    }

    /// Whether `block` takes fewer bins this way than with each `value + 1` in the same universal
    /// code. That is so, too, if it holds `u64::MAX`, which has no such word.
    pub fn beats_plain(&self, block: &[u64]) -> bool {
        let plain: Option<u64> =
            block.iter().map(|value| self.0.length(value.checked_add(1)?)).sum();
        plain.is_none_or(|plain| self.length(block) < plain)
    }
}
