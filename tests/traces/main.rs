//! Traces, and what is built on them.
#![cfg(feature = "std")]

mod format;
mod real;
mod recording;
#[path = "../common/script.rs"]
mod script;
mod start_codes;
