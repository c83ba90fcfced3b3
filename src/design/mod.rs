//! Offline design of codes and presets.

pub mod codes;
pub mod presets;
pub mod search;
pub mod symbols;
