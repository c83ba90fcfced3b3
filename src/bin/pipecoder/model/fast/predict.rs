//! The prediction pass, line by line: from samples to residuals, or back.

use super::Shape;
use super::grid::{GROUP, Grid, MARGIN};
use super::guess::{Guesser, NEIGHBOURS, Source, Weights, sources};
use super::kernel::vectorised;
use super::residuals::Residuals;
use super::window::{Window, windows};
use super::word::Word;
use std::mem::take;
use std::ops::Range;

#[derive(Default)]
pub struct Predictor<W> {
    window: Window,
    planes: [Plane<W>; 4],
}

impl<W: Word> Predictor<W> {
    pub fn encode(
        &mut self,
        shape: &Shape,
        weights: &[Weights],
        stripe: &[u8],
        residuals: &mut Residuals<W>,
    ) {
        self.start(shape);
        for lines in windows(&shape.grid) {
            self.window.read(stripe, lines.clone());
            self.code_lines::<true>(shape, weights, lines, residuals);
        }
    }

    pub fn decode(
        &mut self,
        shape: &Shape,
        weights: &[Weights],
        residuals: &mut Residuals<W>,
        stripe: &mut [u8],
    ) {
        self.start(shape);
        for lines in windows(&shape.grid) {
            self.code_lines::<false>(shape, weights, lines.clone(), residuals);
            self.window.write(stripe, lines);
        }
    }

    fn start(&mut self, Shape { grid, channels, .. }: &Shape) {
        self.window.start(grid, usize::from(*channels) * W::SAMPLE_BYTES);
        for plane in &mut self.planes[..usize::from(*channels)] {
            plane.history.resize((grid.longest_lag() + 1).next_power_of_two(), Vec::new());
            for line in plane.history.iter_mut().chain([&mut plane.errors]) {
                line.resize(MARGIN + grid.padded_lanes(), W::default());
            }
        }
    }

    fn code_lines<const ENCODES: bool>(
        &mut self,
        shape: &Shape,
        weights: &[Weights],
        lines: Range<usize>,
        residuals: &mut Residuals<W>,
    ) {
        let planes = sources(shape.channels)
            .zip(weights)
            .map(|(source, &weights)| (source, Guesser::new(weights, shape.depth)));
        let planes = Vec::from_iter(planes);
        vectorised(
            #[inline(always)]
            || {
                for number in lines {
                    for (index, (Source { channel, guides }, guesser)) in planes.iter().enumerate()
                    {
                        let (earlier, later) = self.planes.split_at_mut(index);
                        let line = Line {
                            number,
                            grid: &shape.grid,
                            guesser,
                            earlier,
                            samples: self.window.vectors(
                                number,
                                channel * W::SAMPLE_BYTES,
                                W::SAMPLE_BYTES,
                            ),
                            residuals: residuals.padded_line_mut(index, number),
                        };
                        match (guides, number) {
                            (0, 0) => later[0].code::<ENCODES, 0, true>(line),
                            (_, 0) => later[0].code::<ENCODES, 1, true>(line),
                            (0, _) => later[0].code::<ENCODES, 0, false>(line),
                            (1, _) => later[0].code::<ENCODES, 1, false>(line),
                            (_, _) => later[0].code::<ENCODES, 2, false>(line),
                        }
                    }
                }
            },
        )
    }
}

/// One channel of one line. An encoder fills `residuals`, and a decoder `samples`.
struct Line<'a, W: Word> {
    number: usize,
    grid: &'a Grid,
    guesser: &'a Guesser<W>,
    /// The planes that have coded this line already.
    earlier: &'a [Plane<W>],
    /// A byte for each lane. Those of deep samples are the high bytes, and the low ones follow.
    samples: &'a mut [u8],
    residuals: &'a mut [W::Residual],
}

#[derive(Default)]
struct Plane<W> {
    /// A ring of the latest lines' values, each behind a margin. Its length is a power of two.
    history: Vec<Vec<W>>,
    /// The latest line's samples less their guesses.
    errors: Vec<W>,
}

impl<W: Word> Plane<W> {
    #[inline(always)]
    fn slot(&self, line: usize) -> usize {
        line & (self.history.len() - 1)
    }

