//! A PIPE entropy coder: CABAC's contexts and size, at higher speed.
#![cfg_attr(not(any(feature = "std", test)), no_std)]

extern crate alloc;

pub mod baseline;
pub mod binarize;
mod bits;
#[cfg(feature = "capi")]
mod capi;
pub mod cost;
#[cfg(feature = "design")]
pub mod design;
mod engine;
mod error;
pub mod io;
pub mod limits;
pub mod mcoder;
mod model;
mod mux;
pub mod pipe;
pub mod scaling;
mod simd;
#[cfg(feature = "threads")]
pub mod slices;
pub mod trace;
pub mod v2v;
mod varint;

pub use engine::{BinDecoder, BinEncoder, Engine};
pub use error::{Error, ErrorKind, Result};
pub use model::{Context, Probability};
