//! A slow decoder of the fast image model that follows `docs/fast-images.md` and uses nothing of
//! the library.

use crate::array_decoder::{Model, Segment};

/// For each plane, its channel and the number of its guides.
fn planes(channels: usize) -> &'static [(usize, usize)] {
    let planes: &[_] =
        if channels < 3 { &[(0, 0), (1, 0)] } else { &[(1, 0), (0, 1), (2, 2), (3, 0)] };
    &planes[..channels]
}

struct Lanes {
    pixels: usize,
    length: usize,
    /// Lanes and lines back, for W, N, NW, NE, WW and NN.
    neighbours: [(usize, usize); 6],
}

impl Lanes {
    fn new(width: usize, rows: usize) -> Self {
        let w = if rows == 1 { 1 } else { width };
        let length = if w >= 40 { w - 2 } else { 4096usize.next_multiple_of(w) };
        let neighbours = [1, w, w + 1, (w - 1).max(1), 2, 2 * w].map(|d| (d / length, d % length));
        Self { pixels: width * rows, length, neighbours }
    }

    fn lines(&self) -> usize {
        self.length.min(self.pixels)
    }

    fn line(&self, line: usize) -> impl Iterator<Item = usize> {
        (line..self.pixels).step_by(self.length)
    }

    /// The pixels of each step.
    fn steps(&self) -> Vec<Vec<usize>> {
        let count = self.lines().div_ceil(self.lines().div_ceil(32));
        let step = |s| (s..self.lines()).step_by(count).flat_map(|line| self.line(line)).collect();
        (0..count).map(step).collect()
    }
}

/// What stands before the segment for each plane.
struct Header<'a> {
    last_whole: u16,
    low_bits: &'a [u8],
    model: Model,
}

impl<'a> Header<'a> {
    fn take(bytes: &mut &'a [u8], depth: usize) -> Option<Self> {
        let counted = |bytes: &mut &'a [u8], length_len: usize| {
            let length = bytes.split_off(..length_len)?.iter();
            bytes.split_off(..length.rfold(0, |high, &byte| high << 8 | usize::from(byte)))
        };
        let (last_whole, low_bits) = match depth {
            16 => (*bytes.split_off_first().filter(|&&class| class >= 4)?, counted(bytes, 4)?),
            _ => (8, &[][..]),
        };
        Some(Self {
            last_whole: last_whole.into(),
            low_bits,
            model: Model::load(counted(bytes, 2)?)?,
        })
    }

    /// The residuals of one step.
    fn step(&mut self, segment: &mut Segment, classes: &[u16], depth: usize) -> Option<Vec<i64>> {
        let (mut residuals, mut used) = (Vec::new(), 0usize);
        for (value, class) in segment.array(classes, &self.model)?.into_iter().zip(classes) {
            let value = if depth == 16 {
                i16::try_from(value).ok()?
            } else {
                i8::try_from(value).ok()?.into()
            };
            let width = class.saturating_sub(self.last_whole);
            let mut residual = i64::from(value) << width;
            for place in 0..width {
                residual += i64::from(self.low_bits.get(used / 8)? >> (used % 8) & 1) << place;
                used += 1;
            }
            residuals.push((residual as i16).into());
        }
        self.low_bits = &self.low_bits[used.div_ceil(8)..];
        Some(residuals)
    }
}

