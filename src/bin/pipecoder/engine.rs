//! The options that choose an engine.

use crate::container::Choice;
use crate::failure::{Failure, Outcome};
use crate::files;
use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use pipecoder::limits::{MAX_PRESET_FILE, MAX_THREADS};
use pipecoder::pipe::{Mux, MuxKind, Preset};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum EngineName {
    Pipe,
    M,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Engine")]
pub struct Options {
    /// PIPE, or CABAC's M coder
    #[arg(long, value_enum, ignore_case = true, default_value = "pipe")]
    engine: EngineName,
    /// default, compact, fast, stream, wide, systematic, tmuc, s6c6-6, s6c6-12, or a preset file
    #[arg(long, value_name = "NAME|PRESET.json")]
    preset: Option<PathBuf>,
    #[command(flatten)]
    mux: MuxOptions,
    #[command(flatten)]
    pub threads: Threads,
}

#[derive(clap::Args, Default, PartialEq)]
pub struct MuxOptions {
    /// The multiplexer, in place of the preset's
    #[arg(long, ignore_case = true, value_parser = mux_parser())]
    mux: Option<MuxKind>,
    /// The size of every chunk, a multiple of 8
    #[arg(long, value_name = "N")]
    chunk_bits: Option<u32>,
    /// Start with chunks of one byte, and add a byte for each BYTES that a coder has had
    #[arg(long, value_name = "BYTES", value_parser = crate::size::parse::<u32>)]
    growth: Option<u32>,
    /// The bits that a coder holds ahead; 0 takes chunks on demand
    #[arg(long, value_name = "BITS")]
    threshold: Option<u32>,
    /// Keep at most this many chunks or code words open
    #[arg(long, value_name = "SLOTS")]
    ring: Option<u32>,
    /// Close old chunks after every so many bins, which bounds the latency
    #[arg(long, value_name = "BINS", conflicts_with = "ring")]
    bin_ring: Option<u32>,
}

#[derive(clap::Args)]
pub struct Threads {
    /// Threads to use; this changes speed only, never bytes
    #[arg(short = 'T', long = "threads", value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS as i64))]
    count: Option<u16>,
}

fn mux_parser() -> impl TypedValueParser<Value = MuxKind> {
    let names = PossibleValuesParser::new(["chunked", "interleaved", "partitioned"]);
    names.try_map(|name| MuxKind::named(&name).ok_or("no such multiplexer"))
}

impl Threads {
    pub fn or_one(&self) -> usize {
        self.count.map_or(1, usize::from)
    }

    /// Sizes rayon's pool, which otherwise has a thread for each core.
    pub fn start_pool(&self) -> Outcome {
        self.build_pool(rayon::ThreadPoolBuilder::new())
    }

    /// The same with the calling thread as one of the pool's, which saves handing work over.
    pub fn join_pool(&self) -> Outcome {
        self.build_pool(rayon::ThreadPoolBuilder::new().use_current_thread())
    }

    fn build_pool(&self, builder: rayon::ThreadPoolBuilder) -> Outcome {
        let builder = builder.num_threads(self.count.map_or(0, usize::from));
        builder.build_global().map_err(|cause| Failure::data(format_args!("no threads: {cause}")))
    }
}

impl MuxOptions {
    pub fn applied_to(&self, base: Mux) -> Mux {
        let mut options = pipecoder::pipe::MuxOptions::default();
        (options.kind, options.chunk_bits, options.growth) =
            (self.mux, self.chunk_bits, self.growth);
        (options.threshold, options.ring, options.bin_ring) =
            (self.threshold, self.ring, self.bin_ring);
        options.applied_to(base)
    }
}

impl Options {
    pub fn choice(&self) -> Outcome<Choice> {
        let has_settings = self.preset.is_some() || self.mux != MuxOptions::default();
        if self.engine == EngineName::M {
            if has_settings {
                return Err(Failure::usage("the M coder has no preset or multiplexer"));
            }
            return Ok(Choice::M);
        }
        if !has_settings {
            return Ok(Choice::DefaultPipe);
        }
        let preset = self.preset.as_deref().map_or_else(|| Ok(Preset::default()), load_preset)?;
        Ok(Choice::Pipe(preset.with_mux(self.mux.applied_to(preset.mux()))?))
    }

    /// `inputs` and the preset file, none of which an output may replace.
    pub fn with_inputs<'a>(&'a self, inputs: &[&'a Path]) -> Vec<&'a Path> {
        inputs.iter().copied().chain(self.preset.as_deref().and_then(preset_file)).collect()
    }
}

/// `None` for the name of a built-in preset, even if a file has that name too.
pub fn preset_file(name: &Path) -> Option<&Path> {
    Preset::names().all(|known| !name.as_os_str().eq_ignore_ascii_case(known)).then_some(name)
}

/// A built-in preset, or else a file.
pub fn load_preset(name: &Path) -> Outcome<Preset> {
    match Preset::named(&name.to_string_lossy()) {
        Err(_) if name.extension().is_some() || name.exists() => {
            let bytes = files::read(name, MAX_PRESET_FILE)?;
            Preset::from_json(&bytes).map_err(|error| Failure::in_file(name, error))
        }
        named => Ok(named?),
    }
}
