//! Reading inputs and writing results.

mod attributes;
mod destination;
mod inputs;
pub mod interrupts;
mod links;
mod terminal;

pub use destination::{Destination, Overwrite};
pub use inputs::Inputs;

use crate::failure::{Failure, Outcome};
use std::fs::{self, File, Metadata};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Opens a file, or standard input for `-`. Its errors name it.
pub fn open(path: &Path) -> Outcome<impl Read + Send + use<>> {
    let inner: Box<dyn Read + Send> = match is_standard(path) {
        true => Box::new(io::stdin()),
        false => Box::new(File::open(path).map_err(|error| Failure::in_file(path, error))?),
    };
    Ok(Named { inner, path: path.into() })
}

/// Reads a whole file, unless it has more than `limit` bytes.
pub fn read(path: &Path, limit: usize) -> Outcome<Vec<u8>> {
    let too_long = || Failure::in_file(path, format_args!("the file has more than {limit} bytes"));
    if length(path).is_some_and(|length| length > limit as u64) {
        return Err(too_long());
    }
    let mut bytes = Vec::new();
    open(path)?.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limit { Err(too_long()) } else { Ok(bytes) }
}

/// The length of a regular file.
pub fn length(path: &Path) -> Option<u64> {
    let metadata = fs::metadata(path).ok().filter(|data| data.is_file() && !is_standard(path));
    metadata.map(|metadata| metadata.len())
}

/// What the system knows of an input, or of whatever is behind standard input for `-`.
fn input_metadata(path: &Path) -> io::Result<Metadata> {
    if is_standard(path) { as_file(io::stdin())?.metadata() } else { fs::metadata(path) }
}

/// A second handle on a standard stream, which shares its position and has no line buffer.
#[cfg(unix)]
fn as_file(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
fn as_file(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// A reader or writer whose errors name its file.
struct Named<T> {
    inner: T,
    path: PathBuf,
}

impl<T> Named<T> {
    fn blame(&self, error: io::Error) -> io::Error {
        io::Error::new(error.kind(), format!("{}: {error}", self.path.display()))
    }
}

impl<T: Read> Read for Named<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.inner.read(buffer).map_err(|error| self.blame(error))
    }
}

impl<T: Write> Write for Named<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner.write(bytes).map_err(|error| self.blame(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush().map_err(|error| self.blame(error))
    }
}

/// Prints a line of results. Unlike `println!`, it does not panic on a closed pipe.
pub fn print(text: impl std::fmt::Display) -> Outcome {
    Ok(writeln!(io::stdout(), "{text}")?)
}

/// Prints a line that is no result, and that the command can do without.
pub fn remark(text: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{text}");
}
