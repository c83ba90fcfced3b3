//! Frames: a segment's values, cut into independent pieces of [`FRAME`].
//!
//! A frame is the unit of threading and bounds the working memory. It runs on from one array into the
//! next, so that small arrays share its overhead. The first frame with fewer values ends the segment.
//! Its header is two numbers: twice its values plus its layout, and the bytes of its body.

use super::Layout;
use super::adaptive::Learner;
use super::bins::{BinReader, BinWriter, BitCounter, BitWriter, Sink};
use super::block::{self, BLOCK, BlockModel, Workspace};
use super::input::Input;
use super::model::Model;
use super::sequential::{SequentialDecoder, SequentialEncoder};
use super::value::{Classes, Value};
use crate::simd::Kernel;
use crate::{Error, ErrorKind, Result, varint};
use alloc::vec::Vec;
use core::ops::Range;

/// The values in each frame but the last.
pub(super) const FRAME: usize = 1 << 20;
/// A value's bins take at most 16 bits each, which with its extra bits is less than this many bytes.
const MAX_BYTES_PER_VALUE: usize = 96;
/// The bytes of a directory with all coders.
const MAX_DIRECTORY: usize = 256;

pub(super) struct Header {
    pub values: usize,
    pub layout: Layout,
    /// As places in the input.
    pub body: Range<usize>,
}

impl Header {
    /// Reads the header at `start`, and checks that the body is there.
    pub fn parse(input: &[u8], start: usize) -> Result<Self> {
        const TRUNCATED: Error =
            Error::new(ErrorKind::Truncated, "the input ends inside an array segment");
        let mut rest = input.get(start..).unwrap_or_default().iter();
        let mut number = || varint::read(|| rest.next().copied().ok_or(TRUNCATED));
        let (first, length) = (number()?, number()?);
        let (values, layout) =
            (first / 2, if first % 2 == 0 { Layout::Blocks } else { Layout::Sequential });
        if values > FRAME as u64
            || length > values * MAX_BYTES_PER_VALUE as u64 + MAX_DIRECTORY as u64
        {
            return Err(Error::new(ErrorKind::Corrupt, "the input is not an array segment"));
        }
        if length > rest.len() as u64 {
            return Err(TRUNCATED);
        }
        let body_start = input.len() - rest.len();
        Ok(Self { values: values as usize, layout, body: body_start..body_start + length as usize })
    }
}

/// What encoder and decoder do alike: cutting values into blocks, and finding their shapes.
#[derive(Default)]
struct Blocks {
    workspace: Workspace,
    learner: Learner,
}

impl Blocks {
    /// Puts the next block's shapes into the workspace, and returns its length.
    fn start(&mut self, kernel: Kernel, input: Input<'_>, count: usize) -> usize {
        let count = count.min(if input.model.is_adaptive() { self.learner.room() } else { BLOCK });
        self.workspace.make_room(count);
        let (classes, shapes) = (input.classes.slice(0..count), &mut self.workspace.shapes);
        let Some(model) = input.model.fixed() else {
            return self.learner.assign(kernel, classes, input.highest_class, count, shapes);
        };
        classes.look_up(kernel, &model.shape_of_class, input.highest_class, count, shapes);
        count
    }

    /// Lets the adaptive model learn from the values that [`start`](Self::start) counted.
    fn end<V: Value>(
        &mut self,
        kernel: Kernel,
        model: &Model,
        values: &[V],
        classes: Classes<'_>,
        layout: Layout,
    ) {
        if !model.is_adaptive() {
            return;
        }
        if layout == Layout::Sequential {
            self.workspace.find_symbols(
                kernel,
                values,
                classes,
                self.learner.block_model().centres,
            );
        }
        self.learner.learn(values, classes, &self.workspace.symbols, layout == Layout::Blocks);
    }
}

pub(super) struct FrameEncoder {
    pub writer: BinWriter,
    blocks: Blocks,
    sequential: SequentialEncoder,
    /// The values in the open frame.
    pub len: usize,
    /// A buffer for the header and the directory.
    front: Vec<u8>,
    /// The second is a spare, for the second half of a partition.
    streams: [BitWriter; 2],
}

impl FrameEncoder {
    pub fn new(kernel: Kernel) -> Self {
        Self {
            writer: BinWriter::new(kernel),
            blocks: Blocks::default(),
            sequential: SequentialEncoder::default(),
            len: 0,
            front: Vec::new(),
            streams: Default::default(),
        }
    }

