//! The single-probability search, P coder design and the trained presets.
#![cfg(all(feature = "design", feature = "json"))]

mod codes;
mod p_coders;
mod search;
mod shipped;

use std::path::PathBuf;

/// A file or folder of the data set that the ignored tests need.
fn data(path: &str) -> PathBuf {
    let folder = std::env::var_os("PIPECODER_DATA");
    PathBuf::from(folder.expect("set PIPECODER_DATA to the folder with traces/ and oracle/"))
        .join(path)
}
