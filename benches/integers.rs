//! Time per value of the integer codes.

fn main() {}
