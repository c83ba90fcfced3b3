//! The C interface. `docs/c.md` is its guide. `include/pipecoder.h` is generated from these files,
//! except `reader` and `writer`, which are the library's half of `include/pipecoder_inline.h`.
//!
//! Every function has one safety contract, which the header states: a pointer is null, or valid for
//! its type and count and not in use elsewhere, for the call or for as long as a coder keeps it.
#![allow(unsafe_code, non_camel_case_types)]

mod array_models;
mod array_types;
mod arrays;
mod decode_bins;
mod decoder;
mod encode_bins;
mod encoder;
mod input;
mod models;
mod output;
mod pointers;
mod reader;
mod recorder;
mod status;
mod writer;
