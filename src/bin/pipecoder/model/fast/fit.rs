//! Choosing a stripe's weights, by least squares on a sample of its pixels. Only the encoder does
//! this. It is all in integers, so that every CPU writes the same file.

use super::Shape;
use super::guess::{
    Guesser, INPUTS, NEIGHBOURS, Source, WEIGHT_BITS, Weights, median_edge, sources,
};
use super::kernel::vectorised;
use super::word::{Long, Word};
use std::array::from_fn;

/// The pixels looked at. Ten times as many would save under 0.1%.
const PROBES: usize = 1024;
/// A probe's inputs are scaled to at most this, so that the sum of all products fits an `i32`.
const SCALE: i32 = 1 << 10;
/// Added to each input's sum of squares. It keeps the weights of useless inputs at 0.
const RIDGE: i128 = 1 << 12;

/// For each input and then for the error, a value from every probe.
type Columns = [[i16; PROBES]; INPUTS + 1];

/// A channel at a probed pixel: its neighbours, and last the pixel itself.
type Probe = [Long; NEIGHBOURS + 1];

/// The weights of each plane.
pub fn fit(shape: &Shape, stripe: &[u8]) -> Vec<Weights> {
    let (probes, channels) = (probes(shape, stripe), usize::from(shape.channels));
    let mut guide_errors = vec![[Long::of(0); 2]; probes.len() / channels];
    let fit_plane = |(plane, Source { channel, guides }): (usize, Source)| {
        // For each probe the plane's neighbours, the sample, and the green that the plane lacks.
        let views = probes.chunks_exact(channels).map(|pixel| {
            let green = if guides > 0 { pixel[1] } else { [Long::of(0); _] };
            let near: [Long; NEIGHBOURS] = from_fn(|at| pixel[channel][at] - green[at]);
            (near, pixel[channel][NEIGHBOURS], green[NEIGHBOURS])
        });
        let mut columns: Columns = [[0; _]; _];
        for (index, ((near, sample, green), errors)) in views.clone().zip(&guide_errors).enumerate()
        {
            let median = median_edge(near);
            let row: [i32; INPUTS + 1] = from_fn(|at| match at {
                ..NEIGHBOURS => (near[at] - median).get(),
                NEIGHBOURS..INPUTS if guides > 0 => errors[at - NEIGHBOURS].get(),
                NEIGHBOURS..INPUTS => 0,
                _ => (sample - green - median).get(),
            });
            // An error costs bits by its size against those around it. Without this scaling,
            // a few edges would decide the weights.
            let factor = (SCALE << 20) / row.iter().fold(8, |sum, value| sum + value.abs());
            for (column, value) in columns.iter_mut().zip(row) {
                column[index] = ((value * factor + (1 << 19)) >> 20) as i16;
            }
        }
        // Squares do not show what an exact guess is worth. Where the median alone is mostly exact, as
        // in an enlarged picture, any weights would spoil that. So the errors' lengths have the last word.
        let bits = |weights| -> u32 {
            let guesser = Guesser::new(weights, shape.depth);
            let probes = views.clone().zip(&guide_errors);
            let errors = probes.map(|((near, sample, green), errors)| {
                (sample - guesser.guess(near, *errors, green).sample).get()
            });
            errors.map(|error| (2 * error.unsigned_abs() + 1).ilog2()).sum()
        };
        let (fitted, none) = (solve(products(&columns)), [0; INPUTS]);
        let weights = if 8 * bits(none) < 7 * bits(fitted) { none } else { fitted };
        if plane < 2 && channels > 2 {
            let guesser = Guesser::new(weights, shape.depth);
            for ((near, sample, green), errors) in views.zip(&mut guide_errors) {
                errors[plane] = sample - guesser.guess(near, *errors, green).sample;
            }
        }
        weights
    };
    sources(shape.channels).enumerate().map(fit_plane).collect()
}

/// The channels of one pixel from each of [`PROBES`] equal parts of the stripe, off the seam.
fn probes(&Shape { grid, channels, depth }: &Shape, stripe: &[u8]) -> Vec<Probe> {
    let (count, channels) = (PROBES.min(grid.pixels), usize::from(channels));
    let (part, mut probes) = (grid.pixels / count, Vec::with_capacity(count * channels));
    for index in 0..count {
        // Multiples of the golden ratio keep the probes out of step with any pattern.
        let jitter = u64::from((index as u32).wrapping_mul(0x9E37_79B9));
        let pixel = index * part + ((part as u64 * jitter) >> 32) as usize;
        let (lane, line) = (pixel / grid.lines, pixel % grid.lines);
        let mut pixels = [pixel; NEIGHBOURS + 1];
        if line == 0 {
            continue;
        }
        for (pixel, lag) in pixels.iter_mut().zip(grid.lags(line)) {
            *pixel = lane.saturating_sub(lag.lanes) * grid.lines + line - lag.lines;
        }
        for channel in 0..channels {
            let mut probe = Probe::default();
            for (sample, pixel) in probe.iter_mut().zip(pixels) {
                let at = pixel * channels + channel;
                *sample = match depth {
                    16 => Long::of_bytes(stripe[2 * at], stripe[2 * at + 1]),
                    _ => Long::of(stripe[at].into()),
                };
            }
            probes.push(probe);
        }
    }
    probes
}

/// The normal equations, with their right side as the last column. Only the upper triangle is set.
fn products(columns: &Columns) -> [[i128; INPUTS + 1]; INPUTS] {
    let mut equations = [[0; INPUTS + 1]; INPUTS];
    vectorised(
        #[inline(always)]
        || {
            for (row, equation) in equations.iter_mut().enumerate() {
                for column in row..=INPUTS {
                    let pairs = columns[row].iter().zip(&columns[column]);
                    equation[column] =
                        pairs.fold(0, |sum, (&a, &b)| sum + i32::from(a) * i32::from(b)).into();
                }
                equation[row] += RIDGE;
            }
        },
    );
    equations
}

/// Gaussian elimination. Each weight is rounded as soon as it is found, so that those found after
/// it make up for the rounding.
fn solve(mut equations: [[i128; INPUTS + 1]; INPUTS]) -> Weights {
    // The matrix is positive definite, so no pivot is below the ridge and no entry grows, but for
    // the divisions' rounding, which is far smaller than the ridge.
    for pivot in 0..INPUTS {
        let known = equations[pivot];
        for row in pivot + 1..INPUTS {
            for column in row..=INPUTS {
                equations[row][column] -= known[row] * known[column] / known[pivot].max(1);
            }
        }
    }
    let mut weights: Weights = [0; INPUTS];
    for (row, equation) in equations.iter().enumerate().rev() {
        let explained: i128 =
            (row + 1..INPUTS).map(|at| equation[at] * i128::from(weights[at])).sum();
        let (rest, pivot) = ((equation[INPUTS] << WEIGHT_BITS) - explained, equation[row].max(1));
        weights[row] =
            (rest + pivot / 2).div_euclid(pivot).clamp(i8::MIN.into(), i8::MAX.into()) as i8;
    }
    weights
}
