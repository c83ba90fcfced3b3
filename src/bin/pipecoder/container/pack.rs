//! Writing a container: telling what a file is, and cutting it into blocks.

use super::bands::BandCoder;
use super::descriptions::{self, CodedArray};
use super::frames::{Frame, FrameWriter, Kind, take_number};
use super::lookahead::Lookahead;
use super::values::Stretch;
use super::{Choice, Summary, group_len, huge_pages, segments};
use crate::arrays::{Array, ClassArray, npy};
use crate::limits::{MAX_BLOCK_ITEMS, MAX_HEADER, MAX_WHOLE_FILE};
use crate::model::{LevelMap, Model};
use crate::pictures::{Image, png, pnm};
use crc32fast::Hasher;
use pipecoder::{Error, Result};
use rayon::prelude::*;
use std::io::{Read, Write};

/// Up to this size, trying the byte model as well takes no time that anyone would notice.
const TINY_FILE: usize = 1 << 12;
const SMALL_FILE: usize = 1 << 16;
/// A PNM file up to this size is held whole, so that the byte model can still take it over. In a
/// larger one, each band falls back on its own.
const WHOLE_PNM: usize = 1 << 22;
/// Past a file's first image, smaller ones cost more to announce than they save.
const MIN_LATER_RASTER: u64 = 128;

#[derive(Default)]
pub struct Settings<'a> {
    pub choice: Choice,
    /// Whether images take the fast model.
    pub fast: bool,
    /// Whether arrays take the adaptive model, and not a fitted one.
    pub adaptive: bool,
    /// Whether any other input than an integer array is an error.
    pub array_only: bool,
    pub classes: Option<&'a ClassArray>,
}

/// Compresses all of `input`. `progress` is told how many more of its bytes are done.
pub fn pack(
    input: &mut dyn Read,
    output: &mut dyn Write,
    settings: &Settings,
    progress: &dyn Fn(u64),
) -> Result<Summary> {
    let input = &mut Lookahead::new(input);
    let array = match array_header(input)? {
        Err(error) if settings.array_only => {
            let message = format!("--classes and --model need an array of integers ({error})");
            return Err(Error::formatted(error.kind(), message));
        }
        array => array.ok().filter(|_| !matches!(settings.choice, Choice::M)),
    };
    let is_png = input.peek(png::SIGNATURE.len())? == png::SIGNATURE;
    let is_pnm = pnm_header(input)?.is_some();
    let most_held = match settings.fast {
        _ if is_png => MAX_WHOLE_FILE,
        false if is_pnm => WHOLE_PNM,
        true if is_pnm => SMALL_FILE,
        _ if array.is_some() && !settings.array_only => TINY_FILE,
        _ => 0,
    };
    let stream = |input: &mut Lookahead, output: &mut dyn Write| {
        let mut packer = Packer::new(output, settings, progress)?;
        match &array {
            Some((array, header_len)) => packer.array(input, array, *header_len)?,
            None if is_pnm => packer.pnm(input)?,
            None => {}
        }
        packer.finish(input)
    };
    let file = input.peek(most_held + 1)?;
    if file.len() > most_held {
        return stream(input, output);
    }

    let (mut packed, mut is_worth_trying) = (Vec::new(), file.len() <= TINY_FILE);
    let mut summary = match is_png.then(|| png::parse(file)).flatten() {
        Some(png) => {
            // Deflate's own output repeats where an image is this plain.
            is_worth_trying |= !settings.fast && file.len() < png.raster.len() / 64;
            let progress = |bytes| {
                progress(bytes * file.len() as u64 / (file.len().max(png.raster.len())) as u64)
            };
            Packer::new(&mut packed, settings, &progress)?.png(&png)?
        }
        None if is_png => return stream(input, output),
        None => stream(&mut Lookahead::new(&mut &file[..]), &mut packed)?,
    };
    is_worth_trying |= packed.len() > file.len() - file.len() / 64
        || summary.has(Kind::ByteRows)
        || (!settings.fast && file.len() <= SMALL_FILE);
    if is_worth_trying {
        let mut as_bytes = Vec::new();
        let other = Packer::new(&mut as_bytes, settings, &|_| {})?
            .finish(&mut Lookahead::new(&mut &file[..]))?;
        if as_bytes.len() <= packed.len() {
            (summary, packed) = (other, as_bytes);
        }
    }
    output.write_all(&packed)?;
    summary.file_len = file.len() as u64;
    Ok(summary)
}

/// The outer error is the input's. The inner one says why it is no integer array.
fn array_header(input: &mut Lookahead) -> Result<Result<(Array, usize)>> {
    Ok(match npy::header_len(input.peek(npy::START_LEN)?) {
        Ok(length) => {
            npy::parse_header(input.peek(length.max(npy::START_LEN))?).map(|array| (array, length))
        }
        Err(error) => Err(error),
    })
}

fn pnm_header(input: &mut Lookahead) -> Result<Option<(Image, usize)>> {
    const USUAL: usize = 1 << 10;
    let head = input.peek(USUAL)?;
    Ok(match pnm::parse_header(head) {
        Some((image, length)) if length < USUAL => Some((image, length)),
        _ if head.trim_ascii_start().starts_with(b"P") => {
            pnm::parse_header(input.peek(MAX_HEADER)?)
        }
        _ => None,
    })
}

/// Writes frames, and keeps the length and checksum of their content.
struct Packer<'a> {
    writer: FrameWriter<'a>,
    settings: &'a Settings<'a>,
    progress: &'a dyn Fn(u64),
    checksum: Hasher,
    summary: Summary,
}

