//! Running `compress`, `decompress`, `test` or `info` on each of several files.

use crate::failure::{Failure, Outcome};
use crate::files::{self, Destination, Inputs, Overwrite};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

const EXTENSION: &str = "pipe";

#[derive(clap::Args)]
pub struct Sources {
    /// The inputs; without any, or for -, standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
}

#[derive(clap::Args)]
pub struct Outputs {
    /// The output, or - for standard output [default: the input's name with or without .pipe]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, conflicts_with = "output")]
    stdout: bool,
    /// Replace an existing output, and write binary data to a terminal
    #[arg(short, long)]
    pub force: bool,
    /// Keep the inputs; they are always kept
    #[arg(short, long)]
    keep: bool,
}

#[derive(clap::Args)]
pub struct Verbosity {
    /// Print each file's model, sizes and ratio
    #[arg(short, long, action = clap::ArgAction::Count)]
    verbose: u8,
    /// Show no progress and no warnings
    #[arg(short, long, overrides_with = "verbose")]
    pub quiet: bool,
}

impl Sources {
    pub fn paths(&self) -> Outcome<Vec<&Path>> {
        match self.files.is_empty() {
            false => Ok(self.files.iter().map(PathBuf::as_path).collect()),
            true if std::io::stdin().is_terminal() => {
                Err(Failure::usage("name a file, or - to read from the terminal"))
            }
            true => Ok(vec![Path::new("-")]),
        }
    }
}

/// Goes on after a failure, as gzip does, and fails at the end.
pub fn for_each(paths: &[&Path], mut run: impl FnMut(&Path) -> Outcome) -> Outcome {
    let mut failures = 0;
    for path in paths {
        match run(path) {
            Err(failure) if paths.len() == 1 => return Err(failure),
            Err(failure) => {
                failure.report();
                failures += 1;
            }
            Ok(()) => {}
        }
    }
    match failures {
        0 => Ok(()),
        _ => Err(Failure::data(format_args!("{failures} of {} files failed", paths.len()))),
    }
}

impl Outputs {
    /// Calls `run` with each of `paths` and its destination, which `default_name` names unless the
    /// user has. No destination is one of `paths` or `other_inputs`.
    pub fn for_each(
        &self,
        paths: &[&Path],
        other_inputs: &[&Path],
        default_name: fn(&Path) -> Outcome<PathBuf>,
        mut run: impl FnMut(&Path, Destination) -> Outcome,
    ) -> Outcome {
        if paths.len() > 1 && self.output.as_deref().is_some_and(|path| !files::is_standard(path)) {
            return Err(Failure::usage("--output names one file, and there are several inputs"));
        }
        let inputs = Inputs::of(paths.iter().chain(other_inputs).copied());
        for_each(paths, |path| {
            let name = match &self.output {
                Some(name) => name.clone(),
                None if self.stdout || files::is_standard(path) => "-".into(),
                None => default_name(path)?,
            };
            let destination = Destination::new(&name, &inputs, Overwrite::Nothing, self.force)?;
            run(path, destination.taking_after(path))
        })
    }
}

pub fn compressed_name(path: &Path) -> Outcome<PathBuf> {
    let mut name = path.as_os_str().to_owned();
    name.extend([".".as_ref(), std::ffi::OsStr::new(EXTENSION)]);
    Ok(name.into())
}

pub fn restored_name(path: &Path) -> Outcome<PathBuf> {
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION)) {
        let cause = format!("the name does not end in .{EXTENSION}; name the output with -o");
        return Err(Failure::in_file(path, cause));
    }
    // With the dot, "-.pipe" gives a file and not standard output.
    Ok(Path::new(".").join(path.with_extension("")))
}

impl Verbosity {
    pub fn is_verbose(&self) -> bool {
        self.verbose > 0
    }

    /// It shows only on a terminal.
    pub fn progress_bar(&self, input: &Path) -> ProgressBar {
        if self.quiet || !std::io::stderr().is_terminal() {
            return ProgressBar::hidden();
        }
        let (bar, template) = match files::length(input) {
            Some(length) => (ProgressBar::new(length), "{wide_bar} {percent}% {bytes_per_sec}"),
            None => (ProgressBar::no_length(), "{spinner} {bytes} {bytes_per_sec}"),
        };
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        bar.with_style(style).with_finish(ProgressFinish::AndClear)
    }
}
