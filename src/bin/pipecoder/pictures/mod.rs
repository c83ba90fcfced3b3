//! Image files, recognised by their content.

mod png;
mod pnm;

pub use png::IdatWriter;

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

/// A file as bytes, rows and more bytes.
pub struct Picture<'a> {
    pub before: Vec<u8>,
    pub layout: Layout,
    pub wrapping: Wrapping,
    pub raster: Cow<'a, [u8]>,
    pub after: Vec<u8>,
}

/// Whether a file that starts with `head` is worth reading whole.
pub fn may_start(head: &[u8]) -> bool {
    head.starts_with(png::SIGNATURE) || pnm::parse_header(head).is_some()
}

/// `None` for a file that the image model cannot hold whole.
pub fn parse(file: &[u8]) -> Option<Picture<'_>> {
    png::parse(file).or_else(|| pnm::parse(file))
}
