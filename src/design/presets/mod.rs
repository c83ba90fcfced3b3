//! Choosing the codes of a preset for a given source.
//!
//! A *P coder* is Kirchhoffer's name for a set of codes with a map from each context state to one
//! of them. To train one:
//!
//! 1. Count the source's bins into [`StateCounts`], and mix one or more of those into
//!    [`Statistics`].
//! 2. Let [`Candidates::train`] choose among codes that it has searched for, or [`PCoder::select`]
//!    among codes of your own.
//! 3. Make it a preset with [`PCoder::to_preset`].
//!
//! [`IdealCoder`] and [`Statistics::m_coder_overhead`] give the figures to compare it with.

mod candidates;
mod costs;
mod ideal;
mod m_coder;
mod p_coder;
mod statistics;
mod tail;
mod training;

pub use crate::trace::StateCounts;
pub use candidates::{Candidates, CodeLimits};
pub use ideal::IdealCoder;
pub use p_coder::{MAX_SUBSETS, PCoder, Selection};
pub use statistics::{LpsRates, Statistics};
