//! Turning a container's frames into blocks, and checking their order and sizes on the way.
//!
//! A frame of rows or values means nothing without the description before it. A [`Block`] carries
//! that description with it, so that any thread can decode it.

use super::descriptions::{self, CodedArray};
use super::frames::{Frame, FrameReader, Kind};
use super::rows::RowModel;
use super::{Choice, Summary, corrupt, segments};
use crate::limits::MAX_BLOCK_ITEMS;
use crate::model::{LevelMap, Model};
use crate::pictures::Image;
use pipecoder::{Error, Result};
use std::sync::Arc;

const OUT_OF_PLACE: Error = corrupt("a frame is out of place");

pub enum Coding {
    Stored,
    Bytes,
    Rows { model: RowModel, image: Image, map: Arc<LevelMap> },
    Values { coded: Arc<CodedArray>, first: u64 },
}

pub struct Block {
    pub coding: Coding,
    /// The bytes of its content.
    pub length: usize,
    payload: Vec<u8>,
    start: usize,
}

impl Block {
    /// The payload behind its count.
    pub fn bytes(&self) -> &[u8] {
        &self.payload[self.start..]
    }
}

pub enum Item {
    Block(Block),
    Image,
    Array(Arc<CodedArray>),
    End { checksum: u32 },
}

/// What the next blocks may belong to. Any block of bytes ends it.
enum Subject {
    Nothing,
    /// In version 1, `left` bytes of stripes must follow.
    Image {
        image: Image,
        map: Arc<LevelMap>,
        left: usize,
    },
    Array {
        coded: Arc<CodedArray>,
        done: u64,
    },
}

pub struct Items<'a> {
    reader: FrameReader<'a>,
    pub choice: Choice,
    /// The first frame, if it was no header.
    first: Option<Frame>,
    subject: Subject,
    content_len: u64,
    summary: &'a mut Summary,
}

impl<'a> Items<'a> {
    pub fn new(mut reader: FrameReader<'a>, summary: &'a mut Summary) -> Result<Self> {
        let frame = reader.read()?;
        let (choice, first) = match frame.kind == Kind::Header || reader.version == 1 {
            true => (descriptions::parse_header(&frame)?, None),
            false => (Choice::default(), Some(frame)),
        };
        (summary.version, summary.engine) =
            (summary.version.max(reader.version), choice.to_string());
        Ok(Self { reader, choice, first, subject: Subject::Nothing, content_len: 0, summary })
    }

    pub fn next(&mut self) -> Result<Item> {
        loop {
            let frame = self.first.take().map_or_else(|| self.reader.read(), Ok)?;
            return match (frame.kind, &mut self.subject) {
                (_, Subject::Image { left: 1.., .. }) => self.block(frame),
                (Kind::Levels, Subject::Image { image, map, .. }) => {
                    *map =
                        segments::decode_levels(&self.choice, image.layout, &frame.payload)?.into();
                    self.summary.note_block(Kind::Levels, 0);
                    continue;
                }
                (Kind::Image, _) => {
                    let image = descriptions::parse_image(&self.reader, &frame.payload)?;
                    let left = if self.reader.version == 1 {
                        image.layout.raster_len() as usize
                    } else {
                        0
                    };
                    self.subject = Subject::Image { image, map: Arc::default(), left };
                    self.summary.note_image(image);
                    Ok(Item::Image)
                }
                (Kind::Array, _) => {
                    let coded = Arc::new(descriptions::parse_array(&frame.payload)?);
                    self.subject = Subject::Array { coded: coded.clone(), done: 0 };
                    self.summary.note_array(&coded);
                    Ok(Item::Array(coded))
                }
                (Kind::End, _) => {
                    let (length, checksum) = descriptions::parse_end(&self.reader, &frame.payload)?;
                    if length != self.content_len {
                        return Err(corrupt("the content's length or checksum is wrong"));
                    }
                    self.summary.packed_len += self.reader.read;
                    self.summary.content_len += length;
                    Ok(Item::End { checksum })
                }
                (Kind::Header | Kind::Levels, _) => Err(OUT_OF_PLACE),
                _ => self.block(frame),
            };
        }
    }

    fn block(&mut self, Frame { mut kind, payload }: Frame) -> Result<Item> {
        let mut rest = &payload[..];
        let count = match kind {
            Kind::Stored => rest.len() as u64,
            _ => self.reader.take_count(&mut rest)?,
        };
        let at_most = |most: usize| match (1..=most as u64).contains(&count) {
            true => Ok(count as usize),
            false => Err(corrupt("a block is empty or longer than the format allows")),
        };
        let (coding, length) = match (&mut self.subject, RowModel::of(kind)) {
            (Subject::Image { image, map, left: left @ 1.. }, _) => {
                let length = Model::Rows(image.layout).block_len().min(*left);
                let model;
                (model, kind) = match kind {
                    Kind::Stored => (RowModel::Stored, Kind::StoredRows),
                    Kind::Coded => (RowModel::Photo, Kind::PhotoRows),
                    _ => return Err(OUT_OF_PLACE),
                };
                if count != length as u64 {
                    return Err(corrupt("a stripe has a wrong length"));
                }
                *left -= length;
                (Coding::Rows { model, image: *image, map: map.clone() }, length)
            }
            (Subject::Image { image, map, .. }, Some(model)) => {
                let rows = at_most(MAX_BLOCK_ITEMS / image.layout.width as usize)?;
                (
                    Coding::Rows { model, image: *image, map: map.clone() },
                    rows * image.layout.row_len(),
                )
            }
            (Subject::Array { coded, done }, _) if kind == Kind::Values => {
                let count =
                    at_most((coded.array.count() - *done).min(MAX_BLOCK_ITEMS as u64) as usize)?;
                let first = std::mem::replace(done, *done + count as u64);
                (Coding::Values { coded: coded.clone(), first }, count * coded.array.dtype.size)
            }
            (subject, _) if matches!(kind, Kind::Stored | Kind::Coded) => {
                *subject = Subject::Nothing;
                let coding = if kind == Kind::Stored { Coding::Stored } else { Coding::Bytes };
                (coding, at_most(Model::Bytes.block_len())?)
            }
            _ => return Err(OUT_OF_PLACE),
        };
        if let Coding::Rows { image, .. } = &coding {
            self.summary.note_rows(length / image.layout.row_len());
        }
        self.summary.note_block(kind, length);
        self.content_len += length as u64;
        let start = payload.len() - rest.len();
        Ok(Item::Block(Block { coding, length, payload, start }))
    }
}
