//! The integer codes and their designers.
#![cfg(feature = "design")]

mod published;
mod round_trips;
mod words;

use pipecoder::binarize::BitWriter;
use pipecoder::{BinEncoder, Result};

/// What `write` puts on a bit writer, as digits.
fn digits(write: impl FnOnce(&mut BitWriter) -> Result<()>) -> String {
    let mut writer = BitWriter::new(Vec::new());
    write(&mut writer).unwrap();
    let count = writer.bits() as usize;
    writer.finish().unwrap();
    let all: String = writer.into_inner().iter().map(|byte| format!("{byte:08b}")).collect();
    all[..count].into()
}
