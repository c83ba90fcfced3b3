//! Error codes, and the barrier that keeps panics out of C.

use crate::{Error, ErrorKind, Result};
use core::ffi::{CStr, c_char, c_int};
use std::cell::RefCell;
use std::ffi::CString;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Success. Every error is negative.
pub const PIPECODER_OK: c_int = 0;
/// The input ended before the data did.
pub const PIPECODER_TRUNCATED: c_int = -1;
/// The input is not something that an encoder writes.
pub const PIPECODER_CORRUPT: c_int = -2;
/// A preset or option is not valid.
pub const PIPECODER_INVALID_SETTINGS: c_int = -3;
/// A pointer is null, or an argument is out of range.
pub const PIPECODER_INVALID_ARGUMENT: c_int = -4;
/// A size is past a limit.
pub const PIPECODER_LIMIT_EXCEEDED: c_int = -5;
/// The output buffer is too small.
pub const PIPECODER_OUTPUT_FULL: c_int = -6;
/// A worker thread failed, or the library has a fault. Free the object.
pub const PIPECODER_INTERNAL: c_int = -7;
/// A callback reported a failure.
pub const PIPECODER_IO: c_int = -8;

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

pub(super) const fn invalid(message: &'static str) -> Error {
    Error::new(ErrorKind::InvalidValue, message)
}

#[cold]
fn report(error: &Error) -> c_int {
    let message = CString::new(error.to_string().replace('\0', " ")).unwrap_or_default();
    // A thread that is ending has no place for it.
    let _ = MESSAGE.try_with(|last| last.replace(message));
    match error.kind() {
        ErrorKind::Truncated => PIPECODER_TRUNCATED,
        ErrorKind::Corrupt => PIPECODER_CORRUPT,
        ErrorKind::InvalidSettings => PIPECODER_INVALID_SETTINGS,
        ErrorKind::InvalidValue => PIPECODER_INVALID_ARGUMENT,
        ErrorKind::LimitExceeded => PIPECODER_LIMIT_EXCEEDED,
        ErrorKind::OutputFull => PIPECODER_OUTPUT_FULL,
        ErrorKind::Io => PIPECODER_IO,
        ErrorKind::Worker => PIPECODER_INTERNAL,
    }
}

const PANIC: Error = Error::new(ErrorKind::Worker, "the library panicked");

/// What `work` gives, with a panic as an error.
#[inline(always)]
pub(super) fn caught<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or(Err(PANIC))
}

/// What `work` gives, or the code of its error or panic.
#[inline(always)]
pub(super) fn value<T: From<c_int>>(work: impl FnOnce() -> Result<T>) -> T {
    let coded = || work().unwrap_or_else(|error| report(&error).into());
    catch_unwind(AssertUnwindSafe(coded)).unwrap_or_else(|_| report(&PANIC).into())
}

#[inline(always)]
pub(super) fn status(work: impl FnOnce() -> Result<()>) -> c_int {
    value(|| work().map(|()| PIPECODER_OK))
}

/// The cause of this thread's latest error, in UTF-8. It lasts until the thread's next error.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_error_message() -> *const c_char {
    MESSAGE.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// The library's version, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_version() -> *const c_char {
    let text = concat!(env!("CARGO_PKG_VERSION"), "\0").as_bytes();
    CStr::from_bytes_with_nul(text).unwrap_or_default().as_ptr()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_code() {
        assert_eq!(status(|| panic!("on purpose")), PIPECODER_INTERNAL);
        MESSAGE.with_borrow(|message| assert!(message.to_string_lossy().contains("panicked")));
    }
}