/// A plane's residuals, by pixel.
fn residuals(
    segment: &mut Segment,
    mut header: Header,
    lanes: &Lanes,
    guide: Option<&Vec<i64>>,
    depth: usize,
) -> Option<Vec<i64>> {
    let size = |residual: i64| (44 * residual + 11).abs();
    let (mut plane, mut activities) = (vec![0; lanes.pixels], Vec::<Vec<i64>>::new());
    for (s, pixels) in lanes.steps().iter().enumerate() {
        let mean = |j: usize| {
            let [west, north, _, north_east, ..] = lanes.neighbours.map(|(q, r)| match r > s {
                true => activities[s - 1][j],
                false => j.checked_sub(q).map_or(11, |j| activities[s - r][j]),
            });
            (2 * west + north + north_east) / 4
        };
        let class = |j: usize| {
            let expected =
                guide.map_or(mean(j), |guide| (3 * mean(j) + size(guide[pixels[j]])) / 4);
            let class = expected.ilog2() as u16 - 2;
            if depth == 16 { class } else { class.min(8) }
        };
        let classes = Vec::from_iter((0..pixels.len()).map(|j| if s == 0 { 0 } else { class(j) }));
        let mut step = Vec::new();
        for (j, residual) in header.step(segment, &classes, depth)?.into_iter().enumerate() {
            plane[pixels[j]] = residual;
            step.push(if s == 0 { size(residual) } else { (mean(j) + size(residual)) / 2 });
        }
        activities.push(step);
    }
    header.low_bits.is_empty().then_some(plane)
}

/// Every pixel's channels.
fn samples(lanes: &Lanes, weights: &[u8], residuals: &[Vec<i64>], depth: usize) -> Vec<i64> {
    let (channels, modulus) = (residuals.len(), 1 << depth);
    let (mut samples, mut errors) = (vec![0; lanes.pixels * channels], vec![[0; 4]; lanes.pixels]);
    for pixel in (0..lanes.lines()).flat_map(|line| lanes.line(line)) {
        let (lane, line) = (pixel / lanes.length, pixel % lanes.length);
        for (plane, &(channel, guides)) in planes(channels).iter().enumerate() {
            let base = |pixel: usize| if guides > 0 { samples[pixel * channels + 1] } else { 0 };
            let value = |pixel: usize| samples[pixel * channels + channel] - base(pixel);
            let (prediction, sign) = if line == 0 {
                (pixel.checked_sub(lanes.length).map_or(0, value), 1)
            } else {
                let near = lanes.neighbours.map(|(q, r)| match r > line {
                    true => value(pixel - 1),
                    false => value(lane.saturating_sub(q) * lanes.length + line - r),
                });
                let mut three = [near[0], near[1], near[0] + near[1] - near[2]];
                three.sort_unstable();
                let inputs = near
                    .iter()
                    .map(|x| x - three[1])
                    .chain(errors[pixel][..guides].iter().copied());
                let terms = inputs
                    .zip(&weights[8 * plane..])
                    .map(|(input, &weight)| input * i64::from(weight as i8));
                let sum = 32 + terms.sum::<i64>();
                let sum = if depth == 16 { sum } else { (sum as i16).into() };
                (three[1] + (sum >> 6), if sum.rem_euclid(64) > 32 { -1 } else { 1 })
            };
            let guess = (base(pixel) + prediction).clamp(0, modulus - 1);
            let sample = (guess + sign * residuals[plane][pixel]).rem_euclid(modulus);
            (samples[pixel * channels + channel], errors[pixel][plane]) = (sample, sample - guess);
        }
    }
    samples
}

/// The rows of a stripe, as they lie in a PNG or PNM file.
pub fn stripe(
    mut bytes: &[u8],
    [width, channels, depth]: [usize; 3],
    rows: usize,
) -> Option<Vec<u8>> {
    let weights = bytes.split_off(..8 * channels)?;
    let headers: Vec<_> =
        (0..channels).map(|_| Header::take(&mut bytes, depth)).collect::<Option<_>>()?;
    let (lanes, mut segment, mut decoded) =
        (Lanes::new(width, rows), Segment::new(bytes), Vec::new());
    for (&(_, guides), header) in planes(channels).iter().zip(headers) {
        let guide = decoded.last().filter(|_| guides > 0);
        decoded.push(residuals(&mut segment, header, &lanes, guide, depth)?);
    }
    (segment.finish()? == bytes.len()).then_some(())?;
    let samples = samples(&lanes, weights, &decoded, depth);
    Some(match depth {
        16 => samples.iter().flat_map(|&sample| (sample as u16).to_be_bytes()).collect(),
        _ => samples
            .chunks(8 / depth)
            .map(|byte| byte.iter().fold(0, |all, sample| all << depth | sample) as u8)
            .collect(),
    })
}
