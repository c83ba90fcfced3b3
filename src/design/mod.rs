//! Offline design of codes and presets. Nothing here runs while bins are coded.
//!
//! [`search`] finds the best V2V code for one probability, and [`codes`] the best for all
//! probabilities at once. [`presets`] chooses the few codes that suit a source, and [`symbols`]
//! finds the parameters of integer codes. `docs/code-design.md` explains the terms.
//!
//! Searches run in the caller's rayon pool, or else on threads of their own: as many as rayon's
//! global pool has. So they also work after a `fork`.

pub mod codes;
mod pool;
pub mod presets;
pub mod search;
pub mod symbols;
