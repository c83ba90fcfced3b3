//! `pipecoder design train`.

use crate::engine::MuxOptions;
use crate::failure::{Failure, Outcome};
use crate::files::{self, Destination, Inputs, Overwrite};
use indicatif::{ProgressBar, ProgressFinish};
use pipecoder::design::presets::{Candidates, CodeLimits, LpsRates, StateCounts, Statistics};
use pipecoder::limits::{MAX_CODERS, MAX_PRESET_NAME};
use pipecoder::pipe::Mux;
use std::path::PathBuf;

/// The traces that statistics are taken from.
#[derive(clap::Args)]
pub struct Sources {
    /// Traces of the codec that the statistics are for
    #[arg(required = true, value_name = "TRACE")]
    pub traces: Vec<PathBuf>,
    /// A weight for each trace; without them, the traces count alike
    #[arg(long, value_delimiter = ',', value_name = "W,...")]
    weights: Vec<f64>,
    /// Take each state's nominal LPS probability, not the measured one
    #[arg(long)]
    nominal: bool,
}

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    sources: Sources,
    /// The number of codes, the one for bypass bins included
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u8).range(1..=MAX_CODERS as i64))]
    codes: u8,
    /// The preset file, or - for standard output
    #[arg(short, long, value_name = "PRESET.json")]
    output: PathBuf,
    /// Replace even a trace
    #[arg(short, long)]
    force: bool,
    /// The preset's name
    #[arg(long, default_value = "trained")]
    name: String,
    /// Most bins in a source word, up to 64; above 48 is slower to decode
    #[arg(long, value_name = "S", default_value_t = 48)]
    source_height: u32,
    /// Most bits in a code word, up to 12; above 8 is slower to decode
    #[arg(long, value_name = "C", default_value_t = 8)]
    code_height: u32,
    /// Most words in a code, other than a run-length code
    #[arg(long, value_name = "N", default_value_t = 24)]
    words: usize,
    #[command(flatten)]
    mux: MuxOptions,
}

impl Sources {
    pub fn statistics(&self) -> Outcome<Statistics> {
        if ![0, self.traces.len()].contains(&self.weights.len()) {
            return Err(Failure::usage("--weights needs one weight for each trace"));
        }
        let mut all = vec![StateCounts::default(); self.traces.len()];
        for (counts, path) in all.iter_mut().zip(&self.traces) {
            crate::trace::load(path)?.encode(counts)?;
        }
        let weights = self.weights.iter().copied().chain(std::iter::repeat(1.0));
        let rates = if self.nominal { LpsRates::Nominal } else { LpsRates::Measured };
        Ok(Statistics::new(all.iter().zip(weights), rates)?)
    }
}

pub fn search(limits: CodeLimits) -> Outcome<Candidates> {
    let bar = ProgressBar::no_length().with_finish(ProgressFinish::AndClear);
    let progress = |done: usize, total: usize| {
        bar.set_length(total as u64);
        bar.set_position(done as u64);
    };
    Candidates::search(limits, progress).map_err(Failure::usage)
}

pub fn run(arguments: Arguments) -> Outcome {
    let Arguments { sources, codes, output, force, name, source_height, code_height, words, mux } =
        arguments;
    if name.len() > MAX_PRESET_NAME {
        return Err(Failure::usage(format_args!("a name has at most {MAX_PRESET_NAME} bytes")));
    }
    let inputs = Inputs::of(sources.traces.iter().map(PathBuf::as_path));
    let destination = Destination::new(&output, &inputs, Overwrite::AllButTraces, force)?;
    let (statistics, is_piped) = (sources.statistics()?, destination.is_descriptor());
    // A run-length code's longest word has one bit more than the logarithm of its run.
    let run = source_height.min(1 << code_height.saturating_sub(1).min(12));
    let coder = search(CodeLimits::new(source_height, code_height).words(words).run(run))?
        .train(codes.into(), &statistics)?;
    let preset = coder.to_preset(&name, mux.applied_to(Mux::chunked()))?;
    destination.write(preset.to_json().as_bytes())?;
    if is_piped {
        return Ok(());
    }
    files::print(format_args!(
        "{} codes; predicted overhead over the entropy {:.3}%, the M coder's {:.3}%",
        preset.codes().len(),
        100.0 * coder.overhead(&statistics),
        100.0 * statistics.m_coder_overhead(),
    ))
}
