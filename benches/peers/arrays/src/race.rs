//! Timing several coders side by side on one array.

use crate::Outcome;
use crate::sample::Sample;
use std::time::{Duration, Instant};

const LEAST_PASSES: usize = 2;
/// What a row that times only a part of the job gives as its size.
pub const NO_SIZE: usize = 0;

/// One way to code one sample. It keeps its bytes and buffers from pass to pass.
pub trait Contender {
    /// Codes the sample, and returns the size in bytes.
    fn encode(&mut self) -> Outcome<usize>;
    /// Decodes the last encoding.
    fn decode(&mut self, values: &mut [i16]) -> Outcome;
    /// Completes `values` after the clock has stopped, if `decode` left them in another form.
    fn complete(&mut self, _values: &mut [i16]) {}
}

/// A row's name, and the way to set it up. Rows that nobody asked for are never set up.
pub type Entry = (&'static str, for<'a> fn(&'a Sample) -> Outcome<Box<dyn Contender + 'a>>);

/// The size and the best times of one contender on one sample.
#[derive(Clone, Copy)]
pub struct Score {
    pub bytes: usize,
    pub encode_ns_per_value: f64,
    pub decode_ns_per_value: f64,
}

/// The entries take turns until `budget` is spent, so that noise hits them alike. Every decoded
/// array is checked.
pub fn run(sample: &Sample, entries: &[Entry], budget: Duration) -> Outcome<Vec<Score>> {
    let mut contenders =
        entries.iter().map(|(_, set_up)| set_up(sample)).collect::<Outcome<Vec<_>>>()?;
    let unbeaten = Score { bytes: 0, encode_ns_per_value: f64::MAX, decode_ns_per_value: f64::MAX };
    let mut scores = vec![unbeaten; entries.len()];
    let mut decoded = sample.values.clone();
    let ns_per_value =
        |start: Instant| start.elapsed().as_nanos() as f64 / sample.values.len() as f64;

    let race_start = Instant::now();
    for _ in (0..).take_while(|&pass| pass < LEAST_PASSES || race_start.elapsed() < budget) {
        for ((contender, score), (name, _)) in contenders.iter_mut().zip(&mut scores).zip(entries) {
            // Each step runs twice: the first brings back the tables that the others evicted.
            for _ in 0..2 {
                let start = Instant::now();
                score.bytes = contender.encode()?;
                score.encode_ns_per_value = score.encode_ns_per_value.min(ns_per_value(start));
            }
            for _ in 0..2 {
                // Every place starts wrong, so that no pass can coast on the one before.
                decoded.iter_mut().for_each(|value| *value = !*value);
                let start = Instant::now();
                contender.decode(&mut decoded)?;
                score.decode_ns_per_value = score.decode_ns_per_value.min(ns_per_value(start));
                contender.complete(&mut decoded);
                if decoded != sample.values {
                    return Err(format!("{name} did not give {} back", sample.name).into());
                }
            }
        }
    }
    Ok(scores)
}
