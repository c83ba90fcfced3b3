//! The library's errors as Python exceptions.

use pipecoder::{Error, ErrorKind};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::{PyErr, create_exception};

create_exception!(
    pipecoder,
    CorruptError,
    PyValueError,
    "The bytes are not what an encoder writes with these classes and this model."
);
create_exception!(pipecoder, TruncatedError, CorruptError, "The bytes end before the data does.");

pub fn to_exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::Truncated => TruncatedError::new_err(message),
        ErrorKind::Corrupt => CorruptError::new_err(message),
        ErrorKind::Worker => PyRuntimeError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

pub fn invalid_value(message: String) -> Error {
    Error::formatted(ErrorKind::InvalidValue, message)
}
