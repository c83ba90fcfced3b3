//! What a container holds and which models ran, as `info` and `--verbose` report it.

use super::descriptions::CodedArray;
use super::frames::Kind;
use crate::pictures::{Image, Wrapping};

#[derive(Default)]
pub struct Summary {
    pub version: u8,
    pub engine: String,
    /// The bytes of the container, of the file that it was made from or gave back, and of its
    /// content. The last two differ for a PNG, whose content has plain rows.
    pub packed_len: u64,
    pub file_len: u64,
    pub content_len: u64,
    pub needs_classes: bool,
    /// The kinds of blocks, each with its bytes of content.
    blocks: Vec<(Kind, u64)>,
    /// The first image with its rows so far, and the number of images.
    image: Option<(Image, u64)>,
    images: u64,
    array: Option<CodedArray>,
}

impl Summary {
    pub(super) fn note_image(&mut self, image: Image) {
        self.image.get_or_insert((image, 0));
        self.images += 1;
    }

    pub(super) fn note_array(&mut self, coded: &CodedArray) {
        self.needs_classes |= coded.classes.is_some();
        self.array.get_or_insert_with(|| coded.clone());
    }

    pub(super) fn note_rows(&mut self, count: usize) {
        if let (Some((_, rows)), 1) = (&mut self.image, self.images) {
            *rows += count as u64;
        }
    }

    pub(super) fn note_block(&mut self, kind: Kind, length: usize) {
        match self.blocks.iter_mut().find(|block| block.0 == kind) {
            Some((_, total)) => *total += length as u64,
            None => self.blocks.push((kind, length as u64)),
        }
    }

    pub(super) fn has(&self, kind: Kind) -> bool {
        self.blocks.iter().any(|block| block.0 == kind)
    }

    pub fn content(&self) -> String {
        match (&self.array, self.image) {
            (Some(coded), _) => coded.array.to_string(),
            (_, Some((Image { width, layout, wrapping }, rows))) => {
                let format = if wrapping == Wrapping::Idat { "PNG" } else { "PNM" };
                let (channels, depth) = (layout.channels, layout.depth);
                let more = if self.images > 1 {
                    format!(", and {} more", self.images - 1)
                } else {
                    String::new()
                };
                format!(
                    "{format} image, {width} x {rows} pixels of {channels} x {depth} bits{more}"
                )
            }
            _ => "bytes".into(),
        }
    }

    /// The models that ran, but for the one that took just the header of an image or array.
    pub fn models(&self) -> Vec<&'static str> {
        let is_plain = self.image.is_none() && self.array.is_none();
        let is_adaptive = self.array.as_ref().is_some_and(|coded| coded.is_adaptive);
        let mut names = Vec::new();
        for &(kind, length) in &self.blocks {
            let name = match kind {
                Kind::Stored | Kind::Coded if !is_plain && length <= self.content_len / 2 => {
                    continue;
                }
                Kind::Coded | Kind::ByteRows => "byte model",
                Kind::PhotoRows => "image model for photographs",
                Kind::DrawnRows => "image model for drawings",
                Kind::FastRows => "fast image model",
                Kind::Levels => "level map",
                Kind::Values if is_adaptive => "adaptive array model",
                Kind::Values => "fitted array model",
                _ if is_plain => "byte model, stored",
                _ => "stored",
            };
            if !names.contains(&name) {
                names.push(name);
            }
        }
        if names.is_empty() { vec!["no model"] } else { names }
    }
}
