//! Seeded arrays, and what they should cost.

use fastrand::Rng;
use pipecoder::array::Model;
use std::collections::HashMap;

/// By the polar method, since glibc's cosine for PowerPC does not run under qemu 7.
pub fn gaussian(rng: &mut Rng, scale: f64) -> i32 {
    loop {
        let [x, y] = [(); 2].map(|()| 2.0 * rng.f64() - 1.0);
        let square = x * x + y * y;
        if 0.0 < square && square < 1.0 {
            return (scale * x * (-2.0 * square.ln() / square).sqrt()).round() as i32;
        }
    }
}

pub fn exponential(rng: &mut Rng, scale: f64) -> f64 {
    -scale * (1.0 - rng.f64()).ln()
}

pub fn laplace(rng: &mut Rng, scale: f64) -> i32 {
    exponential(rng, scale).round() as i32 * if rng.bool() { 1 } else { -1 }
}

/// CompressAI's 64 scales.
pub fn scale_table() -> Vec<f64> {
    (0..64).map(|class| 0.11 * (256.0 / 0.11_f64).powf(f64::from(class) / 63.0)).collect()
}

/// `count` values in random classes below `class_count`.
pub fn draw(
    seed: u64,
    count: usize,
    class_count: u16,
    mut value: impl FnMut(&mut Rng, u16) -> i32,
) -> (Vec<i32>, Vec<u16>) {
    let mut rng = Rng::with_seed(seed);
    let classes = Vec::from_iter((0..count).map(|_| rng.u16(..class_count)));
    (classes.iter().map(|&class| value(&mut rng, class)).collect(), classes)
}

/// Eight classes, from nearly all zeros to values that need extra bits.
pub fn mixed(seed: u64, count: usize) -> (Vec<i32>, Vec<u16>) {
    draw(seed, count, 8, |rng, class| laplace(rng, MIXED_SCALES[usize::from(class)]))
}

pub const MIXED_SCALES: [f64; 8] = [0.06, 0.1, 0.2, 0.5, 1.0, 3.0, 12.0, 60.0];

/// A model of each kind for eight classes. Only the fitted one has seen the values.
pub fn models<V: pipecoder::array::Value>(values: &[V], classes: &[u16]) -> Vec<Model> {
    let far_apart = [0, 5, -300, 70_000, i32::MIN, i32::MAX - 2, 127, -129];
    vec![
        Model::laplace(&MIXED_SCALES).unwrap(),
        Model::gaussian(&[0.0, 0.11, 1e3, 1e12, 0.3, 2.0, 40.0, 1e-30]).unwrap(),
        Model::from_frequencies(&far_apart.map(|first| (first, &[1, 9000, 0][..]))).unwrap(),
        Model::from_frequencies(&[(1000, &[3, 4, 1][..]); 8]).unwrap(),
        Model::fit(values, classes).unwrap(),
        Model::adaptive(),
    ]
}

/// The empirical entropy of the values given their classes, in bytes.
pub fn entropy(values: &[i32], classes: &[u16]) -> f64 {
    let (mut pairs, mut totals) = (HashMap::<_, f64>::new(), vec![0.0; 1 << 16]);
    for (&value, &class) in values.iter().zip(classes) {
        *pairs.entry((class, value)).or_default() += 1.0;
        totals[usize::from(class)] += 1.0;
    }
    let bits = |(&(class, _), count): (&(u16, i32), &f64)| {
        count * (totals[usize::from(class)] / count).log2()
    };
    pairs.iter().map(bits).sum::<f64>() / 8.0
}

/// By how many percent `size` is above `ideal`.
pub fn percent_over(size: usize, ideal: f64) -> f64 {
    100.0 * (size as f64 / ideal - 1.0)
}
