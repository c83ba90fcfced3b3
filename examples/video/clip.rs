//! The pictures to code: from a Y4M file, or made up.

use crate::Outcome;
use crate::picture::Picture;
use std::cell::Cell;
use std::io::Read;
use y4m::Colorspace::{C420, C420jpeg, C420mpeg2, C420paldv};

/// Most samples in a picture, and most bytes in a clip, which is held whole.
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

    pub fn read(file: impl Read) -> Outcome<Self> {
        let mut bytes = Vec::new();
        if file.take(MAX_CLIP as u64 + 1).read_to_end(&mut bytes)? > MAX_CLIP {
            return Err(format!("a clip has at most {MAX_CLIP} bytes").into());
        }
        let (rest, (width, height)) = (Cell::new(&bytes[..]), size_in_header(&bytes)?);
        let mut reader = y4m::decode(Shared(&rest))?;
        if !matches!(reader.get_colorspace(), C420 | C420jpeg | C420mpeg2 | C420paldv) {
            return Err(format!(
                "the clip is {:?}; only 8-bit 4:2:0 is coded",
                reader.get_colorspace()
            )
            .into());
        }
        let (mut clip, chroma_width) =
            (Self { width, height, pictures: Vec::new() }, width.div_ceil(2));
        while clip.pictures.is_empty() || !rest.get().is_empty() {
            let number = clip.pictures.len();
            let frame =
                reader.read_frame().map_err(|error| format!("picture {number}: {error}"))?;
            let planes = [frame.get_y_plane(), frame.get_u_plane(), frame.get_v_plane()];
            clip.push(|plane, x, y| {
                planes[plane][y * if plane == 0 { width } else { chroma_width } + x]
            });
        }
        Ok(clip)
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

/// The Y4M reader multiplies the sides before it checks them, so they are checked here.
fn size_in_header(file: &[u8]) -> Outcome<(usize, usize)> {
    let header = file.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let side = |tag: u8| {
        let field =
            header.split(|&byte| byte == b' ').rfind(|field| field.first() == Some(&tag))?;
        str::from_utf8(&field[1..]).ok()?.parse::<usize>().ok()
    };
    let (width, height) =
        side(b'W').zip(side(b'H')).ok_or("no Y4M header with a width and a height")?;
    if !(1..=MAX_PICTURE).contains(&width.saturating_mul(height)) {
        return Err(format!("a picture has 1 to {MAX_PICTURE} samples").into());
    }
    Ok((width, height))
}

/// A reader whose owner can see what is left, to tell a clip's end from a picture cut short.
struct Shared<'a>(&'a Cell<&'a [u8]>);

impl Read for Shared<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let mut rest = self.0.get();
        rest.read(buffer).inspect(|_| self.0.set(rest))
    }
}
