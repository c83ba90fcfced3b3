//! Image files, recognised by their content.

pub mod idat;
pub mod png;
pub mod pnm;

use crate::model::Layout;
use std::borrow::Cow;

/// How a file holds its rows.
#[derive(Clone, Copy, PartialEq)]
pub enum Wrapping {
    /// As they are.
    Plain,
    /// In PNG's `IDAT` chunks.
    Idat,
}

/// An image's size and samples, as its file's header gives them.
#[derive(Clone, Copy, PartialEq)]
pub struct Image {
    /// Without the padding that the layout counts.
    pub width: u32,
    pub layout: Layout,
    pub wrapping: Wrapping,
}

impl Image {
    pub fn new(
        [width, height]: [u32; 2],
        channels: u8,
        depth: u8,
        wrapping: Wrapping,
    ) -> pipecoder::Result<Self> {
        Ok(Self { width, layout: Layout::new(width, height, channels, depth)?, wrapping })
    }
}

/// The rows of the first image in a whole file.
pub fn raster(file: &[u8]) -> Option<(Image, Cow<'_, [u8]>)> {
    if let Some(png) = png::parse(file) {
        return Some((png.image, png.raster.into()));
    }
    let (image, start) = pnm::parse_header(file)?;
    Some((image, file[start..].get(..image.layout.raster_len() as usize)?.into()))
}
