//! A PIPE entropy coder: about the size of CABAC or rANS, at higher speed.
//!
//! For whole arrays of integers, start at [`array`](mod@array).
//!
//! For bins with contexts, as in CABAC, write a codec once against [`BinEncoder`] and
//! [`BinDecoder`], with [`Context`]s of its own. It then runs on [`pipe`], on CABAC's [`mcoder`],
//! on the [`cost`] counter and on the [`trace`] recorder. [`binarize`] turns integers into bins,
//! and [`io`] lists where bytes can go.
//!
//! | Feature | Adds |
//! |---|---|
//! | none | arrays, the engines, codes, costs and traces, on `no_std` with `alloc` |
//! | `std` | `std::io` streams, cached presets and rates in floating point |
//! | `bytes` | the `bytes` crate's buffers |
//! | `threads` | worker threads, large arrays on all cores, and `slices` |
//! | `json` | preset files |
//! | `design` | `design`: the search for codes, and the training of presets |
//! | `capi` | the C interface |
//! | `cli`, the default | the `pipecoder` command, and all of the above but `capi` |
#![cfg_attr(not(any(feature = "std", test)), no_std)]

extern crate alloc;

pub mod array;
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

/// Runs the manual's Rust code as doctests.
#[cfg(all(doctest, feature = "cli"))]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/arrays.md")]
#[doc = include_str!("../docs/embedding.md")]
#[doc = include_str!("../docs/array-codecs.md")]
#[doc = include_str!("../docs/code-design.md")]
#[doc = include_str!("../docs/integer-codes.md")]
struct Manual;
