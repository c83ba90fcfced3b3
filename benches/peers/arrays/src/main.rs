//! Times `pipecoder::array` beside other array coders, from another crate and without link-time
//! optimisation. docs/benchmarks.md has the method.

mod byte_symbols;
mod frequencies;
#[cfg(feature = "libraries")]
mod libraries;
mod race;
mod rans;
mod report;
mod sample;

use lexopt::prelude::*;
use race::Entry;
use report::Results;
use sample::Sample;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const USAGE: &str = "\
usage: array-peers FOLDER [--rows A,B] [--arrays A,B] [--seconds S]

FOLDER holds pairs of NAME.values.npy (int16) and NAME.classes.npy (uint8).
  --rows     only the rows whose names contain one of these words
  --arrays   only the arrays whose names contain one of these words
  --seconds  how long the coders take turns on each array (default 4)";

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
    let mut entries = Vec::new();
    entries.extend(rans::entries());
    #[cfg(feature = "libraries")]
    entries.extend(libraries::entries());
    entries
}

fn run() -> Outcome {
    let options = parse_options()?;
    let all_samples = Sample::load_all(&options.folder, |name| options.arrays.passes(name))?;
    let samples = Vec::from_iter(all_samples.iter().filter(|sample| sample.is_large()));
    let mut entries = entries();
    entries.retain(|(name, _)| options.rows.passes(name));
    if !entries.is_empty() && !samples.is_empty() {
        let races = samples.iter().map(|sample| race::run(sample, &entries, options.budget));
        let scores = races.collect::<Outcome<_>>()?;
        let names = entries.iter().map(|&(name, _)| name).collect();
        Results { samples, names, scores }.print_times_and_sizes();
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
