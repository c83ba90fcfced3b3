//! Probability models: the adaptive context and the explicit probability.

mod context;
mod probability;

pub use context::Context;
#[cfg(feature = "std")]
pub(crate) use context::NOMINAL_LPS;
pub use probability::Probability;