    /// Lanes past the last hold any values. They do no harm, since no lane looks at a later one.
    #[inline(always)]
    fn code<const ENCODES: bool, const GUIDES: usize, const IS_SEAM: bool>(
        &mut self,
        line: Line<W>,
    ) {
        let (slot, lanes) = (self.slot(line.number), line.residuals.len());
        let mut current = take(&mut self.history[slot]);
        let (values, errors) = (&mut current[MARGIN..][..lanes], &mut self.errors[..lanes]);
        let mut near: [&[W]; NEIGHBOURS] = [&[]; _];
        let mut guides: [&[W]; GUIDES] = [&[]; _];
        if !IS_SEAM {
            for (near, lag) in near.iter_mut().zip(line.grid.lags(line.number)) {
                let slot = (line.number - lag.lines) & (self.history.len() - 1);
                *near = &self.history[slot][MARGIN - lag.lanes..][..lanes];
            }
        }
        for (guide, plane) in guides.iter_mut().zip(&line.earlier[..GUIDES]) {
            *guide = &plane.errors[..lanes];
        }
        let green =
            if GUIDES > 0 { &line.earlier[0].history[slot][MARGIN..][..lanes] } else { &[] };
        let (high_bytes, low_bytes) = line.samples.split_at_mut(lanes);
        let low_bytes = &mut low_bytes[..lanes * (W::SAMPLE_BYTES - 1)];
        let (guesser, mut before) = (*line.guesser, W::of(0));
        for start in (0..lanes / GROUP).map(|group| group * GROUP) {
            // Results go to arrays of their own first. The compiler then knows that they overlap no
            // input, and that the loop is a whole number of vectors.
            let (mut new_values, mut new_errors) = ([W::of(0); GROUP], [W::of(0); GROUP]);
            let (mut high, mut residuals) =
                (*group(high_bytes, start), *group(line.residuals, start));
            let mut low = if W::SAMPLE_BYTES == 2 { *group(low_bytes, start) } else { [0; GROUP] };
            let zeros = &[W::of(0); GROUP];
            let near = if IS_SEAM { [zeros; _] } else { groups(near, start, zeros) };
            let guides = groups(guides, start, zeros);
            let green = if GUIDES > 0 { group(green, start) } else { zeros };
            for lane in 0..GROUP {
                let guess = match IS_SEAM {
                    true => guesser.guess_at_seam(before, green[lane]),
                    false => guesser.guess(in_lane(near, lane), in_lane(guides, lane), green[lane]),
                };
                let sample;
                if ENCODES {
                    sample = W::of_bytes(high[lane], low[lane]);
                    residuals[lane] = guesser.residual(guess, sample);
                } else {
                    sample = guesser.sample(guess, residuals[lane]);
                    [high[lane], low[lane]] = sample.to_bytes();
                }
                before = sample - green[lane];
                (new_values[lane], new_errors[lane]) = (before, sample - guess.sample);
            }
            *group_mut(values, start) = new_values;
            *group_mut(errors, start) = new_errors;
            if ENCODES {
                *group_mut(line.residuals, start) = residuals;
            } else {
                *group_mut(high_bytes, start) = high;
                if W::SAMPLE_BYTES == 2 {
                    *group_mut(low_bytes, start) = low;
                }
            }
        }
        let first = current[MARGIN];
        current[..MARGIN].fill(first);
        self.history[slot] = current;
    }
}

/// The group of lanes that begins at `start`.
#[inline(always)]
fn group<T>(line: &[T], start: usize) -> &[T; GROUP] {
    &line.as_chunks().0[start / GROUP]
}

#[inline(always)]
fn group_mut<T>(line: &mut [T], start: usize) -> &mut [T; GROUP] {
    &mut line.as_chunks_mut().0[start / GROUP]
}

// An array's `map` is not always inlined, and a call would end the vector code.

#[inline(always)]
fn groups<'a, W, const N: usize>(
    lines: [&'a [W]; N],
    start: usize,
    any: &'a [W; GROUP],
) -> [&'a [W; GROUP]; N] {
    let mut groups = [any; N];
    for index in 0..N {
        groups[index] = group(lines[index], start);
    }
    groups
}

#[inline(always)]
fn in_lane<W: Word, const N: usize>(groups: [&[W; GROUP]; N], lane: usize) -> [W; N] {
    let mut values = [W::of(0); N];
    for index in 0..N {
        values[index] = groups[index][lane];
    }
    values
}
