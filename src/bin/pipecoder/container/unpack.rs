//! Reading a container.

use super::frames::{Frame, FrameReader, Kind, take_number};
use super::{corrupt, group_len, settings};
use crate::choice::Choice;
use crate::model::Model;
use crate::pictures::{IdatWriter, Wrapping};
use crc32fast::Hasher;
use pipecoder::mcoder::MCoder;
use pipecoder::{BinDecoder, Engine, Error, ErrorKind, Result};
use rayon::prelude::*;
use std::io::{Read, Write};

/// Restores the file in `input`, unless its content has more than `limit` bytes.
pub fn unpack(input: impl Read, output: &mut dyn Write, limit: u64) -> Result<()> {
    let mut reader = FrameReader::new(input)?;
    let choice = settings::parse_header(&reader.read()?)?;
    let mut unpacker = Unpacker {
        choice,
        output,
        limit,
        length: 0,
        checksum: Hasher::new(),
        group: Vec::new(),
        group_len: 2,
    };
    loop {
        let frame = reader.read()?;
        match frame.kind {
            Kind::Image => unpacker.image(&frame, &mut reader)?,
            Kind::End => return unpacker.end(&frame),
            _ => {
                let length = block_length(&frame)?;
                if !(1..=Model::Bytes.block_len()).contains(&length) {
                    return Err(corrupt("a block is empty or longer than the format allows"));
                }
                unpacker.announce(length as u64)?;
                unpacker.group.push(frame);
                if unpacker.group.len() == unpacker.group_len {
                    unpacker.write_bytes()?;
                }
            }
        }
    }
}

struct Unpacker<'a> {
    choice: Choice,
    output: &'a mut dyn Write,
    limit: u64,
    length: u64,
    checksum: Hasher,
    /// Blocks that are read and not decoded.
    group: Vec<Frame>,
    /// It grows only as groups prove sound, so a false claim is found out in little memory.
    group_len: usize,
}

impl Unpacker<'_> {
    fn announce(&mut self, length: u64) -> Result<()> {
        self.length = self.length.saturating_add(length);
        if self.length > self.limit {
            let message =
                format!("the content has more than {} bytes; see --max-output", self.limit);
            return Err(Error::formatted(ErrorKind::LimitExceeded, message));
        }
        Ok(())
    }

    fn decode_group(&mut self, model: Model) -> Result<Vec<Vec<u8>>> {
        let choice = &self.choice;
        let decode = |frame: Frame| match (frame.kind, choice) {
            (Kind::Stored, _) => Ok(frame.payload),
            (_, Choice::M) => decode_block(&MCoder, model, &frame.payload),
            (_, Choice::Pipe(preset)) => decode_block(preset, model, &frame.payload),
        };
        let blocks: Vec<_> = self.group.par_drain(..).map(decode).collect::<Result<_>>()?;
        blocks.iter().for_each(|block| self.checksum.update(block));
        self.group_len = (2 * blocks.len()).min(group_len()).max(self.group_len);
        Ok(blocks)
    }

    fn write_bytes(&mut self) -> Result<()> {
        let blocks = self.decode_group(Model::Bytes)?;
        Ok(blocks.iter().try_for_each(|block| self.output.write_all(block))?)
    }

    fn image(&mut self, frame: &Frame, reader: &mut FrameReader<impl Read>) -> Result<()> {
        let (layout, wrapping) = settings::parse_image(&frame.payload)?;
        self.announce(layout.raster_len())?;
        self.write_bytes()?;
        let (model, mut left) = (Model::Rows(layout), layout.raster_len() as usize);
        let mut idat = (wrapping == Wrapping::Idat).then(|| IdatWriter::new(layout));
        while left > 0 {
            while left > 0 && self.group.len() < self.group_len {
                let (frame, length) = (reader.read()?, left.min(model.block_len()));
                if block_length(&frame)? != length {
                    return Err(corrupt("a stripe has a wrong length"));
                }
                self.group.push(frame);
                left -= length;
            }
            let rows = self.decode_group(model)?.concat();
            match &mut idat {
                Some(idat) => idat.write_rows(&rows, left == 0, self.output)?,
                None => self.output.write_all(&rows)?,
            }
        }
        Ok(())
    }

    fn end(mut self, frame: &Frame) -> Result<()> {
        self.write_bytes()?;
        if frame.payload != settings::end(self.length, self.checksum.finalize()).payload {
            return Err(corrupt("the content's length or checksum is wrong"));
        }
        Ok(())
    }
}

fn block_length(frame: &Frame) -> Result<usize> {
    match frame.kind {
        Kind::Stored => Ok(frame.payload.len()),
        Kind::Coded => Ok(take_number(&mut &frame.payload[..])? as usize),
        _ => Err(corrupt("a frame is out of place")),
    }
}

fn decode_block(engine: &impl Engine, model: Model, mut payload: &[u8]) -> Result<Vec<u8>> {
    let length = take_number(&mut payload)? as usize;
    let mut decoder = engine.decoder(payload);
    let decoded =
        model.decode(&mut decoder, length).and_then(|block| Ok((block, decoder.finish()?)));
    match decoded {
        Ok((block, used)) if used == payload.len() => Ok(block),
        Err(error) if error.kind() != ErrorKind::Truncated => Err(error),
        _ => Err(corrupt("a block's bins do not end where its frame does")),
    }
}
