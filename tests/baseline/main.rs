//! The multiplication-free arithmetic coder and the enumerative coder.
#![cfg(feature = "std")]

mod arithmetic;
mod binary;
#[cfg(feature = "std")]
mod enumerative;
mod plain;

#[track_caller]
fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not {expected}");
}

#[track_caller]
fn failure<T>(result: pipecoder::Result<T>) -> pipecoder::ErrorKind {
    result.err().expect("the call must fail").kind()
}

fn random_bytes(rng: &mut fastrand::Rng, count: usize) -> Vec<u8> {
    (0..count).map(|_| rng.u8(..)).collect()
}

/// An index drawn in proportion to `weights`.
fn draw(rng: &mut fastrand::Rng, weights: &[u32]) -> u8 {
    let mut rest = rng.i64(0..weights.iter().copied().map(i64::from).sum());
    let is_drawn = |&weight: &u32| {
        rest -= i64::from(weight);
        rest < 0
    };
    weights.iter().position(is_drawn).unwrap() as u8
}
