//! The C interface. `include/pipecoder.h` is generated from these files, and `docs/embedding.md` is
//! its guide.
//!
//! Every function has one safety contract, which the header states: a pointer is null, or valid for
//! its type and count and not in use elsewhere, for the call or for as long as a coder keeps it.
#![allow(unsafe_code, non_camel_case_types)]

mod buffers;
mod decoder;
mod encoder;
mod models;
mod pointers;
mod status;
