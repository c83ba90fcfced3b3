//! The command, run as its users run it.
#![cfg(feature = "cli")]

mod container;
mod design;
mod failures;
#[path = "../common/frames.rs"]
mod frames;
mod images;
#[path = "../common/sandbox.rs"]
mod sandbox;
mod traces;

use pipecoder::trace::Trace;
use sandbox::Sandbox;

/// A folder with the trace `a.bins`.
fn with_trace() -> (Sandbox, Trace) {
    let (sandbox, trace) = (Sandbox::new(), Trace::generate(1, 60_000));
    sandbox.write("a.bins", &trace.to_bytes());
    (sandbox, trace)
}

fn json(sandbox: &Sandbox, arguments: &str) -> serde_json::Value {
    serde_json::from_slice(&sandbox.ok(arguments)).unwrap()
}

/// Text that compresses.
fn prose(length: usize) -> Vec<u8> {
    let (mut rng, words) =
        (fastrand::Rng::with_seed(1), ["bin ", "coder ", "chunk ", "ring\n", "état "]);
    std::iter::repeat_with(|| words[rng.usize(..5)].bytes()).flatten().take(length).collect()
}
