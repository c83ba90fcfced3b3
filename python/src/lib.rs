//! `pipecoder._native`: the library's calls on NumPy arrays.
//!
//! The Python half, in `package/`, is the public interface. It brings arrays into
//! a form that this half can borrow as slices: C order, aligned, and in the machine's byte order.
//! `package/pipecoder/_native.pyi` declares what is here.

mod arguments;
mod arrays;
mod bins;
mod classes;
mod errors;
mod model;
mod slices;

#[pyo3::pymodule(name = "_native")]
mod native {
    #[pymodule_export]
    use crate::{
        arguments::{takes_classes, takes_values_and_classes},
        arrays::{Decoder, Encoder, decode, encode},
        bins::{BinDecoder, BinEncoder},
        classes::{ScaleTable, crc32, crc32_of_classes},
        errors::{CorruptError, TruncatedError},
        model::Model,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
