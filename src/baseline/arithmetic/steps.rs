//! Divides the interval among the letters of one distribution: where each letter's part starts, and
//! which step gives its width. A decoder searches these parts for the code value.

use super::Scheme;
use crate::Result;
use crate::error::error;
use alloc::vec::Vec;

/// One distribution, ready for coding. [`Scheme::steps`] makes it.
#[derive(Clone, Debug)]
pub struct Steps<'s> {
    pub(super) scheme: &'s Scheme,
    /// s of the global design.
    pub(super) steps: Vec<u32>,
    /// T(1) to T(c − 1) with the Q-method, and otherwise empty.
    pub(super) sums: Vec<u32>,
}

/// A letter's part of the interval.
#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    pub(super) letter: usize,
    pub(super) offset: u64,
    pub(super) step: u32,
}

impl Steps<'_> {
    /// Each letter's step s when the position S is `position`. A step costs 1/N bits. With a
    /// global design the position makes no difference.
    pub fn at(&self, position: u32) -> Vec<u32> {
        let position = position % self.scheme.table.len();
        if self.scheme.design.is_q_method() {
            (0..self.steps.len()).map(|letter| self.q_part(position, letter).step).collect()
        } else {
            self.p_parts(position).map(|part| part.step).collect()
        }
    }

    /// The bits per letter above the entropy, Σ P (s/N + log₂ P), at the worst position, when the
    /// letters occur in proportion to `weights`. Blocked carries are not counted.
    ///
    /// # Panics
    /// If there is not one weight for each letter.
    #[cfg(feature = "std")]
    pub fn redundancy(&self, weights: &[u32]) -> f64 {
        assert_eq!(weights.len(), self.steps.len(), "each letter needs one weight");
        let len = self.scheme.table.len();
        let total: f64 = weights.iter().copied().map(f64::from).sum();
        let redundancy_at = |position| -> f64 {
            let letters = weights.iter().zip(self.at(position)).filter(|&(&weight, _)| weight > 0);
            let shares = letters.map(|(&weight, step)| (f64::from(weight) / total, step));
            shares.map(|(p, step)| p * (f64::from(step) / f64::from(len) + p.log2())).sum()
        };
        (0..len).map(redundancy_at).fold(0.0, f64::max)
    }

    pub(super) fn part_of(&self, position: u32, letter: usize) -> Result<Part> {
        let letters = self.steps.len();
        let part = if self.scheme.design.is_q_method() {
            (letter < letters).then(|| self.q_part(position, letter))
        } else {
            self.p_parts(position).nth(letter)
        };
        part.ok_or_else(|| error!(InvalidValue, "letter {letter} in an alphabet of {letters}"))
    }

    /// The last part whose start the code value `reaches`.
    pub(super) fn part_around(&self, position: u32, mut reaches: impl FnMut(u64) -> bool) -> Part {
        if self.scheme.design.is_q_method() {
            let starts_below = |&sum: &u32| reaches(self.scheme.table.width(position + sum));
            self.q_part(position, self.sums.partition_point(starts_below))
        } else {
            let below = self.p_parts(position).take_while(|part| reaches(part.offset));
            below.last().expect("the first part starts at 0")
        }
    }

    /// The P-method stacks the parts. A local design lets each in turn grow into the spare room.
    fn p_parts(&self, position: u32) -> impl Iterator<Item = Part> {
        let table = &self.scheme.table;
        let width = move |step: u32| table.width(position + step);
        let used = || self.steps.iter().map(|&step| width(step)).sum::<u64>();
        let mut spare = self.scheme.design.is_local().then(|| width(0) - used());
        let mut end = 0;
        self.steps.iter().enumerate().map(move |(letter, &(mut step))| {
            if let Some(spare) = &mut spare {
                let room = *spare + width(step);
                step = table.step_into(position, room);
                *spare = room - width(step);
            }
            let offset = end;
            end += width(step);
            Part { letter, offset, step }
        })
    }

    /// The Q-method starts a part at one table entry. A local design lets it reach the next part.
    fn q_part(&self, position: u32, letter: usize) -> Part {
        let table = &self.scheme.table;
        let offset = if letter == 0 { 0 } else { table.width(position + self.sums[letter - 1]) };
        let step = if self.scheme.design.is_local() {
            let end = table.width(position + self.sums.get(letter).unwrap_or(&0));
            table.step_into(position, end - offset)
        } else {
            self.steps[letter]
        };
        Part { letter, offset, step }
    }
}
