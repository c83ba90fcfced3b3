//! A synthetic trace that resembles HEVC video, so that benchmarks and tests run without real data.

use super::{Event, Segment, Trace};
use crate::{Context, Probability};
use alloc::vec::Vec;

/// Bins in the segments of a group of pictures, in thousands: one intra picture and a hierarchy
/// of predicted ones. Each is then scaled by a random 0.5 to 1.5.
const SEGMENT_KILOBINS: [usize; 16] = [280, 70, 28, 9, 3, 3, 10, 4, 90, 30, 11, 3, 4, 10, 3, 2];

/// The contexts' true LPS probabilities in thousandths, at equal steps of their distribution.
const LPS_QUANTILES: [u64; 16] =
    [8, 45, 90, 135, 175, 215, 250, 285, 315, 345, 375, 400, 425, 450, 470, 490];

const CONTEXTS: usize = 192;
/// Bins that follow each other draw on this many neighbouring contexts, as a syntax element does.
const NEIGHBOURS: u64 = 6;
const MEAN_CONTEXT_RUN: u64 = 13;
const MEAN_BYPASS_RUN: u64 = 5;
const RUNS_PER_TERMINATE: u64 = 40;

impl Trace {
    /// A trace of exactly `bins` bins whose states, bypass runs and segment sizes resemble those
    /// of HEVC video. A seed gives the same trace on every platform.
    pub fn generate(seed: u64, bins: usize) -> Self {
        let mut random = SplitMix(seed);
        let (mut segments, mut left) = (Vec::new(), bins);
        while left > 0 {
            let kilobins = SEGMENT_KILOBINS[segments.len() % SEGMENT_KILOBINS.len()];
            let length = left.min(kilobins * (500 + random.below(1000) as usize));
            segments.push(generate_segment(&mut random, length));
            left -= length;
        }
        Self { segments }
    }
}

fn generate_segment(random: &mut SplitMix, length: usize) -> Segment {
    let truth: [Probability; CONTEXTS] = core::array::from_fn(|index| {
        let lps = LPS_QUANTILES[index % LPS_QUANTILES.len()];
        Probability::from_ratio(if random.one_in(3) { 1000 - lps } else { lps }, 1000)
    });
    let mut events = Vec::with_capacity(length);
    while events.len() < length {
        let first = random.below(CONTEXTS as u64);
        for _ in 0..random.run_length(MEAN_CONTEXT_RUN) {
            let index = (first + random.below(NEIGHBOURS)) as usize % CONTEXTS;
            let bin = random.below(1 << 16) < u64::from(truth[index].get());
            events.push(Event::from_id(index as u16, bin));
        }
        for _ in 0..random.run_length(MEAN_BYPASS_RUN) {
            events.push(Event::bypass(random.one_in(2)));
        }
        if random.one_in(RUNS_PER_TERMINATE) {
            events.push(Event::terminate(false));
        }
    }
    events.truncate(length - 1);
    events.push(Event::terminate(true));
    let contexts = truth.map(Context::from_probability).to_vec();
    Segment { contexts, events, reference: Vec::new() }
}

/// The SplitMix64 generator.
struct SplitMix(u64);

impl SplitMix {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed >> 32) * bound) >> 32
    }

    fn one_in(&mut self, odds: u64) -> bool {
        self.below(odds) == 0
    }

    /// A geometrically distributed length of at least 1.
    fn run_length(&mut self, mean: u64) -> usize {
        1 + core::iter::repeat_with(|| self.one_in(mean)).take_while(|&ends| !ends).count()
    }
}
