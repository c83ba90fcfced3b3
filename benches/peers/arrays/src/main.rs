//! Times `pipecoder::array` beside other array coders, from another crate and without link-time
//! optimisation. docs/benchmarks.md has the method.

mod byte_symbols;
mod frequencies;
mod given_sizes;
#[cfg(feature = "libraries")]
mod libraries;
mod pipe;
mod race;
mod rans;
mod report;
mod sample;

use lexopt::prelude::*;
use race::Entry;
use report::{Comparison, DECODE, ENCODE, Results};
use sample::Sample;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const USAGE: &str = "\
usage: array-peers FOLDER [--rows A,B] [--arrays A,B] [--seconds S]

FOLDER holds pairs of NAME.values.npy (int16) and NAME.classes.npy (uint8).
  --rows     only the rows whose names contain one of these words; `threads` is the
             table for two threads, and `tables` that for CompressAI's tables
  --arrays   only the arrays whose names contain one of these words
  --seconds  how long the coders take turns on each array (default 4)";

const COMPARISONS: &[Comparison] = &[
    ("Decoding, given: speed over scalar rANS", DECODE, "rans-scalar*", "array-given"),
    ("Decoding, given: speed over AVX2 rANS", DECODE, "rans-avx2*", "array-given"),
    ("Encoding, given: speed over scalar rANS", ENCODE, "rans-scalar*", "array-given"),
    ("Encoding, given: speed over AVX2 rANS", ENCODE, "rans-avx2*", "array-given"),
    ("Decoding, adaptive: speed over scalar rANS", DECODE, "rans-scalar*", "array-adaptive"),
    ("Encoding, adaptive: speed over scalar rANS", ENCODE, "rans-scalar*", "array-adaptive"),
    ("Decoding, shuffle: speed over scalar rANS", DECODE, "rans-scalar*", "array-shuffle"),
    ("Decoding, shuffle: speed over AVX2 rANS", DECODE, "rans-avx2*", "array-shuffle"),
    ("Encoding, shuffle: speed over scalar rANS", ENCODE, "rans-scalar*", "array-shuffle"),
    ("Decoding, portable: speed over scalar rANS", DECODE, "rans-scalar*", "array-portable"),
    ("Encoding, portable: speed over scalar rANS", ENCODE, "rans-scalar*", "array-portable"),
    ("Fitting: time over encoding", ENCODE, "fit-and-load-model", "array-given"),
    ("Sequential decoding: time over one bin", DECODE, "array-sequential", "one-bin*"),
];

const THREAD_COMPARISONS: &[Comparison] = &[
    ("Encoding: speed over one thread", ENCODE, "one-thread", "two-threads"),
    ("Decoding: speed over one thread", DECODE, "one-thread", "two-threads"),
];
const THREAD_VALUES: usize = 10_000_000;

/// Words, one of which a name must contain. Without any, all names pass.
#[derive(Default)]
struct Filter(Vec<String>);

impl Filter {
    fn new(words: &str) -> Self {
        Self(words.split(',').map(String::from).collect())
    }

    fn passes(&self, name: &str) -> bool {
        self.0.is_empty() || self.0.iter().any(|word| name.contains(word))
    }
}

struct Options {
    folder: PathBuf,
    rows: Filter,
    arrays: Filter,
    budget: Duration,
}

fn parse_options() -> Outcome<Options> {
    let (mut folder, mut rows, mut arrays) = (None, Filter::default(), Filter::default());
    let (mut seconds, mut parser) = (4.0, lexopt::Parser::from_env());
    while let Some(argument) = parser.next()? {
        match argument {
            Long("rows") => rows = Filter::new(&parser.value()?.string()?),
            Long("arrays") => arrays = Filter::new(&parser.value()?.string()?),
            Long("seconds") => seconds = parser.value()?.parse()?,
            Value(path) if folder.is_none() => folder = Some(path.into()),
            _ => return Err(USAGE.into()),
        }
    }
    let budget = Duration::try_from_secs_f64(seconds)?;
    Ok(Options { folder: folder.ok_or(USAGE)?, rows, arrays, budget })
}

fn entries() -> Vec<Entry> {
    let mut entries = pipe::entries();
    entries.extend(rans::entries());
    #[cfg(feature = "libraries")]
    entries.extend(libraries::entries());
    entries
}

fn run() -> Outcome {
    let Options { folder, rows, arrays, budget } = parse_options()?;
    let samples = Sample::load_all(&folder, |name| arrays.passes(name))?;
    let has_large = samples.iter().any(Sample::is_large);
    let timed = Vec::from_iter(samples.iter().filter(|sample| sample.is_large() || !has_large));
    println!("Kernel: {}", pipecoder::pipe::Kernel::best().name());

    let entries = Vec::from_iter(entries().into_iter().filter(|(name, _)| rows.passes(name)));
    if !entries.is_empty() {
        let results = Results::race(timed.clone(), &entries, budget)?;
        results.print_times_and_sizes();
        results.print_comparisons("Ratios", COMPARISONS);
    }
    if rows.passes("threads") {
        let long = timed.iter().map(|sample| sample.repeated(THREAD_VALUES));
        let long = long.collect::<Outcome<Vec<_>>>()?;
        Results::race(long.iter().collect(), &pipe::thread_entries(), budget / 4)?
            .print_comparisons("Two threads, ten million values", THREAD_COMPARISONS);
    }
    if rows.passes("tables") {
        given_sizes::print(&samples, &folder)?;
    }
    Ok(())
}

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
