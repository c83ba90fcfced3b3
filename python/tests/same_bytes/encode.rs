//! `encode MODEL VALUES CLASSES` writes a model's bytes and then the array's segment to standard
//! output. The files hold raw `i32` and `u8`. `encode.c` does the same through the C interface.

use pipecoder::array::{self, Model};
use std::io::Write;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments = Vec::from_iter(std::env::args());
    let (raw_values, classes) = (std::fs::read(&arguments[2])?, std::fs::read(&arguments[3])?);
    let values = Vec::from_iter(raw_values.as_chunks().0.iter().copied().map(i32::from_ne_bytes));
    let model = match arguments[1].as_str() {
        "gaussian" => Model::gaussian(&Vec::from_iter((1..=32).map(|i| f64::from(i * i) / 8.0)))?,
        "fitted" => Model::fit(&values, &classes)?,
        _ => Model::adaptive(),
    };
    let segment = array::encode(&values, &classes, &model)?;
    Ok(std::io::stdout().write_all(&[model.to_bytes(), segment].concat())?)
}
