//! Counts the segments that can follow each state with each remaining budget, and codes with those
//! counts. A segment's rank is the sum, over its letters, of the counts of the segments that take a
//! smaller letter at that place. The decoder subtracts the same counts.

use super::Steps;
use crate::baseline::check_range;
use crate::binarize::{ExpGolomb, FixedLength, IntegerCode};
use crate::error::error;
use crate::{BinDecoder, BinEncoder, Result};
use alloc::{vec, vec::Vec};

/// The largest budget of steps for a segment.
pub const MAX_BUDGET: u32 = 1 << 12;

/// How the counts are stored. The smaller tables overcount, which leaves some ranks unused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Table {
    /// Each state's exact counts.
    Exact,
    /// Counts rounded up to this many significant bits (equation 2-26).
    Rounded(u32),
    /// One row for all states, the largest that any needs (equation 4-3). A step of 0 must then be
    /// its state's only letter.
    Shared,
}

/// An enumerative code. The [module](super) has an example.
#[derive(Clone, Debug)]
pub struct Code {
    pub(super) steps: Steps,
    pub(super) budget: u32,
    #[cfg_attr(not(feature = "std"), allow(dead_code, reason = "only the analysis reads it"))]
    pub(super) table: Table,
    /// By state, or for all; then by the steps that are left.
    counts: Vec<Vec<u64>>,
}

impl Code {
    /// Fails unless `budget` is from 1 to [`MAX_BUDGET`] and every count fits in 64 bits.
    pub fn new(steps: Steps, budget: u32, table: Table) -> Result<Self> {
        check_range("the budget", budget.into(), MAX_BUDGET.into())?;
        let precision = if let Table::Rounded(bits) = table { bits } else { u64::BITS };
        check_range("the precision", precision.into(), u64::BITS.into())?;
        let has_free_choice = |&state: &usize| {
            steps.edges(state).count() > 1 && steps.edges(state).any(|edge| edge.2 == 0)
        };
        if table == Table::Shared && steps.order.iter().any(has_free_choice) {
            return Err(error!(
                InvalidSettings,
                "a shared table allows no step of 0 among several"
            ));
        }
        let rows = if table == Table::Shared { 1 } else { steps.order.len() };
        let mut code =
            Self { counts: vec![vec![1; budget as usize + 1]; rows], steps, budget, table };
        for left in 1..=budget {
            for &state in &code.steps.order {
                let parts = code
                    .steps
                    .edges(state)
                    .map(|(_, next, step)| code.count(next, left.saturating_sub(step)));
                let sum: u128 = parts.map(u128::from).sum();
                let rounded =
                    sum.next_multiple_of(1 << (sum.ilog2() + 1).saturating_sub(precision));
                let count = u64::try_from(rounded).map_err(|_| {
                    error!(LimitExceeded, "a budget of {left} gives 2^64 or more segments")
                })?;
                let entry = &mut code.counts[state % rows][left as usize];
                *entry = count.max(*entry);
            }
        }
        Ok(code)
    }

    /// The ranks set aside for the segments from `state` with `left` steps to go.
    ///
    /// # Panics
    /// If there is no such state, or `left` is above the budget.
    pub fn count(&self, state: usize, left: u32) -> u64 {
        assert!(state < self.steps.order.len(), "no such state");
        self.counts[state % self.counts.len()][left as usize]
    }

    pub(super) fn most_segments(&self) -> u64 {
        self.counts.iter().fold(1, |most, row| most.max(row[self.budget as usize]))
    }

    /// The bins in each segment's rank. It is at least 1, so that decoding uses up its input.
    pub fn rank_bits(&self) -> u32 {
        (u64::BITS - (self.most_segments() - 1).leading_zeros()).max(1)
    }

    /// The rank, the length and the last state of the first segment of `letters`. If they end
    /// inside it, the smallest letters complete it.
    pub fn rank(&self, mut state: usize, letters: &[u8]) -> Result<(u64, usize, usize)> {
        self.check_state(state)?;
        let (mut rank, mut left, mut length) = (0, self.budget, 0);
        while left > 0
            && let Some(&letter) = letters.get(length)
        {
            let Some(&Some((next, step))) = self.steps.rows()[state].get(usize::from(letter))
            else {
                return Err(error!(InvalidValue, "letter {letter} cannot occur in state {state}"));
            };
            let smaller = self.steps.edges(state).take_while(|edge| edge.0 < letter);
            rank += smaller
                .map(|(_, next, step)| self.count(next, left.saturating_sub(step)))
                .sum::<u64>();
            (state, left, length) = (next, left.saturating_sub(step), length + 1);
        }
        Ok((rank, length, state))
    }

    /// Appends the segment of a rank to `letters`, and returns its last state.
    pub fn unrank(&self, mut state: usize, mut rank: u64, letters: &mut Vec<u8>) -> Result<usize> {
        self.check_state(state)?;
        let (mut left, unused) = (self.budget, || error!(Corrupt, "a rank belongs to no segment"));
        while left > 0 {
            let holds_rank = |&(_, next, step): &(u8, usize, u32)| {
                rank.checked_sub(self.count(next, left.saturating_sub(step)))
                    .map(|rest| rank = rest)
                    .is_none()
            };
            let (letter, next, step) =
                self.steps.edges(state).find(holds_rank).ok_or_else(unused)?;
            letters.push(letter);
            (state, left) = (next, left.saturating_sub(step));
        }
        if rank == 0 { Ok(state) } else { Err(unused()) }
    }

    /// Writes the number of letters in Exp-Golomb, then each segment's rank. An impossible letter
    /// is refused before anything is written.
    pub fn encode(
        &self,
        encoder: &mut impl BinEncoder,
        mut state: usize,
        letters: &[u8],
    ) -> Result<()> {
        let (mut ranks, mut rest) = (Vec::new(), letters);
        while !rest.is_empty() {
            let (rank, length, last) = self.rank(state, rest)?;
            ranks.push(rank);
            (state, rest) = (last, &rest[length..]);
        }
        ExpGolomb::new(0)?.encode_bypass(encoder, letters.len() as u64)?;
        let field = FixedLength::new(self.rank_bits())?;
        ranks.into_iter().try_for_each(|rank| field.encode_bypass(encoder, rank))
    }

    /// Reads what [`encode`](Self::encode) wrote, unless it has more than `limit` letters.
    pub fn decode(
        &self,
        decoder: &mut impl BinDecoder,
        mut state: usize,
        limit: usize,
    ) -> Result<Vec<u8>> {
        let count = ExpGolomb::new(0)?.decode_bypass(decoder)?;
        if count > limit as u64 {
            return Err(error!(LimitExceeded, "{count} letters; at most {limit} are expected"));
        }
        let (field, mut letters) = (FixedLength::new(self.rank_bits())?, Vec::new());
        while letters.len() < count as usize && decoder.error().is_none() {
            state = self.unrank(state, field.decode_bypass(decoder)?, &mut letters)?;
        }
        letters.truncate(count as usize);
        decoder.error().cloned().map_or(Ok(letters), Err)
    }

    fn check_state(&self, state: usize) -> Result<()> {
        match self.steps.rows().get(state) {
            Some(_) => Ok(()),
            None => Err(error!(InvalidValue, "there is no state {state}")),
        }
    }
}
