//! The pool of codes that training chooses from: the best for each probability on a grid, in
//! several sizes, and run-length codes for the most skewed bins.

use super::tail::tail_bits;
use crate::Result;
use crate::design::pool::in_pool;
use crate::design::search::Search;
use crate::error::error;
use crate::limits::MAX_SOURCE_HEIGHT;
use crate::v2v::Code;
use rayon::prelude::*;
use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The search runs at the probabilities 0.5 · (step / `GRID`)². A code's tolerance grows with the
/// square root of the probability, and so does this spacing.
const GRID: u32 = 96;

/// The penalties on words that the search runs with, in bits. Each gives smaller codes than the one
/// before.
const WORD_PENALTIES: [f64; 9] = [0.0, 2e-5, 5e-5, 1e-4, 2e-4, 4e-4, 8e-4, 2e-3, 6e-3];

/// Limits on the codes of a preset. Smaller codes have smaller tables, and so run faster.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodeLimits {
    source_height: u32,
    code_height: u32,
    words: usize,
    run: u32,
}

impl Default for CodeLimits {
    /// Source height 48, code height 8, 24 words, and runs of 48 bins.
    fn default() -> Self {
        Self::new(48, 8).words(24).run(48)
    }
}

impl CodeLimits {
    /// Searched codes up to these heights, with any number of words, and no run-length codes.
    pub const fn new(source_height: u32, code_height: u32) -> Self {
        Self { source_height, code_height, words: usize::MAX, run: 0 }
    }

    /// Keeps searched codes to this many words.
    pub const fn words(self, words: usize) -> Self {
        Self { words, ..self }
    }

    /// Also admits Golomb run-length codes, for runs of up to `bins` MPS. They have a word for each
    /// shorter run, and are exempt from the other limits.
    pub const fn run(self, bins: u32) -> Self {
        Self { run: bins, ..self }
    }
}

/// Good codes within some [`CodeLimits`], for all probabilities. They depend on no statistics, so
/// one pool serves many trainings.
#[derive(Clone, Debug)]
pub struct Candidates {
    /// The identity code is first.
    codes: Vec<Code>,
    /// What each code loses at the end of a segment, at the probability that it was made for.
    tail_bits: Vec<f64>,
}

impl Candidates {
    /// Runs the [`Search`] on all cores, over a grid of probabilities and with rising penalties on
    /// the number of words. It tells `progress` how many steps are done, and of how many.
    ///
    /// Fails if the heights are not those of a [`Search`], or a run is longer than a source word
    /// may be.
    pub fn search(limits: CodeLimits, progress: impl Fn(usize, usize) + Sync) -> Result<Self> {
        let search = Search::new(limits.source_height, limits.code_height)?;
        if limits.run > MAX_SOURCE_HEIGHT {
            return Err(error!(LimitExceeded, "a run has at most {MAX_SOURCE_HEIGHT} bins"));
        }
        let done = AtomicUsize::new(0);
        let at_step = |step: u32| -> Result<Vec<(Code, f64)>> {
            let p = 0.5 * f64::from(step * step) / f64::from(GRID * GRID);
            let mut found = Vec::new();
            for &penalty in WORD_PENALTIES.iter().rev() {
                let code = search.word_penalty(penalty).best_code(p)?;
                if code.words().len() > limits.words {
                    break;
                }
                found.push((code, p));
            }
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, GRID as usize);
            Ok(found)
        };
        let searched: Vec<_> =
            in_pool(|| (1..=GRID).into_par_iter().map(at_step).collect::<Result<_>>())?;

        let mut found = vec![(Code::identity(), 0.5)];
        // Past 64 bins, runs that differ by less than a 32nd make nearly the same code.
        for run in (2..=limits.run).filter(|run| run.ilog2() - run.trailing_zeros() <= 5) {
            let p = core::f64::consts::LN_2 / (f64::from(run) + 0.35);
            found.push((Code::run_length(run)?, p));
        }
        found.extend(searched.into_iter().flatten());
        let mut seen = HashSet::new();
        found.retain(|(code, _)| seen.insert(code.leaves()));
        let tail_bits = found.iter().map(|(code, p)| tail_bits(code, *p)).collect();
        Ok(Self { codes: found.into_iter().map(|(code, _)| code).collect(), tail_bits })
    }

    /// The codes, the identity code first.
    pub fn codes(&self) -> &[Code] {
        &self.codes
    }

    pub(super) fn tail_bits(&self) -> &[f64] {
        &self.tail_bits
    }
}
