//! Regenerates the trained presets from the state counts in `presets/counts.json`.
//!
//! Given a folder of traces, it first counts those, and prints each preset's sizes on them.

mod recipes;
mod rust_source;
mod sources;

use pipecoder::pipe::{Encoder, Preset};
use pipecoder::trace::Trace;
use sources::{COUNTS_FILE, Outcome, Source, in_crate};

fn main() -> Outcome {
    let folder = std::env::args_os().nth(1);
    let traces = folder.map_or(Ok(Vec::new()), |folder| sources::read_traces(folder.as_ref()))?;
    if !traces.is_empty() {
        let counted: Vec<_> = traces.iter().map(|(source, _)| source.clone()).collect();
        std::fs::write(in_crate(COUNTS_FILE), sources::to_json(&counted)?)?;
    }
    let (sources, mut presets) = (sources::committed()?, Vec::new());
    for recipe in recipes::all() {
        let candidates = recipe.candidates()?;
        let preset = recipe.train(&candidates, &sources)?;
        println!("{}: {} codes", preset.name(), preset.codes().len());
        report(&traces, &preset, |unseen| {
            recipe.train(&candidates, sources.iter().filter(|&s| s != unseen))
        })?;
        presets.push(preset);
    }
    std::fs::write(in_crate("src/pipe/preset/trained.rs"), rust_source::of(&presets))?;
    for name in Preset::names() {
        let trained = presets.iter().find(|preset| preset.name() == name).cloned();
        let preset = trained.map_or_else(|| Preset::named(name), Ok)?;
        std::fs::write(in_crate(&format!("presets/{name}.json")), preset.to_json())?;
    }
    Ok(())
}

/// Prints the bytes over CABAC's, for `preset` and for one trained without the trace.
fn report(
    traces: &[(Source, Trace)],
    preset: &Preset,
    without: impl Fn(&Source) -> Outcome<Preset>,
) -> Outcome {
    let print = |name: &str, [cabac, ours, unseen]: [f64; 3]| {
        let [ours, unseen] = [ours, unseen].map(|bytes| 100.0 * (bytes / cabac - 1.0));
        println!("  {name:28} {ours:+6.2}%   left out {unseen:+6.2}%");
    };
    let mut long = [0.0; 3];
    for (source, trace) in traces {
        let size = |preset: &Preset| trace.encode(&mut Encoder::new(Vec::new(), preset));
        let sizes =
            [source.cabac_bytes as f64, size(preset)? as f64, size(&without(source)?)? as f64];
        print(&source.name, sizes);
        if source.is_long() {
            long = std::array::from_fn(|index| long[index] + sizes[index]);
        }
    }
    if long[0] > 0.0 {
        print("long traces together", long);
    }
    Ok(())
}
