//! The pictures to code.

use crate::picture::Picture;

pub struct Clip {
    pub width: usize,
    pub height: usize,
    pub pictures: Vec<Picture>,
}

impl Clip {
    /// Adds a picture from a function of plane, x and y. Its edges repeat up to whole macroblocks.
    pub fn push(&mut self, sample: impl Fn(usize, usize, usize) -> u8) {
        let mut picture = Picture::grey(self.width.div_ceil(16), self.height.div_ceil(16));
        for (index, plane) in picture.0.iter_mut().enumerate() {
            let [width, height] =
                [self.width, self.height].map(|size| size.div_ceil(1 + index.min(1)));
            for (at, slot) in plane.samples.iter_mut().enumerate() {
                *slot = sample(
                    index,
                    (at % plane.width).min(width - 1),
                    (at / plane.width).min(height - 1),
                );
            }
        }
        self.pictures.push(picture);
    }

    /// Waves with some grain, drifting by.
    pub fn generated() -> Self {
        let mut clip = Self { width: 176, height: 144, pictures: Vec::new() };
        for time in 0..12 {
            clip.push(|plane, x, y| {
                let (u, v) = ((x + 2 * time) as f64, (y + time) as f64);
                let grain = fastrand::Rng::with_seed((x + 999 * y + 999_999 * time) as u64).f64();
                (120.0
                    + 70.0 * (u * v / 900.0 + plane as f64).sin() * (u / 11.0).cos()
                    + 14.0 * grain) as u8
            });
        }
        clip
    }

    /// The luma PSNR of `coded`, in dB.
    pub fn psnr(&self, coded: &[Picture]) -> f64 {
        let mut sum = 0.0;
        for (source, coded) in self.pictures.iter().zip(coded) {
            let [source, coded] = [source, coded].map(|picture| {
                let rows = picture.0[0].samples.chunks(picture.0[0].width).take(self.height);
                rows.flat_map(|row| &row[..self.width])
            });
            sum += source.zip(coded).map(|(&a, &b)| f64::from(a.abs_diff(b)).powi(2)).sum::<f64>();
        }
        10.0 * (255.0 * 255.0 * (self.width * self.height * coded.len()) as f64 / sum).log10()
    }
}
