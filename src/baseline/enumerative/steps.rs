//! A Markov source as the coder sees it: for each state and letter, the next state and an integer
//! step in place of the probability.

use crate::Result;
use crate::baseline::{MAX_LETTERS, check_range};
use crate::error::error;
use alloc::{vec, vec::Vec};

/// Most states in a source.
pub const MAX_STATES: usize = 256;

/// By state and letter: the next state and the step, or `None` for an impossible letter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Steps {
    rows: Vec<Vec<Option<(usize, u32)>>>,
    /// The states, each after those that it reaches by a step of 0.
    pub(super) order: Vec<usize>,
}

impl Steps {
    /// Fails if a state has no letter or leads to no state, or if steps of 0 form a cycle.
    pub fn new(rows: Vec<Vec<Option<(usize, u32)>>>) -> Result<Self> {
        check_range("the number of states", rows.len() as u64, MAX_STATES as u64)?;
        for (state, row) in rows.iter().enumerate() {
            check_range("the number of letters", row.len() as u64, MAX_LETTERS as u64)?;
            if row
                .iter()
                .flatten()
                .map(|&(next, _)| next)
                .max()
                .is_none_or(|next| next >= rows.len())
            {
                return Err(error!(
                    InvalidSettings,
                    "state {state} has no letter, or leads to no state"
                ));
            }
        }
        let (mut order, mut is_placed) = (Vec::new(), vec![false; rows.len()]);
        while order.len() < rows.len() {
            let is_ready = |&state: &usize| {
                !is_placed[state]
                    && rows[state].iter().flatten().all(|&(next, step)| step > 0 || is_placed[next])
            };
            let ready = (0..rows.len()).find(is_ready);
            let state = ready.ok_or_else(|| error!(InvalidSettings, "steps of 0 form a cycle"))?;
            is_placed[state] = true;
            order.push(state);
        }
        Ok(Self { rows, order })
    }

    /// What was given to [`new`](Self::new).
    pub fn rows(&self) -> &[Vec<Option<(usize, u32)>>] {
        &self.rows
    }

    /// A state's possible letters, each with its next state and step.
    pub(super) fn edges(&self, state: usize) -> impl Iterator<Item = (u8, usize, u32)> {
        let letters = (0..=u8::MAX).zip(&self.rows[state]);
        letters.filter_map(|(letter, edge)| edge.map(|(next, step)| (letter, next, step)))
    }
}
