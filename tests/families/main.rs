//! Code families, the structure of codes, and the commands that print and draw them.
#![cfg(feature = "design")]

#[cfg(feature = "cli")]
mod command;
mod optimal;
mod oracle;
mod structure;
mod trees;

use pipecoder::design::codes::Limits;

fn heights(bins: u32, bits: u32) -> Limits {
    Limits::new().source_height(bins).code_height(bits)
}
