//! Reading inputs and writing results.

use crate::failure::{Failure, Outcome};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once, PoisonError};
use tempfile::NamedTempFile;

/// The temporary file that an interrupt must remove.
static UNFINISHED: Mutex<Option<PathBuf>> = Mutex::new(None);

fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Opens a file, or standard input for `-`. Its errors name it.
pub fn open(path: &Path) -> Outcome<impl Read + use<>> {
    let inner: Box<dyn Read> = match is_standard(path) {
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

/// A place for a result: a file, or standard output for `-`.
pub struct Destination<'a> {
    path: &'a Path,
    may_replace: bool,
}

impl<'a> Destination<'a> {
    /// Refuses at once to replace one of `inputs`, or any file unless `may_replace` is set.
    pub fn new(path: &'a Path, inputs: &[&Path], may_replace: bool) -> Outcome<Self> {
        let real = |path: &Path| fs::canonicalize(path).ok().filter(|_| length(path).is_some());
        if real(path).is_some() && inputs.iter().any(|input| real(input) == real(path)) {
            return Err(Failure::in_file(path, "the output would replace an input"));
        }
        if real(path).is_some() && !may_replace {
            return Err(Failure::in_file(path, "the file exists; --force replaces it"));
        }
        Ok(Self { path, may_replace })
    }

    pub fn write(self, bytes: &[u8]) -> Outcome {
        self.write_with(|output| Ok(output.write_all(bytes)?))
    }

    /// Fills a temporary file and renames it, so a failure leaves an existing file as it was.
    pub fn write_with(self, fill: impl FnOnce(&mut dyn Write) -> Outcome) -> Outcome {
        let blame = |error| Failure::in_file(self.path, error);
        let fill = |inner: &mut dyn Write| {
            let mut output = io::BufWriter::new(Named { inner, path: self.path.into() });
            fill(&mut output).and_then(|()| Ok(output.flush()?))
        };
        if is_standard(self.path) {
            return fill(&mut io::stdout().lock());
        }
        // A link is followed, and a device or pipe is written to: renaming would replace them.
        let target = fs::canonicalize(self.path).unwrap_or_else(|_| self.path.into());
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return fill(&mut File::options().write(true).open(&target).map_err(blame)?);
        }
        let mut file = temporary_beside(&target).map_err(blame)?;
        fill(file.as_file_mut())?;
        if let Some(metadata) = existing {
            file.as_file().set_permissions(metadata.permissions()).map_err(blame)?;
            file.as_file().sync_all().map_err(blame)?;
        }
        let renamed =
            if self.may_replace { file.persist(target) } else { file.persist_noclobber(target) };
        renamed.map(drop).map_err(|failure| blame(failure.error))
    }
}

fn temporary_beside(target: &Path) -> io::Result<NamedTempFile> {
    static HANDLER: Once = Once::new();
    let unfinished = || UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    HANDLER.call_once(|| {
        // Without the handler, an interrupt only leaves the temporary file behind.
        let _ = ctrlc::set_handler(move || {
            let path = unfinished();
            path.iter().for_each(|path| drop(fs::remove_file(path)));
            std::process::exit(130);
        });
    });
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
    let mut noted = unfinished();
    // Unlike a usual temporary file, it gets the permissions of any new file.
    let create = |path: &Path| File::create_new(path);
    let file = tempfile::Builder::new()
        .prefix(".pipecoder")
        .make_in(folder.unwrap_or(".".as_ref()), create)?;
    *noted = Some(file.path().into());
    Ok(file)
}

/// Prints a line of results. Unlike `println!`, it does not panic on a closed pipe.
pub fn print(text: impl std::fmt::Display) -> Outcome {
    Ok(writeln!(io::stdout(), "{text}")?)
}
