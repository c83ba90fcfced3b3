//! The two ways to tell an engine a bin's probability: a [`Context`], which learns it from the bins
//! coded with it, and a [`Probability`], which the caller's own model gives.

mod context;
mod probability;

pub use context::Context;
#[cfg(feature = "std")]
pub(crate) use context::NOMINAL_LPS;
pub use probability::Probability;
