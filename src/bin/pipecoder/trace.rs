//! `pipecoder trace`.

use crate::container::Choice;
use crate::engine::Options;
use crate::failure::{Failure, Outcome};
use crate::files::{self, Destination, Inputs, Overwrite};
use crate::limits::MAX_TRACE_FILE;
use pipecoder::trace::{Player, Statistics, Trace};
use pipecoder::{BinDecoder, Error, ErrorKind, mcoder, pipe};
use serde_json::json;
use std::path::{Path, PathBuf};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write a trace's segments as raw streams, back to back
    Encode {
        /// The trace, or - for standard input
        trace: PathBuf,
        /// The raw streams, or - for standard output
        #[arg(short, long, value_name = "STREAM")]
        output: PathBuf,
        /// Replace even a trace, and write to a terminal
        #[arg(short, long)]
        force: bool,
        #[command(flatten)]
        engine: Options,
    },
    /// Decode raw streams into a trace
    Decode {
        /// The raw streams, or - for standard input
        stream: PathBuf,
        /// The trace that gives the first states and each bin's context; its values are ignored
        #[arg(long, value_name = "TRACE")]
        like: PathBuf,
        /// The decoded trace, or - for standard output
        #[arg(short, long, value_name = "TRACE_OUT")]
        output: PathBuf,
        /// Write to a terminal
        #[arg(short, long)]
        force: bool,
        #[command(flatten)]
        engine: Options,
    },
    /// Count a trace's bins by kind and state
    Stats {
        /// The trace, or - for standard input
        trace: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

pub fn run(command: Command) -> Outcome {
    match command {
        Command::Encode { trace, output, force, engine } => {
            let choice = engine.choice()?;
            let inputs = Inputs::of(engine.with_inputs(&[&trace]));
            let output = Destination::new(&output, &inputs, Overwrite::AllButTraces, force)?
                .taking_after(&trace);
            output.write(&encode(&load(&trace)?, &choice, engine.threads.or_one())?)
        }
        Command::Decode { stream, like, output, force, engine } => {
            let choice = engine.choice()?;
            let inputs = Inputs::of(engine.with_inputs(&[&stream, &like]));
            let output =
                Destination::new(&output, &inputs, Overwrite::All, force)?.taking_after(&stream);
            let layout = Trace::parse_layout(&files::read(&like, MAX_TRACE_FILE)?);
            let layout = layout.map_err(|error| Failure::in_file(&like, error))?;
            let bytes = &files::read(&stream, MAX_TRACE_FILE)?[..];
            let trace = match choice.preset() {
                None => decode(&layout, mcoder::Decoder::new(bytes), bytes.len()),
                Some(preset) => {
                    let decoder =
                        pipe::Decoder::with_threads(bytes, &preset, engine.threads.or_one())?;
                    decode(&layout, decoder, bytes.len())
                }
            };
            output.write(&trace.map_err(|error| Failure::in_file(&stream, error))?.to_bytes())
        }
        Command::Stats { trace, json } => {
            let counts = load(&trace)?.statistics();
            files::print(if json { stats_as_json(&counts) } else { stats_as_text(&counts) })
        }
    }
}

pub fn load(path: &Path) -> Outcome<Trace> {
    Trace::parse(&files::read(path, MAX_TRACE_FILE)?).map_err(|error| Failure::in_file(path, error))
}

fn encode(trace: &Trace, choice: &Choice, threads: usize) -> pipecoder::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match &choice.preset() {
        None => drop(trace.encode(&mut mcoder::Encoder::new(&mut bytes))?),
        Some(preset) => {
            let mut encoder = pipe::Encoder::with_threads(&mut bytes, preset, threads)?;
            crate::compare::traces::encode_overlapped(trace, &mut encoder)?;
        }
    }
    Ok(bytes)
}

fn decode(layout: &Trace, mut decoder: impl BinDecoder, length: usize) -> pipecoder::Result<Trace> {
    let (mut player, mut segments, mut used) = (Player::new(), Vec::new(), 0);
    for segment in layout.segments() {
        let mut bins = vec![false; segment.events().len()];
        player.decode(segment, &mut decoder, &mut bins);
        used += decoder.finish()?;
        segments.push(segment.with_bins(&bins)?);
    }
    if used < length {
        let message = format!("{} bytes follow the last segment", length - used);
        return Err(Error::formatted(ErrorKind::Corrupt, message));
    }
    Trace::new(segments)
}

fn stats_as_json(counts: &Statistics) -> String {
    let states = counts.states.map(|state| json!({"bins": state.bins, "lps": state.lps}));
    let object = json!({
        "segments": counts.segments,
        "bins": counts.bins,
        "context_bins": counts.context_bins(),
        "bypass_bins": counts.bypass_bins,
        "terminate_bins": counts.terminate_bins,
        "reference_bytes": counts.reference_bytes,
        "ideal_bytes": counts.ideal_bytes(),
        "states": states[..],
    });
    object.to_string()
}

fn stats_as_text(counts: &Statistics) -> String {
    let share = |bins: u64| 100.0 * bins as f64 / counts.bins.max(1) as f64;
    let mut text =
        format!("segments        {:>12}\nbins            {:>12}\n", counts.segments, counts.bins);
    let kinds = [
        ("context", counts.context_bins()),
        ("bypass", counts.bypass_bins),
        ("terminate", counts.terminate_bins),
    ];
    for (kind, bins) in kinds {
        text += &format!("  {kind:14}{bins:>12} {:5.1}%\n", share(bins));
    }
    text += &format!("reference bytes {:>12}\n", counts.reference_bytes);
    text += &format!(
        "ideal bytes     {:>12.0}\n\nstate        bins  share  LPS rate",
        counts.ideal_bytes()
    );
    for (state, count) in counts.states.iter().enumerate().filter(|(_, count)| count.bins > 0) {
        let rate = count.lps as f64 / count.bins as f64;
        text += &format!("\n{state:5}{:12} {:5.1}%  {rate:8.4}", count.bins, share(count.bins));
    }
    text
}
