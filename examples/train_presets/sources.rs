//! The training traces, and their committed state counts.

use pipecoder::design::presets::StateCounts;
use pipecoder::trace::Trace;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

pub const COUNTS_FILE: &str = "presets/counts.json";

/// A trace is *long* if its mean segment has this many CABAC bytes.
const LONG_SEGMENT_BYTES: u64 = 3000;
/// A trace with fewer bins is only a sample, and is not trained on.
const LEAST_BINS: usize = 1_000_000;

/// All that training knows of one trace.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Source {
    pub name: String,
    pub cabac_bytes: u64,
    segments: u64,
    bypass: u64,
    terminate: [u64; 2],
    mps: Vec<u64>,
    lps: Vec<u64>,
}

impl Source {
    fn count(name: String, trace: &Trace) -> Outcome<Self> {
        let mut counts = StateCounts::default();
        trace.encode(&mut counts)?;
        let StateCounts { states, terminate, bypass, segments, .. } = counts;
        let [mps, lps] = [0, 1].map(|symbol| states.iter().map(|state| state[symbol]).collect());
        let cabac_bytes = trace.statistics().reference_bytes;
        Ok(Self { name, cabac_bytes, segments, bypass, terminate, mps, lps })
    }

    pub fn counts(&self) -> StateCounts {
        let mut counts = StateCounts::default();
        (counts.segments, counts.bypass) = (self.segments, self.bypass);
        counts.terminate = self.terminate;
        counts.states = std::array::from_fn(|state| [self.mps[state], self.lps[state]]);
        counts
    }

    pub fn mean_segment_bytes(&self) -> u64 {
        self.cabac_bytes / self.segments
    }

    pub fn is_long(&self) -> bool {
        self.mean_segment_bytes() >= LONG_SEGMENT_BYTES
    }
}

/// The sources in `presets/counts.json`.
pub fn committed() -> Outcome<Vec<Source>> {
    Ok(serde_json::from_slice(&std::fs::read(in_crate(COUNTS_FILE))?)?)
}

/// The text of `presets/counts.json`, with a line for each source.
pub fn to_json(sources: &[Source]) -> Outcome<String> {
    let lines: Vec<_> = sources.iter().map(serde_json::to_string).collect::<Result<_, _>>()?;
    Ok(format!("[\n{}\n]\n", lines.join(",\n")))
}

/// The large `.bins` files of a folder with their counts, by falling segment length.
pub fn read_traces(folder: &Path) -> Outcome<Vec<(Source, Trace)>> {
    let about = |path: &Path, cause: &dyn std::fmt::Display| format!("{}: {cause}", path.display());
    let mut traces = Vec::new();
    for entry in std::fs::read_dir(folder).map_err(|error| about(folder, &error))? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("bins")) {
            let bytes = std::fs::read(&path).map_err(|error| about(&path, &error))?;
            let trace = Trace::parse(&bytes).map_err(|error| about(&path, &error))?;
            if trace.bin_count() >= LEAST_BINS {
                let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
                traces.push((Source::count(name, &trace)?, trace));
            }
        }
    }
    if traces.is_empty() {
        return Err(about(folder, &format!("no trace has {LEAST_BINS} bins")).into());
    }
    traces.sort_by_key(|(source, _)| {
        (std::cmp::Reverse(source.mean_segment_bytes()), source.name.clone())
    });
    Ok(traces)
}

pub fn in_crate(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}
