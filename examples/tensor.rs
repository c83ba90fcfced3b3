//! Codes a tensor of quantised latents whose distributions are known, as in a learned codec.
//!
//! Each element has a two-sided geometric distribution with a ratio of its own. Round k is one
//! batch that tells, for each element that got so far, whether its magnitude is above k. So the
//! decoder knows all of a batch's probabilities before it starts on it.

use pipecoder::pipe::{Decoder, Encoder, Preset};
use pipecoder::{BinDecoder, BinEncoder, Probability, Result};
use std::time::Instant;

/// The probability that a magnitude of at least `round` is above it. Ratios are in units of 2^-16.
fn probability(ratio: u16, round: i16) -> Probability {
    match round {
        0 => Probability::from_ratio(2 * u64::from(ratio), 65536 + u64::from(ratio)),
        _ => Probability::new(ratio),
    }
}

/// Runs the rounds, with `code` to write or read each batch, and returns the values that its bins
/// spell. Round −1, which comes last, holds the signs.
fn run_rounds(
    ratios: &[u16],
    mut code: impl FnMut(i16, &[usize], &[Probability]) -> Vec<bool>,
) -> Vec<i16> {
    let (mut values, mut active) = (vec![0; ratios.len()], Vec::from_iter(0..ratios.len()));
    for round in 0..i16::MAX {
        if active.is_empty() {
            break;
        }
        let odds: Vec<_> = active.iter().map(|&index| probability(ratios[index], round)).collect();
        let mut goes_on = code(round, &active, &odds).into_iter();
        active.retain(|_| goes_on.next() == Some(true));
        active.iter().for_each(|&index| values[index] += 1);
    }
    let signed: Vec<_> = (0..values.len()).filter(|&index| values[index] != 0).collect();
    for (&index, is_negative) in
        signed.iter().zip(code(-1, &signed, &vec![Probability::HALF; signed.len()]))
    {
        values[index] *= if is_negative { -1 } else { 1 };
    }
    values
}

fn main() -> Result<()> {
    // In a real codec, a network's side information gives the ratios.
    let mut rng = fastrand::Rng::with_seed(1);
    let ratios: Vec<u16> =
        (0..192 * 64 * 64).map(|_| (rng.u16(4000..48_000)) >> rng.u8(..7)).collect();
    let mut ideal_bits = 0.0;
    let tensor = run_rounds(&ratios, |_, _, odds| {
        let draw = |odds: &Probability| {
            let (bin, p) = (rng.u16(..) < odds.get(), f64::from(odds.get()) / 65536.0);
            ideal_bits -= if bin { p } else { 1.0 - p }.log2();
            bin
        };
        odds.iter().map(draw).collect()
    });

    let preset = Preset::wide();
    let (mut encoder, start) = (Encoder::new(Vec::new(), &preset), Instant::now());
    run_rounds(&ratios, |round, indices, odds| {
        let bin = |value: i16| if round < 0 { value < 0 } else { value.abs() > round };
        let bins: Vec<_> = indices.iter().map(|&index| bin(tensor[index])).collect();
        encoder.encode_batch(odds, &bins);
        bins
    });
    let (size, encoding) = (encoder.finish()?, start.elapsed());

    let (mut decoder, start) = (Decoder::new(&encoder.output()[..], &preset), Instant::now());
    let decoded = run_rounds(&ratios, |_, _, odds| {
        let mut bins = vec![false; odds.len()];
        decoder.decode_batch(odds, &mut bins);
        bins
    });
    decoder.finish()?;
    let (over, decoding) = (100.0 * (8.0 * size as f64 / ideal_bits - 1.0), start.elapsed());
    assert!(decoded == tensor);
    println!("{} elements in {size} bytes, {over:+.2}% over the ideal", tensor.len());
    println!("encoded in {encoding:.1?}, decoded in {decoding:.1?}");
    Ok(())
}
