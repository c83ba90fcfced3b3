//! Regenerates the trained presets.

fn main() {}
