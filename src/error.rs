//! The one error type of the library.
//!
//! A call for a bin returns no `Result`, which would cost a branch for each. Encoders and decoders
//! keep their first error and report it at `finish`, as often as asked, so an error is cheap to
//! clone.

use alloc::{string::String, sync::Arc};
use core::fmt;

/// The result of a call that can fail.
pub type Result<T, E = Error> = core::result::Result<T, E>;

/// The cause of an [`Error`], for programs to act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input ended before the data did.
    Truncated,
    /// The input is not something that an encoder writes.
    Corrupt,
    /// A code, preset or option is not valid.
    InvalidSettings,
    /// A value is outside what the chosen code can carry.
    InvalidValue,
    /// A size is past one of the [`limits`](crate::limits).
    LimitExceeded,
    /// A fixed-size output has no room left.
    OutputFull,
    /// A reader or writer failed.
    Io,
    /// A worker thread could not start, or panicked.
    Worker,
}

impl ErrorKind {
    fn label(self) -> &'static str {
        match self {
            Self::Truncated => "truncated input",
            Self::Corrupt => "corrupt input",
            Self::InvalidSettings => "invalid settings",
            Self::InvalidValue => "invalid value",
            Self::LimitExceeded => "limit exceeded",
            Self::OutputFull => "output full",
            Self::Io => "I/O error",
            Self::Worker => "worker failed",
        }
    }
}

/// A failure: an [`ErrorKind`] and a message that names the cause.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    detail: Detail,
}

// Shared pointers keep the error cheap to clone, which a sticky error needs.
#[derive(Clone, Debug)]
enum Detail {
    Fixed(&'static str),
    Formatted(Arc<str>),
    #[cfg(feature = "std")]
    Io(Arc<std::io::Error>),
}

impl Error {
    /// An error with a fixed message. It does not allocate.
    pub const fn new(kind: ErrorKind, message: &'static str) -> Self {
        Self { kind, detail: Detail::Fixed(message) }
    }

    /// An error with a message put together at run time.
    pub fn formatted(kind: ErrorKind, message: String) -> Self {
        Self { kind, detail: Detail::Formatted(message.into()) }
    }

    /// The cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

/// Builds an [`Error`] from a kind and a format string.
macro_rules! error {
    ($kind:ident, $($message:tt)+) => {
        $crate::Error::formatted($crate::ErrorKind::$kind, alloc::format!($($message)+))
    };
}
pub(crate) use error;

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let detail: &dyn fmt::Display = match &self.detail {
            Detail::Fixed(message) => message,
            Detail::Formatted(message) => message,
            #[cfg(feature = "std")]
            Detail::Io(source) => source,
        };
        write!(f, "{}: {detail}", self.kind.label())
    }
}

impl core::error::Error for Error {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        match &self.detail {
            #[cfg(feature = "std")]
            Detail::Io(source) => Some(&**source),
            _ => None,
        }
    }
}

#[cfg(feature = "std")]
impl From<std::io::Error> for Error {
    fn from(source: std::io::Error) -> Self {
        Self { kind: ErrorKind::Io, detail: Detail::Io(Arc::new(source)) }
    }
}
