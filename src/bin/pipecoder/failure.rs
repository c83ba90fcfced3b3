//! Why a command stopped, and the exit status that says so.

use pipecoder::ErrorKind;
use std::fmt::Display;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub struct Failure {
    status: u8,
    message: String,
}

impl Failure {
    /// Bad data or failed I/O: status 1.
    pub fn data(message: impl Display) -> Self {
        Self { status: 1, message: message.to_string() }
    }

    /// A bad command line: status 2.
    pub fn usage(message: impl Display) -> Self {
        Self { status: 2, message: message.to_string() }
    }

    /// Something wrong with a file or its content: status 1.
    pub fn in_file(path: &Path, cause: impl Display) -> Self {
        Self::data(format_args!("{}: {cause}", path.display()))
    }

    pub fn report(self) -> ExitCode {
        // With standard error gone too, the status is all that can be said.
        let _ = writeln!(std::io::stderr(), "pipecoder: {}", self.message);
        ExitCode::from(self.status)
    }
}

impl From<pipecoder::Error> for Failure {
    fn from(error: pipecoder::Error) -> Self {
        match error.kind() {
            ErrorKind::InvalidSettings => Self::usage(error),
            _ => Self::data(error),
        }
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        pipecoder::Error::from(error).into()
    }
}
