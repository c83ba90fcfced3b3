//! Offline design of codes and presets.

pub mod codes;
pub mod symbols;
