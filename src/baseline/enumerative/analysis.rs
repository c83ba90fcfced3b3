//! Turns a source's probabilities into integer steps, and predicts the rate that a code will have.
//!
//! This uses floating point, whose last digit may vary between platforms. So design the steps once,
//! and give the same steps to both ends.

use super::growth::growth_of;
use super::{Code, Steps, Table};
use crate::Result;
use crate::baseline::{MAX_LETTERS, check_range};
use crate::error::error;
use crate::limits::MAX_CODE_WORDS;

pub(super) const ITERATIONS: usize = 500;

/// A Markov source: by state and letter, the probability and the next state.
#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    rows: Vec<Vec<(f64, usize)>>,
}

/// How well a [`Code`] suits a [`Source`] (sections 2.4 and 2.5). Rates are in bits a letter, and
/// do not round a rank up to whole bits.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Analysis {
    /// The rate.
    pub rate: f64,
    /// λ: the factor by which the counts grow with each step of the budget. The smaller tables
    /// overcount, so theirs grow faster.
    pub growth: f64,
    /// η: how far the states' counts differ, in steps. It is 0 for [`Table::Shared`].
    pub spread: f64,
    /// D: what an endless budget would still lose to the entropy.
    pub divergence: f64,
    /// The least and the most that the rate can be. With [`Table::Rounded`], the most is an
    /// estimate.
    pub bounds: (f64, f64),
}

fn check_distribution(probabilities: impl Iterator<Item = f64>) -> Result<()> {
    let sum: f64 = probabilities.map(|p| if p >= 0.0 { p } else { f64::NAN }).sum();
    if (sum - 1.0).abs() < 1e-6 {
        return Ok(());
    }
    Err(error!(InvalidSettings, "probabilities must be 0 or more and sum to 1"))
}

/// Where a chain spends its time from `shares` on. Staying put half the time defeats periods.
fn settle(mut shares: Vec<f64>, moves: &[Vec<f64>]) -> Vec<f64> {
    for _ in 0..ITERATIONS {
        let inflow =
            |to: usize| shares.iter().zip(moves).map(|(share, row)| share * row[to]).sum::<f64>();
        shares = (0..shares.len()).map(|to| (shares[to] + inflow(to)) / 2.0).collect();
    }
    shares
}

impl Source {
    /// Fails unless each state's probabilities sum to 1 and lead to states that exist.
    pub fn new(rows: Vec<Vec<(f64, usize)>>) -> Result<Self> {
        rows.iter().try_for_each(|row| check_distribution(row.iter().map(|&(p, _)| p)))?;
        let source = Self { rows };
        source.steps_by(|_| 1).map(|_| source)
    }

    fn steps_by(&self, step: impl Fn(f64) -> u32) -> Result<Steps> {
        let edge = |&(p, next): &(f64, usize)| (p > 0.0).then(|| (next, step(p)));
        Steps::new(self.rows.iter().map(|row| row.iter().map(edge).collect()).collect())
    }

    /// The steps ⌈−`gamma` · log2 P⌉. A larger `gamma` comes closer to the entropy, and needs a
    /// larger budget. Fails unless it is above 0.
    pub fn steps(&self, gamma: f64) -> Result<Steps> {
        if !(gamma > 0.0 && gamma.is_finite()) {
            return Err(error!(InvalidSettings, "gamma is {gamma}; it must be above 0"));
        }
        self.steps_by(|p| (-gamma * p.log2()).ceil() as u32)
    }

    /// The entropy in bits a letter.
    pub fn entropy(&self) -> f64 {
        self.mean(|_, _, p| -p.log2())
    }

    fn stationary(&self) -> Vec<f64> {
        let count = self.rows.len();
        let mut moves = vec![vec![0.0; count]; count];
        for (moves, row) in moves.iter_mut().zip(&self.rows) {
            row.iter().filter(|edge| edge.0 > 0.0).for_each(|&(p, next)| moves[next] += p);
        }
        settle(vec![1.0 / count as f64; count], &moves)
    }

    /// The mean of a function of state, letter and probability.
    fn mean(&self, value: impl Fn(usize, usize, f64) -> f64) -> f64 {
        let in_state = |state: usize| -> f64 {
            let letters = self.rows[state].iter().enumerate().filter(|(_, edge)| edge.0 > 0.0);
            letters.map(|(letter, &(p, _))| p * value(state, letter, p)).sum()
        };
        self.stationary().iter().enumerate().map(|(state, share)| share * in_state(state)).sum()
    }