    /// Adds values that the frame has room for.
    pub fn push<V: Value>(&mut self, values: &[V], input: Input<'_>, layout: Layout) {
        debug_assert!(self.len + values.len() <= FRAME);
        let (kernel, mut start) = (self.writer.kernel, 0);
        while start < values.len() {
            let count =
                self.blocks.start(kernel, input.slice(start..values.len()), values.len() - start);
            let (values, classes) =
                (&values[start..start + count], input.classes.slice(start..start + count));
            let Blocks { workspace, learner } = &mut self.blocks;
            match layout {
                Layout::Blocks => {
                    let model = BlockModel::new(input.model, learner);
                    workspace.find_symbols(kernel, values, classes, model.centres);
                    block::encode(&mut self.writer, workspace, count, model);
                }
                Layout::Sequential => {
                    let call = (values, classes, &workspace.shapes[..]);
                    self.sequential.push(&mut self.writer, learner, input.model, call);
                }
            }
            self.blocks.end(kernel, input.model, values, classes, layout);
            start += count;
        }
        self.len += values.len();
    }

    /// Appends the frame to `output`, and starts the next.
    pub fn finish(&mut self, layout: Layout, output: &mut Vec<u8>) {
        let mut streams = core::mem::take(&mut self.streams);
        let (front, raw) = self.code_streams(layout, &mut streams);
        let parts = [front, raw, streams[0].bytes()];
        output.reserve(parts.iter().map(|part| part.len()).sum());
        parts.into_iter().for_each(|part| output.extend_from_slice(part));
        self.streams = streams;
        self.clear();
    }

    /// Returns the bytes that [`finish`](Self::finish) would append, and starts the next frame.
    pub fn measure(&mut self) -> usize {
        let mut counters = <[BitCounter; 2]>::default();
        let (front, raw) = self.code_streams(Layout::Blocks, &mut counters);
        let length = front.len() + raw.len() + counters[0].align();
        self.clear();
        length
    }

    /// Codes the bins into the first of `streams`, and returns what stands before that: the header with
    /// the directory of partitions, and the raw partition.
    fn code_streams(&mut self, layout: Layout, streams: &mut [impl Sink; 2]) -> (&[u8], &[u8]) {
        self.sequential.close(&mut self.writer, &mut self.blocks.learner);
        streams[0].clear();
        self.front.clear();
        let raw = self.writer.finish(&mut self.front, streams);
        let directory_len = self.front.len();
        varint::push(
            &mut self.front,
            2 * self.len as u64 + u64::from(layout == Layout::Sequential),
        );
        varint::push(&mut self.front, (directory_len + raw.len() + streams[0].align()) as u64);
        self.front.rotate_left(directory_len);
        (&self.front, raw)
    }

    pub fn clear(&mut self) {
        self.writer.clear();
        self.sequential.clear();
        self.blocks.learner.reset();
        self.len = 0;
    }
}

pub(super) struct FrameDecoder {
    pub reader: BinReader,
    blocks: Blocks,
    sequential: SequentialDecoder,
    layout: Layout,
    /// The values that the open frame still has.
    pub left: usize,
}

impl FrameDecoder {
    pub fn new(kernel: Kernel) -> Self {
        Self {
            reader: BinReader::new(kernel),
            blocks: Blocks::default(),
            sequential: SequentialDecoder::default(),
            layout: Layout::Blocks,
            left: 0,
        }
    }

    pub fn start(&mut self, input: &[u8], header: &Header) -> Result<()> {
        self.blocks.learner.reset();
        self.sequential.start(header.values);
        (self.layout, self.left) = (header.layout, header.values);
        self.reader.start(&input[header.body.clone()], header.values)?;
        self.check_end()
    }

    /// Decodes values that the frame still has.
    pub fn take<V: Value>(&mut self, values: &mut [V], input: Input<'_>) -> Result<()> {
        let (kernel, mut start) = (self.reader.kernel, 0);
        while start < values.len() {
            let count =
                self.blocks.start(kernel, input.slice(start..values.len()), values.len() - start);
            let (values, classes) =
                (&mut values[start..start + count], input.classes.slice(start..start + count));
            let (reader, Blocks { workspace, learner }) = (&mut self.reader, &mut self.blocks);
            match self.layout {
                Layout::Blocks => {
                    let model = BlockModel::new(input.model, learner);
                    block::decode(reader, workspace, values, classes, model)?;
                }
                Layout::Sequential => {
                    let call = (&mut *values, classes, &workspace.shapes[..]);
                    self.sequential.take(reader, learner, input.model, call)?;
                }
            }
            self.blocks.end(kernel, input.model, values, classes, self.layout);
            start += count;
        }
        self.left -= values.len();
        self.check_end()
    }

    fn check_end(&self) -> Result<()> {
        if self.left == 0 { self.reader.finish() } else { Ok(()) }
    }
}