impl<'a> Packer<'a> {
    fn new(
        output: &'a mut dyn Write,
        settings: &'a Settings,
        progress: &'a dyn Fn(u64),
    ) -> Result<Self> {
        let mut writer = FrameWriter::new(output)?;
        descriptions::header(&settings.choice).map_or(Ok(()), |frame| writer.write(&frame))?;
        Ok(Self {
            writer,
            settings,
            progress,
            checksum: Hasher::new(),
            summary: Summary::default(),
        })
    }

    /// Reads up to `length` bytes in whole units, and calls `code` for each block with its offset,
    /// on all threads. `write` gets the results in order.
    fn in_blocks<T: Send>(
        &mut self,
        input: &mut Lookahead,
        length: u64,
        [block_len, unit]: [usize; 2],
        code: impl Fn(u64, &[u8]) -> Result<T> + Sync,
        mut write: impl FnMut(&mut Self, T, usize) -> Result<()>,
    ) -> Result<()> {
        let mut done = 0;
        loop {
            let wanted = (length - done).min(group_len() as u64 * block_len as u64);
            let group = input.next(wanted as usize, unit)?;
            if group.is_empty() {
                return Ok(());
            }
            self.checksum.update(group);
            let blocks = group.par_chunks(block_len).enumerate();
            let results =
                blocks.map(|(index, block)| code(done + (index * block_len) as u64, block));
            for (result, block) in
                results.collect::<Vec<_>>().into_iter().zip(group.chunks(block_len))
            {
                write(self, result?, block.len())?;
            }
            done += group.len() as u64;
            self.summary.content_len += group.len() as u64;
            (self.progress)(group.len() as u64);
        }
    }

    fn write_block(&mut self, frame: Frame, length: usize) -> Result<()> {
        self.summary.note_block(frame.kind, length);
        self.writer.write(&frame)
    }

    fn bytes(&mut self, input: &mut Lookahead, length: u64) -> Result<()> {
        let choice = &self.settings.choice;
        // Coding a PNM header saves next to nothing, and would make `--fast` build a preset's tables.
        let shortest_coded = if self.settings.fast { 32 } else { 0 };
        let code = |_, block: &[u8]| {
            let frame = Frame::counting(Kind::Coded, block.len());
            let coded = match block.len() < shortest_coded {
                true => None,
                false => segments::encode(choice, Model::Bytes, block, frame)?,
            };
            Ok(coded.unwrap_or_else(|| Frame { kind: Kind::Stored, payload: block.into() }))
        };
        self.in_blocks(input, length, [Model::Bytes.block_len(), 1], code, Self::write_block)
    }

    /// Codes the image's rows, or as many whole ones as there are.
    fn image(&mut self, input: &mut Lookahead, image: Image, is_indexed: bool) -> Result<()> {
        self.writer.write(&descriptions::image(image))?;
        self.summary.note_image(image);
        let (layout, choice) = (image.layout, &self.settings.choice);
        let coder = BandCoder { choice, is_fast: self.settings.fast, is_indexed, layout };
        if self.settings.fast {
            huge_pages::prefer_for(layout.raster_len());
        }
        let mut current_map = LevelMap::default();
        let write = |packer: &mut Self, (map, frames): (LevelMap, Vec<Frame>), _| {
            if map != current_map {
                packer.write_block(segments::encode_levels(choice, layout, map.clone())?, 0)?;
                current_map = map;
            }
            frames.into_iter().try_for_each(|frame| {
                let rows = take_number(&mut &frame.payload[..])? as usize;
                packer.write_block(frame, rows * layout.row_len())
            })
        };
        let lengths = [coder.band_len(), layout.row_len()];
        self.in_blocks(input, layout.raster_len(), lengths, |_, band| coder.encode(band), write)
    }

    fn pnm(&mut self, input: &mut Lookahead) -> Result<()> {
        let mut least = 0;
        while let Some((image, header_len)) = pnm_header(input)?
            && image.layout.raster_len() >= least
        {
            self.bytes(input, header_len as u64)?;
            self.image(input, image, false)?;
            least = MIN_LATER_RASTER;
        }
        Ok(())
    }

    fn png(mut self, png: &png::Png) -> Result<Summary> {
        self.bytes(&mut Lookahead::new(&mut &png.before[..]), u64::MAX)?;
        self.image(&mut Lookahead::new(&mut &png.raster[..]), png.image, png.is_indexed())?;
        self.finish(&mut Lookahead::new(&mut &png.after[..]))
    }

    /// Codes the array's values, or as many whole ones as there are.
    fn array(&mut self, input: &mut Lookahead, array: &Array, header_len: usize) -> Result<()> {
        let classes =
            self.settings.classes.map(|classes| classes.arranged_like(array)).transpose()?;
        let (classes, size) = (classes.as_deref(), array.dtype.size);
        let coded = &CodedArray {
            array: array.clone(),
            is_adaptive: self.settings.adaptive,
            classes: classes.map(|classes| classes.checksum()),
        };
        self.bytes(input, header_len as u64)?;
        self.writer.write(&descriptions::array(coded))?;
        self.summary.note_array(coded);
        let code = |offset: u64, block: &[u8]| {
            Stretch { coded, classes, first: offset / size as u64 }.encode(block)
        };
        let length = array.count() * size as u64;
        self.in_blocks(input, length, [MAX_BLOCK_ITEMS * size, size], code, Self::write_block)
    }

    /// Codes the rest of `input` as bytes, and ends the container.
    fn finish(mut self, input: &mut Lookahead) -> Result<Summary> {
        self.bytes(input, u64::MAX)?;
        self.writer
            .write(&descriptions::end(self.summary.content_len, self.checksum.finalize()))?;
        (self.summary.file_len, self.summary.packed_len) =
            (self.summary.content_len, self.writer.written);
        Ok(self.summary)
    }
}
