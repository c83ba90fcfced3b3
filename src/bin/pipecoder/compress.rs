//! `pipecoder compress` and `pipecoder decompress`.

use crate::container;
use crate::engine::{Options, Threads};
use crate::failure::{Failure, Outcome};
use crate::files::{self, Destination};
use crate::limits::MAX_OUTPUT;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use pipecoder::ErrorKind;
use std::io::{BufReader, IsTerminal};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Files {
    /// The input, or - for standard input
    file: PathBuf,
    /// The output, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Replace the output if it exists
    #[arg(short, long)]
    force: bool,
}

#[derive(clap::Args)]
pub struct Compress {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    engine: Options,
}

#[derive(clap::Args)]
pub struct Decompress {
    #[command(flatten)]
    files: Files,
    /// Refuse a file whose content is larger; an image counts by its pixels
    #[arg(long, value_name = "BYTES", default_value_t = MAX_OUTPUT)]
    max_output: u64,
    #[command(flatten)]
    threads: Threads,
}

pub fn compress(Compress { files: Files { file, output, force }, engine }: Compress) -> Outcome {
    let choice = engine.choice()?;
    if output.as_os_str() == "-" && std::io::stdout().is_terminal() && !force {
        return Err(Failure::usage("compressed data goes to a terminal only with --force"));
    }
    let output = Destination::new(&output, &engine.with_inputs(&[&file]), force)?;
    let (input, bar) = (files::open(&file)?, progress_bar(&file));
    engine.threads.start_pool()?;
    output.write_with(|output| Ok(container::pack(input, output, &choice, |bytes| bar.inc(bytes))?))
}

pub fn decompress(
    Decompress { files: Files { file, output, force }, max_output, threads }: Decompress,
) -> Outcome {
    let output = Destination::new(&output, &[&file], force)?;
    let input = BufReader::new(progress_bar(&file).wrap_read(files::open(&file)?));
    threads.start_pool()?;
    output.write_with(|output| {
        container::unpack(input, output, max_output).map_err(|error| match error.kind() {
            ErrorKind::Io => error.into(),
            _ => Failure::in_file(&file, error),
        })
    })
}

/// It shows only on a terminal.
fn progress_bar(input: &Path) -> ProgressBar {
    let (bar, template) = match files::length(input) {
        Some(length) => (ProgressBar::new(length), "{wide_bar} {percent}% {bytes_per_sec}"),
        None => (ProgressBar::no_length(), "{spinner} {bytes} {bytes_per_sec}"),
    };
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}
