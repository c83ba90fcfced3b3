//! Offline design of codes and presets. Nothing here runs while bins are coded.
//!
//! [`search`] finds the best V2V code for one probability, and [`codes`] the best for all
//! probabilities at once. [`presets`] chooses the few codes that suit a source, and [`symbols`]
//! finds the parameters of integer codes. `docs/code-design.md` explains the terms.

pub mod codes;
pub mod presets;
pub mod search;
pub mod symbols;
