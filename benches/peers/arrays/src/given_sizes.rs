//! Sizes under models that are not fitted to the data: CompressAI's tables, and Gaussians.

use crate::Outcome;
use crate::report::excess;
use crate::sample::{Sample, read_npy};
use pipecoder::array::{self, Model};
use std::f64::consts::{SQRT_2, TAU};
use std::path::Path;

/// CompressAI's tables. In each row of `cdfs`, the last of the slots is the escape.
struct Tables {
    cdfs: Vec<i32>,
    lengths: Vec<i32>,
    offsets: Vec<i32>,
}

impl Tables {
    /// `NAME.quantized_cdf.npy` and its two companions. Latents share those named `gaussian`.
    fn of(sample: &Sample, folder: &Path) -> Outcome<Option<Self>> {
        let name = if sample.name.starts_with("latents") { "gaussian" } else { &sample.name };
        let path = |table: &str| folder.join(format!("{name}.{table}.npy"));
        if !path("quantized_cdf").exists() {
            return Ok(None);
        }
        let (cdfs, lengths) = (read_npy(&path("quantized_cdf"))?, read_npy(&path("cdf_length"))?);
        Ok(Some(Self { cdfs, lengths, offsets: read_npy(&path("offset"))? }))
    }

    /// The exact size of CompressAI's string: rANS with a 64-bit state and 32-bit words, and after
    /// an escape the number of 4-bit digits and those digits.
    fn rans_bytes(&self, sample: &Sample) -> usize {
        let (mut state, mut words) = (1_u64 << 31, 2);
        let mut put = |start: i32, frequency: i32, precision: u32| {
            let (start, frequency) = (start as u64, frequency as u64);
            if state >> (63 - precision) >= frequency {
                (state, words) = (state >> 32, words + 1);
            }
            state = ((state / frequency) << precision) + state % frequency + start;
        };
        let row_length = self.cdfs.len() / self.lengths.len();
        for (&value, &class) in sample.values.iter().zip(&sample.classes).rev() {
            let class = usize::from(class);
            let (mut slot, escape) =
                (i32::from(value) - self.offsets[class], self.lengths[class] - 2);
            if !(0..escape).contains(&slot) {
                let distance = if slot < 0 { -2 * slot - 1 } else { 2 * (slot - escape) };
                let digits = (i32::BITS - distance.leading_zeros()).div_ceil(4);
                (0..digits).rev().for_each(|digit| put((distance >> (4 * digit)) & 15, 1, 4));
                put(digits as i32, 1, 4);
                slot = escape;
            }
            let cdf = &self.cdfs[class * row_length + slot as usize..];
            put(cdf[0], cdf[1] - cdf[0], 16);
        }
        4 * words
    }
}

fn checked_size(sample: &Sample, model: &Model) -> Outcome<usize> {
    let segment = array::encode(&sample.values, &sample.classes, model)?;
    let mut decoded = vec![0; sample.values.len()];
    array::decode(&segment, &mut decoded, &sample.classes, model)?;
    if decoded != sample.values {
        return Err(format!("{} did not come back", sample.name).into());
    }
    Ok(segment.len())
}

/// A million values from CompressAI's 64 Gaussians, as a converged network gives them: nine tenths
/// at the lowest scale, and the rest spread over the 40 above it. Returns their ideal size too.
fn sparse_gaussian() -> Outcome<(Sample, Model, f64)> {
    let scales =
        Vec::from_iter((0..64).map(|i| 0.11 * (256.0_f64 / 0.11).powf(f64::from(i) / 63.0)));
    let (mut random, mut values, mut classes) = (fastrand::Rng::with_seed(1), vec![], vec![]);
    let mut ideal_bits = 0.0;
    for _ in 0..1_000_000 {
        let class = if random.u8(..10) == 0 { random.u8(1..=40) } else { 0 };
        let scale = scales[usize::from(class)];
        // The Box-Muller transform.
        let normal = (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos();
        let value = (scale * normal).round();
        let share_above = |x: f64| libm::erfc(x / scale / SQRT_2) / 2.0;
        ideal_bits -= (share_above(value.abs() - 0.5) - share_above(value.abs() + 0.5)).log2();
        values.push(value as i16);
        classes.push(class);
    }
    Ok((
        Sample::new("sparse Gaussian", values, classes)?,
        Model::gaussian(&scales)?,
        ideal_bits / 8.0,
    ))
}

pub fn print(samples: &[Sample], folder: &Path) -> Outcome {
    let print_row = |sample: &Sample, bytes: usize, yardstick: &str, their_bytes: f64| {
        let excess = excess(bytes as f64 / their_bytes);
        println!(
            "| {:15} | {bytes:7} | {yardstick:10} | {their_bytes:7.0} | {excess:>7} |",
            sample.name
        );
    };
    println!("\n| Given tables    |   Bytes | Against    |   Bytes |    Size |");
    println!("| ---             |     --: | ---        |     --: |     --: |");
    for sample in samples {
        if let Some(tables) = Tables::of(sample, folder)? {
            // The library goes first, since it checks the tables and the classes.
            let model = Model::from_cdfs(&tables.cdfs, &tables.lengths, &tables.offsets)?;
            let bytes = checked_size(sample, &model)?;
            print_row(sample, bytes, "CompressAI", tables.rans_bytes(sample) as f64);
        }
    }
    let (sample, model, ideal_bytes) = sparse_gaussian()?;
    print_row(&sample, checked_size(&sample, &model)?, "ideal", ideal_bytes);
    Ok(())
}
