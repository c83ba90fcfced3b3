//! Probability models: the adaptive context and the explicit probability.

mod context;
mod probability;

pub use context::Context;
pub use probability::Probability;
