//! Decompressing: blocks are read a group at a time, decoded in parallel and written in order.

use super::blocks::{Block, Coding, Item, Items};
use super::descriptions::CodedArray;
use super::frames::FrameReader;
use super::rows::RowModel;
use super::values::Stretch;
use super::{Choice, Summary, corrupt, group_len, huge_pages, segments};
use crate::arrays::{ClassArray, ClassList};
use crate::model::Model;
use crate::pictures::Wrapping;
use crate::pictures::idat::IdatWriter;
use crc32fast::Hasher;
use pipecoder::{Error, ErrorKind, Result};
use rayon::prelude::*;
use std::borrow::Cow;
use std::io::{self, Read, Write};

pub struct Restoring<'a> {
    /// The most bytes of content.
    pub limit: u64,
    pub classes: Option<&'a ClassArray>,
}

/// Calls `read` for each container in `input`. They may follow each other, as gzip's files may.
fn for_each_container(
    input: &mut dyn Read,
    mut read: impl FnMut(Items) -> Result<()>,
) -> Result<Summary> {
    let mut summary = Summary::default();
    while let Some(reader) = FrameReader::new(input, summary.packed_len == 0)? {
        read(Items::new(reader, &mut summary)?)?;
    }
    Ok(summary)
}

/// Checks the frames and their checksums, and decodes no block.
pub fn describe(input: &mut dyn Read) -> Result<Summary> {
    for_each_container(input, |mut items| {
        while !matches!(items.next()?, Item::End { .. }) {}
        Ok(())
    })
}

/// Restores the file in `input`.
pub fn unpack(
    input: &mut dyn Read,
    output: &mut dyn Write,
    restoring: &Restoring,
) -> Result<Summary> {
    let mut unpacker = Unpacker {
        output: Counting { output, written: 0 },
        checksum: Hasher::new(),
        group: Vec::new(),
        contents: vec![Vec::new(); group_len().min(2)],
        idat: None,
        classes: None,
    };
    let mut length = 0;
    let mut summary = for_each_container(input, |mut items| {
        loop {
            let item = items.next()?;
            if let Item::Block(block) = item {
                length += block.length as u64;
                if length > restoring.limit {
                    let message = format!(
                        "the content has more than {} bytes; see --max-output",
                        restoring.limit
                    );
                    return Err(Error::formatted(ErrorKind::LimitExceeded, message));
                }
                unpacker.group.push(block);
                if unpacker.group.len() == unpacker.contents.len() {
                    unpacker.write_group(&items.choice)?;
                }
                continue;
            }
            // Before the header is written, so that wrong classes leave less on standard output.
            let classes = match &item {
                Item::Array(coded) => classes_for(coded, restoring.classes)?,
                _ => None,
            };
            unpacker.write_group(&items.choice)?;
            unpacker.end_idat()?;
            unpacker.classes = classes;
            if let Item::End { checksum } = item {
                let is_right = std::mem::take(&mut unpacker.checksum).finalize() == checksum;
                return is_right
                    .then_some(())
                    .ok_or(corrupt("the content's length or checksum is wrong"));
            }
        }
    })?;
    summary.file_len = unpacker.output.written;
    Ok(summary)
}

fn classes_for<'a>(
    coded: &CodedArray,
    given: Option<&'a ClassArray>,
) -> Result<Option<Cow<'a, ClassList>>> {
    let Some(checksum) = coded.classes else { return Ok(None) };
    let refusal = |message| Error::new(ErrorKind::InvalidValue, message);
    let given =
        given.ok_or(refusal("the array was compressed with classes; give them with --classes"))?;
    let classes = given.arranged_like(&coded.array)?;
    if classes.checksum() != checksum {
        return Err(refusal("wrong classes: the array was compressed with others"));
    }
    Ok(Some(classes))
}

struct Unpacker<'a> {
    output: Counting<'a>,
    checksum: Hasher,
    /// Blocks that are read and not decoded.
    group: Vec<Block>,
    /// A buffer for each block of a full group. Their number grows only as groups prove sound, so a
    /// false claim is found out in little memory.
    contents: Vec<Vec<u8>>,
    idat: Option<IdatWriter>,
    classes: Option<Cow<'a, ClassList>>,
}

impl Unpacker<'_> {
    fn write_group(&mut self, choice: &Choice) -> Result<()> {
        let (group, mut contents) =
            (std::mem::take(&mut self.group), std::mem::take(&mut self.contents));
        let classes = self.classes.as_deref();
        let decoded = group.par_iter().zip(&mut contents).map(|(block, content)| {
            if let Coding::Rows { model: RowModel::Fast, .. } = block.coding {
                huge_pages::prefer_for(block.length as u64);
            }
            content.resize(block.length, 0);
            decode(choice, classes, block, content)
        });
        // In order, so that the error is the same for any number of threads.
        decoded.collect::<Vec<_>>().into_iter().collect::<Result<()>>()?;
        for (block, content) in group.iter().zip(&contents) {
            self.checksum.update(content);
            match &block.coding {
                Coding::Rows { image, .. } if image.wrapping == Wrapping::Idat => {
                    let idat = self.idat.get_or_insert_with(|| IdatWriter::new(image.layout));
                    idat.write_rows(content, &mut self.output)?;
                }
                _ => self.end_idat().and_then(|()| self.output.write_all(content))?,
            }
        }
        contents.resize((2 * group.len()).min(group_len()).max(contents.len()), Vec::new());
        self.contents = contents;
        Ok(())
    }

    fn end_idat(&mut self) -> io::Result<()> {
        self.idat.take().map_or(Ok(()), |idat| idat.finish(&mut self.output))
    }
}

fn decode(
    choice: &Choice,
    classes: Option<&ClassList>,
    block: &Block,
    content: &mut [u8],
) -> Result<()> {
    let bytes = block.bytes();
    match &block.coding {
        Coding::Stored => {
            content.copy_from_slice(bytes);
            Ok(())
        }
        Coding::Bytes => segments::decode(choice, Model::Bytes, bytes, content),
        Coding::Rows { model, image, map } => {
            model.decode(choice, image.layout, map, bytes, content)
        }
        Coding::Values { coded, first } => {
            Stretch { coded, classes, first: *first }.decode(bytes, content)
        }
    }
}

struct Counting<'a> {
    output: &'a mut dyn Write,
    written: u64,
}

impl Write for Counting<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output.write(bytes).inspect(|&count| self.written += count as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
