//! Writing a result so that no failure costs an existing file.

use super::attributes::Attributes;
use super::links::{self, Target};
use super::terminal::TextOnly;
use super::{Inputs, Named, interrupts};
use crate::failure::{Failure, Outcome};
use pipecoder::trace::Trace;
use std::fs::{self, File, Metadata};
use std::io::{BufWriter, IsTerminal, Read, Write};
use std::path::Path;

/// The existing files that an output replaces without `--force`.
#[derive(Clone, Copy, PartialEq)]
pub enum Overwrite {
    Nothing,
    /// A trace named as the output of a command that writes none was surely meant as an input.
    AllButTraces,
    All,
}

/// A place for a result: a file, or standard output for `-`.
pub struct Destination<'a> {
    path: &'a Path,
    target: Target,
    source: Option<Metadata>,
    may_replace: bool,
    force: bool,
}

impl<'a> Destination<'a> {
    /// Refuses at once to write to one of `inputs`, or to replace a file that it may not.
    pub fn new(
        path: &'a Path,
        inputs: &Inputs,
        overwrite: Overwrite,
        force: bool,
    ) -> Outcome<Self> {
        let refuse = |cause| Err(Failure::in_file(path, cause));
        let target = links::follow(path).map_err(|error| Failure::in_file(path, error))?;
        let existing = match &target {
            Target::Descriptor(file) => file.metadata().ok(),
            Target::Name(name) => fs::metadata(name).ok(),
        };
        if existing.as_ref().is_some_and(|metadata| inputs.contains(path, metadata)) {
            return refuse("the output would replace an input");
        }
        if let (Target::Name(name), Some(metadata), false) = (&target, existing, force)
            && metadata.is_file()
        {
            match overwrite {
                Overwrite::Nothing => return refuse("the file exists; --force replaces it"),
                Overwrite::AllButTraces if holds_trace(name) => {
                    return refuse("the file is a trace; --force replaces it");
                }
                _ => {}
            }
        }
        let may_replace = force || overwrite != Overwrite::Nothing;
        Ok(Self { path, target, source: None, may_replace, force })
    }

    /// Gives the output the permissions, owner and times of `input`, if that is a regular file.
    pub fn taking_after(self, input: &Path) -> Self {
        Self { source: super::input_metadata(input).ok().filter(Metadata::is_file), ..self }
    }

    /// Whether it is standard output or another descriptor that the caller has opened.
    pub fn is_descriptor(&self) -> bool {
        matches!(self.target, Target::Descriptor(_))
    }

    pub fn is_terminal(&self) -> bool {
        matches!(&self.target, Target::Descriptor(file) if file.is_terminal())
    }

    pub fn write(self, bytes: &[u8]) -> Outcome {
        self.write_with(|output| Ok(output.write_all(bytes)?))
    }

    /// Fills a temporary file and renames it, so a failure leaves an existing file as it was.
    pub fn write_with<T>(self, fill: impl FnOnce(&mut dyn Write) -> Outcome<T>) -> Outcome<T> {
        let blame = |error| Failure::in_file(self.path, error);
        let fill = |file: &File| {
            let mut inner: Box<dyn Write> = match file.is_terminal() && !self.force {
                true => Box::new(TextOnly::new(file)),
                false => Box::new(BufWriter::new(file)),
            };
            let mut output = Named { inner: &mut inner, path: self.path.into() };
            fill(&mut output).and_then(|result| Ok(output.flush().map(|()| result)?))
        };
        let name = match &self.target {
            Target::Descriptor(file) => return fill(file),
            Target::Name(name) => name,
        };
        let replaced = fs::metadata(name).ok();
        // A device or a pipe is written to, since renaming would replace it.
        if replaced.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return fill(&File::options().write(true).open(name).map_err(blame)?);
        }
        let attributes = Attributes { source: self.source, replaced };
        let file = interrupts::temporary_in(links::folder_of(name), &attributes.creation())
            .map_err(blame)?;
        let result = fill(file.as_file())?;
        attributes.apply(file.as_file());
        if attributes.replaced.is_some() {
            // Or a crash could leave neither the old content nor the new.
            file.as_file().sync_all().map_err(blame)?;
        }
        let renamed =
            if self.may_replace { file.persist(name) } else { file.persist_noclobber(name) };
        renamed.map(|_| result).map_err(|failure| blame(failure.error))
    }
}

fn holds_trace(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = File::open(path).and_then(|file| file.take(64).read_to_end(&mut start));
    read.is_ok() && Trace::is_trace(&start)
}
