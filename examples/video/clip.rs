//! The pictures to code: from a Y4M file, or made up.

use crate::Outcome;
use crate::picture::Picture;
use y4m::Colorspace::{C420, C420jpeg, C420mpeg2, C420paldv};

/// Most samples in a picture, and in a clip, which is held whole.
const MAX_PICTURE: usize = 1 << 26;
const MAX_CLIP: usize = 1 << 30;

pub struct Clip {
    pub width: usize,
    pub height: usize,
    pub pictures: Vec<Picture>,
}

impl Clip {
    /// Adds a picture from a function of plane, x and y. Its edges repeat up to whole macroblocks.
    fn push(&mut self, sample: impl Fn(usize, usize, usize) -> u8) {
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

    pub fn read(mut file: impl std::io::BufRead) -> Outcome<Self> {
        let header =
            file.fill_buf()?.split(|&byte| byte == b'\n').next().unwrap_or_default().to_vec();
        // The reader multiplies these before it checks them.
        let side = |tag: u8| {
            let field = header
                .split(|&byte| byte == b' ')
                .skip(1)
                .filter(|field| field.first() == Some(&tag))
                .last()?;
            str::from_utf8(&field[1..]).ok()?.parse::<usize>().ok()
        };
        let area = side(b'W').zip(side(b'H')).ok_or("no Y4M header with a width and a height")?;
        if !(1..=MAX_PICTURE).contains(&area.0.saturating_mul(area.1)) {
            return Err(format!("a picture has 1 to {MAX_PICTURE} samples").into());
        }
        let mut reader = y4m::decode(file)?;
        if !matches!(reader.get_colorspace(), C420 | C420jpeg | C420mpeg2 | C420paldv) {
            return Err(format!(
                "the clip is {:?}; only 8-bit 4:2:0 is coded",
                reader.get_colorspace()
            )
            .into());
        }
        let mut clip =
            Self { width: reader.get_width(), height: reader.get_height(), pictures: Vec::new() };
        let widths = [clip.width, clip.width.div_ceil(2), clip.width.div_ceil(2)];
        loop {
            match reader.read_frame() {
                Err(y4m::Error::EOF) if !clip.pictures.is_empty() => return Ok(clip),
                Err(error) => return Err(error.into()),
                Ok(_)
                    if clip
                        .pictures
                        .iter()
                        .take(1)
                        .any(|first| first.0[0].samples.len() * clip.pictures.len() > MAX_CLIP) =>
                {
                    return Err(format!("a clip has at most {MAX_CLIP} samples").into());
                }
                Ok(frame) => {
                    let planes = [frame.get_y_plane(), frame.get_u_plane(), frame.get_v_plane()];
                    clip.push(|plane, x, y| planes[plane][y * widths[plane] + x]);
                }
            }
        }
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
