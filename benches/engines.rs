//! Time per bin of the engines.

fn main() {}
