//! Writing a container.

use super::frames::{Frame, FrameWriter, Kind, read_up_to};
use super::{group_len, settings};
use crate::choice::Choice;
use crate::limits::MAX_WHOLE_FILE;
use crate::model::Model;
use crate::pictures;
use crc32fast::Hasher;
use pipecoder::mcoder::MCoder;
use pipecoder::{BinEncoder, Engine, Result};
use rayon::prelude::*;
use std::io::{Read, Write};

/// Compresses all of `input`. `progress` is told how many more of its bytes are done.
pub fn pack(
    mut input: impl Read,
    output: impl Write,
    choice: &Choice,
    progress: impl Fn(u64),
) -> Result<()> {
    let mut writer = FrameWriter::new(output)?;
    writer.write(&settings::header(choice))?;
    let mut head = read_up_to(&mut input, Model::Bytes.block_len())?;
    if pictures::may_start(&head) {
        input.by_ref().take((MAX_WHOLE_FILE + 1 - head.len()) as u64).read_to_end(&mut head)?;
        if let Some(frames) = frames_of_image(&head, choice, &progress)? {
            return frames.iter().try_for_each(|frame| writer.write(frame));
        }
    }
    let (mut input, mut packer) = (head.chain(input), Packer::new(choice));
    loop {
        let group = read_up_to(&mut input, group_len() * Model::Bytes.block_len())?;
        if group.is_empty() {
            return writer.write(&packer.end());
        }
        packer.frames(Model::Bytes, &group)?.iter().try_for_each(|frame| writer.write(frame))?;
        progress(group.len() as u64);
    }
}

/// `None` unless the file is an image, and smaller as one.
fn frames_of_image(
    file: &[u8],
    choice: &Choice,
    progress: impl Fn(u64),
) -> Result<Option<Vec<Frame>>> {
    let Some(picture) =
        Some(file).filter(|file| file.len() <= MAX_WHOLE_FILE).and_then(pictures::parse)
    else {
        return Ok(None);
    };
    let (mut packer, model) = (Packer::new(choice), Model::Rows(picture.layout));
    let mut frames = packer.frames(Model::Bytes, &picture.before)?;
    frames.push(settings::image(picture.layout, picture.wrapping));
    for group in picture.raster.chunks(4 * group_len() * model.block_len()) {
        frames.extend(packer.frames(model, group)?);
        progress(group.len() as u64 * file.len() as u64 / picture.layout.raster_len());
    }
    frames.extend(packer.frames(Model::Bytes, &picture.after)?);
    let size: usize = frames.iter().map(|frame| frame.payload.len()).sum();
    frames.push(packer.end());
    Ok((size < file.len()).then_some(frames))
}

/// Codes blocks, and keeps the length and checksum of their content.
struct Packer<'a> {
    choice: &'a Choice,
    length: u64,
    checksum: Hasher,
}

impl<'a> Packer<'a> {
    fn new(choice: &'a Choice) -> Self {
        Self { choice, length: 0, checksum: Hasher::new() }
    }

    fn frames(&mut self, model: Model, content: &[u8]) -> Result<Vec<Frame>> {
        self.length += content.len() as u64;
        self.checksum.update(content);
        let frame = |block| match self.choice {
            Choice::M => frame_of_block(&MCoder, model, block),
            Choice::Pipe(preset) => frame_of_block(preset, model, block),
        };
        content.par_chunks(model.block_len()).map(frame).collect()
    }

    fn end(self) -> Frame {
        settings::end(self.length, self.checksum.finalize())
    }
}

fn frame_of_block(engine: &impl Engine, model: Model, block: &[u8]) -> Result<Frame> {
    // A fixed room bounds the memory, whatever the settings make of the block.
    let mut payload = vec![0; block.len().max(4)];
    let (length, room) = payload.split_at_mut(4);
    length.copy_from_slice(&(block.len() as u32).to_le_bytes());
    let mut encoder = engine.encoder(pipecoder::io::SliceOutput::new(room));
    model.encode(&mut encoder, block)?;
    let outcome = encoder.finish();
    drop(encoder);
    match outcome {
        Ok(length) => Ok(Frame { kind: Kind::Coded, payload: payload[..4 + length].into() }),
        Err(error) if error.kind() == pipecoder::ErrorKind::OutputFull => {
            Ok(Frame { kind: Kind::Stored, payload: block.into() })
        }
        Err(error) => Err(error),
    }
}