    /// Fails unless `code` has this source's states and letters.
    pub fn analyse(&self, code: &Code) -> Result<Analysis> {
        let steps = &code.steps;
        let shape = |steps: &Steps| -> Vec<Vec<_>> {
            (0..steps.rows().len())
                .map(|state| steps.edges(state).map(|edge| (edge.0, edge.1)).collect())
                .collect()
        };
        if shape(steps) != shape(&self.steps_by(|_| 1)?) {
            return Err(error!(InvalidSettings, "the code is for other states or letters"));
        }
        let (growth, spread) = growth_of(steps, code.table);
        let step_of = |state: usize, letter: usize| {
            steps.rows()[state][letter].map_or(0.0, |edge| edge.1.into())
        };
        let mean_step = self.mean(|state, letter, _| step_of(state, letter));
        let limit = mean_step * growth.log2();
        // Rounding only adds to the counts, so the exact table's lower bound holds for it.
        let least_limit = match code.table {
            Table::Rounded(_) => mean_step * growth_of(steps, Table::Exact).0.log2(),
            _ => limit,
        };
        let longest =
            steps.rows().iter().flatten().flatten().fold(0, |most, edge| edge.1.max(most));
        let (budget, overshoot) = (f64::from(code.budget), f64::from(longest) - 1.0);
        Ok(Analysis {
            rate: (code.most_segments() as f64).log2() / self.mean_length(code),
            growth,
            spread,
            divergence: limit - self.entropy(),
            bounds: (
                least_limit * (budget - spread) / (budget + overshoot),
                limit * (budget + overshoot + spread) / budget,
            ),
        })
    }

    fn mean_length(&self, code: &Code) -> f64 {
        let count = self.rows.len();
        let from_state = |start: usize| {
            // By the steps that are left, then by state: the chance that a segment passes there.
            let (mut visits, mut length) = (vec![vec![0.0; count]; code.budget as usize + 1], 0.0);
            visits[code.budget as usize][start] = 1.0;
            for left in (1..=code.budget).rev() {
                for &state in code.steps.order.iter().rev() {
                    let chance = visits[left as usize][state];
                    length += chance;
                    for (letter, next, step) in code.steps.edges(state) {
                        visits[left.saturating_sub(step) as usize][next] +=
                            chance * self.rows[state][usize::from(letter)].0;
                    }
                }
            }
            (length, visits.swap_remove(0))
        };
        let (lengths, moves): (Vec<f64>, Vec<_>) = (0..count).map(from_state).unzip();
        settle(self.stationary(), &moves)
            .iter()
            .zip(lengths)
            .map(|(share, length)| share * length)
            .sum()
    }
}

/// The best parse tree with at most `most` leaves for a memoryless source, as its sorted segments:
/// the likeliest leaf is split again and again (section 2.9).
///
/// Fails unless the probabilities sum to 1, and `most` is from their number, which is at least 2,
/// to [`MAX_CODE_WORDS`].
pub fn tunstall(probabilities: &[f64], most: usize) -> Result<Vec<Vec<u8>>> {
    check_distribution(probabilities.iter().copied())?;
    check_range("the number of letters", probabilities.len() as u64, MAX_LETTERS as u64)?;
    check_range("the number of leaves", most as u64, MAX_CODE_WORDS as u64)?;
    if !(2..=most).contains(&probabilities.len()) {
        return Err(error!(InvalidSettings, "a tree needs two letters, and a leaf for each"));
    }
    let mut leaves = vec![(1.0, Vec::new())];
    while leaves.len() + probabilities.len() - 1 <= most {
        let likeliest = (0..leaves.len())
            .fold(0, |best, leaf| if leaves[leaf].0 > leaves[best].0 { leaf } else { best });
        let (chance, prefix) = leaves.swap_remove(likeliest);
        leaves.extend(
            (0..=u8::MAX)
                .zip(probabilities)
                .map(|(letter, p)| (chance * p, [&prefix[..], &[letter]].concat())),
        );
    }
    let mut segments: Vec<_> = leaves.into_iter().map(|(_, segment)| segment).collect();
    segments.sort();
    Ok(segments)
}
