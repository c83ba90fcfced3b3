//! The command, run as its users run it.
#![cfg(feature = "cli")]

mod arrays;
mod container;
mod design;
mod drawings;
mod failures;
mod habits;
mod images;
mod levels;
mod outputs;
mod traces;

#[path = "../common"]
mod common {
    pub mod frames;
    pub mod sandbox;
}

use common::{frames, sandbox};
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

/// The container of `file`, which must come back from it exactly.
#[track_caller]
fn packed(file: &[u8], options: &str) -> Vec<u8> {
    let sandbox = Sandbox::new();
    sandbox.write("in", file);
    sandbox.ok(&format!("compress in {options}"));
    assert!(sandbox.ok("decompress in.pipe -c") == file, "{options}");
    sandbox.read("in.pipe")
}

/// The letters of a container's frames.
fn kinds(container: &[u8]) -> String {
    frames::frames_of(container).iter().map(|frame| char::from(frame.0)).collect()
}

/// A PGM or PPM file of 8 or 16 bits, from the sample at each column, row and channel.
fn pnm(
    [width, height, channels, depth]: [usize; 4],
    sample: impl Fn(usize, usize, usize) -> usize,
) -> Vec<u8> {
    let header = format!("P{} {width} {height} {}\n", 5 + channels / 3, (1 << depth) - 1);
    let samples = (0..width * height * channels)
        .map(|at| sample(at / channels % width, at / channels / width, at % channels));
    header
        .bytes()
        .chain(
            samples.flat_map(|value| (value as u16).to_be_bytes().into_iter().skip(2 - depth / 8)),
        )
        .collect()
}

/// A random number that depends only on `keys`.
fn noise(keys: [usize; 3]) -> usize {
    // The first numbers of nearby seeds are alike in their low bits, so each key is mixed twice.
    let mix = |seed| fastrand::Rng::with_seed(seed).u64(..);
    (keys.into_iter().fold(0, |mixed, key| mix(mix(mixed ^ key as u64))) >> 32) as usize
}

/// A sample of a smooth, noisy picture, below 2^`bits`.
fn photograph(x: usize, y: usize, channel: usize, bits: usize) -> usize {
    let wave = |phase: usize| (phase % 256).abs_diff(128);
    (220 * (wave(3 * x + 30 * channel) + wave(2 * y + x)) + 1000 + noise([x, y, channel]) % 2000)
        >> (16 - bits)
}

/// Text that compresses.
fn prose(length: usize) -> Vec<u8> {
    let (mut rng, words) =
        (fastrand::Rng::with_seed(1), ["bin ", "coder ", "chunk ", "ring\n", "état "]);
    std::iter::repeat_with(|| words[rng.usize(..5)].bytes()).flatten().take(length).collect()
}
