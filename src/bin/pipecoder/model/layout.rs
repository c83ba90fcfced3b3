//! How an image's samples lie in its rows of bytes.

use crate::limits::{MAX_IMAGE_HEIGHT, MAX_IMAGE_WIDTH, MAX_RASTER};
use pipecoder::{Error, ErrorKind, Result};

/// Enough pixels that a stripe's fresh start costs little.
const STRIPE_PIXELS: usize = 1 << 17;

/// Interleaved samples, with the high bits first, as in PNG and PNM.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    /// It counts the padding at the end of a row as pixels.
    pub width: u32,
    pub height: u32,
    pub channels: u8,
    pub depth: u8,
}

impl Layout {
    pub fn new(width: u32, height: u32, channels: u8, depth: u8) -> Result<Self> {
        if !matches!((channels, depth), (1, 1 | 2 | 4) | (1..=4, 8 | 16))
            || width == 0
            || height == 0
        {
            return Err(Error::new(ErrorKind::Corrupt, "an image has an impossible size or depth"));
        }
        let too_large = || {
            let limit = format!("{MAX_IMAGE_WIDTH} x {MAX_IMAGE_HEIGHT} and {MAX_RASTER} bytes");
            let message = format!("an image has {width} x {height} pixels; the limit is {limit}");
            Err(Error::formatted(ErrorKind::LimitExceeded, message))
        };
        if width > MAX_IMAGE_WIDTH || height > MAX_IMAGE_HEIGHT {
            return too_large();
        }
        let width = width.next_multiple_of((8 / u32::from(depth)).max(1));
        let layout = Self { width, height, channels, depth };
        if layout.raster_len() > MAX_RASTER { too_large() } else { Ok(layout) }
    }

    pub fn row_len(self) -> usize {
        self.width as usize * usize::from(self.channels * self.depth) / 8
    }

    /// The bytes of a pixel, or 1 if it has fewer.
    pub fn pixel_len(self) -> usize {
        usize::from(self.channels * self.depth).div_ceil(8)
    }

    pub fn raster_len(self) -> u64 {
        self.row_len() as u64 * u64::from(self.height)
    }

    pub fn stripe_rows(self) -> usize {
        STRIPE_PIXELS.div_ceil(self.width as usize)
    }

    /// Where up to `count` pixels start in `rows`. Steps of the golden ratio cover the rows evenly,
    /// and fall in with no period of the picture.
    pub(super) fn scattered_pixels(
        self,
        rows: &[u8],
        count: usize,
    ) -> impl ExactSizeIterator<Item = usize> + Clone + use<> {
        let (pixel_len, pixels) = (self.pixel_len(), rows.len() / self.pixel_len());
        (0..count.min(pixels) as u32).map(move |index| {
            let fraction = u64::from(index.wrapping_mul(0x9E37_79B9));
            ((fraction * pixels as u64) >> 32) as usize * pixel_len
        })
    }

    #[inline]
    pub(super) fn sample(self, row: &[u8], x: usize, channel: usize) -> i32 {
        let (index, depth) = (x * usize::from(self.channels) + channel, usize::from(self.depth));
        match depth {
            16 => u16::from_be_bytes([row[2 * index], row[2 * index + 1]]).into(),
            _ => (row[index * depth / 8] << (index * depth % 8) >> (8 - depth)).into(),
        }
    }

    /// Puts the low bits of `value` in a row that holds zeros there.
    #[inline]
    pub(super) fn set_sample(self, row: &mut [u8], x: usize, channel: usize, value: i32) {
        let (index, depth) = (x * usize::from(self.channels) + channel, usize::from(self.depth));
        match depth {
            16 => row[2 * index..][..2].copy_from_slice(&(value as u16).to_be_bytes()),
            _ => row[index * depth / 8] |= (value as u8) << (8 - depth) >> (index * depth % 8),
        }
    }
}
