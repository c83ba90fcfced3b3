//! A *P coder*: a set of codes, with the best of them for each context state. It predicts its rate
//! on a source, and becomes a preset.

use super::Statistics;
use super::costs::{Costs, cheapest, distinct};
use crate::error::error;
use crate::pipe::{Mux, Preset};
use crate::v2v::{Code, Leaf};
use crate::{Context, Probability, Result};

/// The most subsets that [`Selection::Exhaustive`] tries: any number of 28 candidates.
pub const MAX_SUBSETS: u64 = 50_000_000;

/// A way to choose a P coder's codes among candidates (Kirchhoffer 2016, section 6.1.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selection {
    /// Starts from each state's best code, and drops the one that is missed least until few enough
    /// are left. It gives fewer codes than asked if fewer are best for some state.
    SuccessiveRemoval,
    /// Tries every subset, up to [`MAX_SUBSETS`].
    Exhaustive,
    /// Cuts the states, ranked by LPS probability, into the best intervals with one code each. The
    /// time is linear in the number of candidates. The result is that of the exhaustive search
    /// whenever each code of the best subset serves a single interval.
    DynamicProgramming,
}

/// A P coder: codes, and for each state the one that codes it in the fewest bits. Bypass bins go to
/// the best code for even odds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PCoder {
    codes: Vec<Code>,
    /// By class, as in [`Statistics::classes`].
    coders: Vec<usize>,
}

impl PCoder {
    /// The P coder with all of `codes`, in their order. Fails if there is none.
    pub fn new(codes: Vec<Code>, statistics: &Statistics) -> Result<Self> {
        if codes.is_empty() {
            return Err(error!(InvalidSettings, "a P coder needs a code"));
        }
        let forms: Vec<_> = codes.iter().map(Code::leaves).collect();
        let best = |p| cheapest(forms.iter().map(|leaves| Leaf::rate(leaves, p)));
        Ok(Self { codes, coders: statistics.classes().iter().map(|class| best(class.p)).collect() })
    }

    /// The P coder with each state's best candidate, from even odds to the most skewed.
    pub fn best_per_state(candidates: &[Code], statistics: &Statistics) -> Result<Self> {
        Self::of_indices(candidates, Self::winners(candidates, statistics)?, statistics)
    }

    /// Chooses `count` of the candidates, and orders them from even odds to the most skewed.
    ///
    /// Fails if `count` is 0, above the number of candidates or above the number of states, or if
    /// an exhaustive search would be past [`MAX_SUBSETS`].
    pub fn select(
        candidates: &[Code],
        count: usize,
        selection: Selection,
        statistics: &Statistics,
    ) -> Result<Self> {
        check_count(count, candidates.len().min(Context::STATES))?;
        let costs = Costs::of_codes(candidates, &statistics.ranked_classes());
        let chosen = match selection {
            Selection::SuccessiveRemoval => {
                costs.remove_successively(Self::winners(candidates, statistics)?, count)
            }
            Selection::Exhaustive => {
                check_subsets(candidates.len(), count)?;
                costs.best_subset(count)
            }
            Selection::DynamicProgramming => costs.choose_by_runs(count),
        };
        Self::of_indices(candidates, chosen, statistics)
    }

    /// The candidates that are best for some class, by falling LPS probability.
    fn winners(candidates: &[Code], statistics: &Statistics) -> Result<Vec<usize>> {
        let all = Self::new(candidates.to_vec(), statistics)?;
        Ok(distinct(statistics.ranked_classes().iter().map(|&(class, _)| all.coders[class])))
    }

    /// Orders the chosen candidates by falling LPS probability, with idle ones last.
    pub(super) fn of_indices(
        candidates: &[Code],
        chosen: Vec<usize>,
        statistics: &Statistics,
    ) -> Result<Self> {
        let codes: Vec<_> = chosen.into_iter().map(|index| candidates[index].clone()).collect();
        let order = distinct(Self::winners(&codes, statistics)?.into_iter().chain(0..codes.len()));
        Self::new(order.into_iter().map(|index| codes[index].clone()).collect(), statistics)
    }

    /// The codes.
    pub fn codes(&self) -> &[Code] {
        &self.codes
    }

    /// For each state, the index of its code.
    pub fn state_coders(&self) -> [usize; Context::STATES] {
        core::array::from_fn(|state| self.coders[state])
    }

    /// A preset with these codes. Each explicit probability goes to the code that is best for it.
    pub fn to_preset(&self, name: &str, mux: Mux) -> Result<Preset> {
        let forms: Vec<_> = self.codes.iter().map(Code::leaves).collect();
        let interval = |start: u16, middle: u16| {
            let rates = forms.iter().map(|leaves| Leaf::rate(leaves, f64::from(middle) / 65536.0));
            (start, cheapest(rates) as u8)
        };
        let of_level =
            |level| interval(Probability::start_of_level(level), Probability::lps_of_level(level));
        let mut intervals: Vec<_> = (0..Probability::LEVELS as u8).map(of_level).collect();
        // Batches are quicker if all bounds are multiples of 256, which costs only low ones much.
        if intervals.iter().all(|&(start, coder)| start >= 2048 || coder == intervals[0].1) {
            intervals =
                (0..1 << 15).step_by(256).map(|start| interval(start, start + 128)).collect();
        }
        let states = self.state_coders().map(|coder| coder as u8);
        Preset::builder(name, self.codes.clone(), states).intervals(intervals).mux(mux).build()
    }

    /// The predicted bits a bin in an endless segment (equation 6.27). The statistics need not be
    /// those that the P coder was made for.
    pub fn rate(&self, statistics: &Statistics) -> f64 {
        let classes = statistics.classes().iter().zip(&self.coders);
        classes.map(|(class, &coder)| class.share * self.codes[coder].rate(class.p)).sum()
    }

    /// How far the [`rate`](Self::rate) lies above the entropy, as a fraction of the entropy
    /// (equation 6.28).
    pub fn overhead(&self, statistics: &Statistics) -> f64 {
        statistics.overhead(self.rate(statistics))
    }
}

pub(super) fn check_count(count: usize, most: usize) -> Result<()> {
    if !(1..=most).contains(&count) {
        return Err(error!(
            InvalidSettings,
            "{count} coders are asked for; 1 to {most} can be had"
        ));
    }
    Ok(())
}

fn check_subsets(candidates: usize, count: usize) -> Result<()> {
    let mut subsets = 1u128;
    for taken in 0..count.min(candidates - count) {
        subsets = subsets * (candidates - taken) as u128 / (taken + 1) as u128;
        if subsets > MAX_SUBSETS.into() {
            return Err(error!(
                LimitExceeded,
                "there are too many ways to choose {count} of {candidates} codes; \
                 the exhaustive search's limit is {MAX_SUBSETS}"
            ));
        }
    }
    Ok(())
}
