//! Design of P coders, and training of presets.
//!
//! A *P coder* is a set of codes with a map from each state to one of them. [`StateCounts`] of one
//! or more sources make [`Statistics`]. For those, [`PCoder::select`] chooses among given codes,
//! and [`Candidates::train`] among codes that it has searched for. [`IdealCoder`] and
//! [`Statistics::m_coder_overhead`] give the figures to compare with.

mod candidates;
mod costs;
mod counts;
mod ideal;
mod m_coder;
mod p_coder;
mod statistics;
mod tail;
mod training;

pub use candidates::{Candidates, CodeLimits};
pub use counts::StateCounts;
pub use ideal::IdealCoder;
pub use p_coder::{MAX_SUBSETS, PCoder, Selection};
pub use statistics::{LpsRates, Statistics};
