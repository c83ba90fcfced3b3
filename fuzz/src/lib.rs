//! What the fuzz targets share. The tests' plain twins and the command's modules belong to no
//! library, so they are compiled here, once for all targets.
#![allow(dead_code, unused_imports, reason = "the targets need only a part")]
#![allow(
    clippy::new_without_default,
    clippy::should_implement_trait,
    reason = "these modules are private where they come from"
)]

pub mod calls;
pub mod engine;

#[path = "../../src/bin/pipecoder"]
mod command {
    pub mod arrays;
    pub mod container;
    pub mod limits;
    pub mod model;
    pub mod pictures;
}

#[path = "../../tests"]
mod tests {
    pub mod common {
        pub mod array_decoder;
        pub mod frames;
        pub mod integers;
        pub mod script;
        pub mod settings;
        pub mod stranger;
        pub mod twin;
    }

    pub mod mcoder {
        pub mod twin;
    }
}

pub use command::*;
pub use tests::{common::*, mcoder};
