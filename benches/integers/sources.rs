//! The values to code.

use pipecoder::binarize::zigzag;
use std::collections::HashMap;

/// A million values, so that criterion's milliseconds read as nanoseconds a value.
pub const COUNT: usize = 1_000_000;

pub fn geometric(ratio: f64) -> Vec<u64> {
    drawn(|uniform| uniform.ln() / ratio.ln())
}

fn drawn(from_uniform: impl Fn(f64) -> f64) -> Vec<u64> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..COUNT).map(|_| from_uniform(1.0 - rng.f64()) as u64).collect()
}

/// The errors of the mean of the left and upper neighbour, on an 8-bit grey PNG.
fn residuals(path: std::ffi::OsString) -> Vec<u64> {
    let file = std::fs::File::open(path).expect("PIPECODER_IMAGE names a file");
    let mut reader = png::Decoder::new(std::io::BufReader::new(file)).read_info().unwrap();
    assert_eq!(reader.output_color_type(), (png::ColorType::Grayscale, png::BitDepth::Eight));
    let mut samples = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut samples).unwrap().line_size;
    let at = |place: usize| i64::from(samples[place]);
    (width..samples.len())
        .map(|place| zigzag(at(place) - (at(place - 1) + at(place - width)) / 2))
        .collect()
}

pub fn all() -> Vec<(&'static str, Vec<u64>)> {
    let mut sources = vec![
        ("Geometric", geometric(0.9)),
        ("Heavy tail", drawn(|uniform| (2.0 / uniform - 2.0).min(60_000.0))),
        (
            "Sparse",
            drawn(|uniform| if uniform > 0.02 { 0.0 } else { 1.0 - (50.0 * uniform).log2() }),
        ),
    ];
    sources.extend(std::env::var_os("PIPECODER_IMAGE").map(|path| ("Image", residuals(path))));
    sources
}

/// The entropy of the values' histogram.
pub fn entropy(values: &[u64]) -> f64 {
    let mut shares = HashMap::new();
    values
        .iter()
        .for_each(|value| *shares.entry(value).or_insert(0.0) += 1.0 / values.len() as f64);
    shares.values().map(|share: &f64| -share * share.log2()).sum()
}
