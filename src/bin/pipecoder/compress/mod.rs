//! `pipecoder compress`, `decompress`, `test` and `info`.

mod batch;
mod info;

pub use info::{Info, info};

use crate::arrays::{self, ClassArray};
use crate::container::{self, Choice, Restoring, Settings};
use crate::engine::{Options, Threads};
use crate::failure::{Failure, Outcome};
use crate::files;
use crate::limits::MAX_OUTPUT;
use batch::{Outputs, Sources, Verbosity};
use pipecoder::ErrorKind;
use std::io::{BufReader, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Compress {
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    verbosity: Verbosity,
    /// Code images on arrays: several times as fast, and a few percent larger
    #[arg(long)]
    fast: bool,
    /// For an integer array: a class from 0 to 65535 for each value, which decompress needs too
    #[arg(long, value_name = "CLASSES.npy")]
    classes: Option<PathBuf>,
    /// For an integer array: where the probabilities come from [default: fitted]
    #[arg(long, value_enum, ignore_case = true)]
    model: Option<ArrayModel>,
    #[command(flatten)]
    engine: Options,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum ArrayModel {
    /// Fitted to the values, and stored with them
    Fitted,
    /// Learnt on both sides while coding
    Adaptive,
}

/// What `decompress` and `test` share.
#[derive(clap::Args)]
pub struct Reading {
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    verbosity: Verbosity,
    /// The classes that an array was compressed with
    #[arg(long, value_name = "CLASSES.npy")]
    classes: Option<PathBuf>,
    /// Refuse a file whose content is larger, such as 500M or 1G; an image counts by its pixels
    #[arg(long, value_name = "BYTES", value_parser = crate::size::parse::<u64>)]
    #[arg(default_value_t = MAX_OUTPUT)]
    max_output: u64,
    #[command(flatten)]
    threads: Threads,
}

#[derive(clap::Args)]
pub struct Decompress {
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    reading: Reading,
}

pub fn compress(command: Compress) -> Outcome {
    let Compress { sources, outputs, verbosity, fast, classes, model, engine } = command;
    let (choice, paths) = (engine.choice()?, sources.paths()?);
    let array_only = classes.is_some() || model.is_some();
    if matches!(choice, Choice::M) && (fast || array_only) {
        return Err(Failure::usage("--fast, --classes and --model do not run on the M coder"));
    }
    let other_inputs = engine.with_inputs(classes.as_deref().as_slice());
    let classes = load_classes(classes.as_deref(), &paths)?;
    let adaptive = model == Some(ArrayModel::Adaptive);
    let settings = Settings { choice, fast, adaptive, array_only, classes: classes.as_ref() };
    engine.threads.join_pool()?;
    outputs.for_each(&paths, &other_inputs, batch::compressed_name, |path, destination| {
        if destination.is_terminal() && !outputs.force {
            return Err(Failure::usage("compressed data goes to a terminal only with --force"));
        }
        let (mut input, bar) = (files::open(path)?, verbosity.progress_bar(path));
        let summary = destination.write_with(|output| {
            container::pack(&mut input, output, &settings, &|bytes| bar.inc(bytes))
                .map_err(|error| blame(path, error))
        })?;
        drop(bar);
        if verbosity.is_verbose() {
            files::remark(info::line(path, &summary, summary.file_len, summary.packed_len));
        }
        Ok(())
    })
}

pub fn decompress(Decompress { outputs, reading }: Decompress) -> Outcome {
    let paths = reading.sources.paths()?;
    let (classes, classes_path) = (reading.start(&paths)?, reading.classes.as_deref());
    outputs.for_each(&paths, classes_path.as_slice(), batch::restored_name, |path, destination| {
        let input = files::open(path)?;
        destination.write_with(|output| reading.restore(path, input, classes.as_ref(), output))
    })
}

pub fn test(reading: Reading) -> Outcome {
    let paths = reading.sources.paths()?;
    let classes = reading.start(&paths)?;
    batch::for_each(&paths, |path| {
        reading.restore(path, files::open(path)?, classes.as_ref(), &mut std::io::sink())?;
        match reading.verbosity.quiet {
            true => Ok(()),
            false => files::print(format_args!("{}: OK", path.display())),
        }
    })
}

impl Reading {
    fn start(&self, paths: &[&Path]) -> Outcome<Option<ClassArray>> {
        self.threads.join_pool()?;
        load_classes(self.classes.as_deref(), paths)
    }

    fn restore(
        &self,
        path: &Path,
        input: impl std::io::Read,
        classes: Option<&ClassArray>,
        output: &mut dyn Write,
    ) -> Outcome {
        let mut input = BufReader::new(self.verbosity.progress_bar(path).wrap_read(input));
        let restoring = Restoring { limit: self.max_output, classes };
        let summary = container::unpack(&mut input, output, &restoring)
            .map_err(|error| blame(path, error))?;
        drop(input);
        if classes.is_some() && !summary.needs_classes && !self.verbosity.quiet {
            let warning = "it was compressed without classes, so --classes was not used";
            files::remark(format_args!("pipecoder: {}: {warning}", path.display()));
        }
        if self.verbosity.is_verbose() {
            files::remark(info::line(path, &summary, summary.packed_len, summary.file_len));
        }
        Ok(())
    }
}

pub fn load_classes(path: Option<&Path>, inputs: &[&Path]) -> Outcome<Option<ClassArray>> {
    let Some(path) = path else { return Ok(None) };
    if files::is_standard(path) && inputs.iter().any(|input| files::is_standard(input)) {
        return Err(Failure::usage("the input and its classes cannot both be standard input"));
    }
    arrays::read_classes(&mut files::open(path)?).map(Some).map_err(|error| blame(path, error))
}

/// An I/O error names its file already, which may be the output.
pub fn blame(path: &Path, error: pipecoder::Error) -> Failure {
    match error.kind() {
        ErrorKind::Io => error.into(),
        _ => Failure::in_file(path, error),
    }
}
