//! The encoder of array segments.

use super::frame::{FRAME, FrameEncoder};
use super::input::Input;
use super::value::{Classes, Value};
use super::{Layout, Model, threads};
use crate::Result;
use crate::simd::Kernel;
use alloc::{vec, vec::Vec};
use core::fmt;

/// Writes segments of one or more arrays. It keeps its buffers, so reuse it.
///
/// The arrays of a segment share its coders and its header, and each may have its own type and
/// model. An array's classes may depend on the values of the earlier ones:
///
/// ```
/// use pipecoder::array::{Classes, Decoder, Encoder, Model};
///
/// let (coarse, fine): ([i16; 4], [i8; 4]) = ([0, 9, 0, -7], [0, 3, 0, -2]);
/// let classes_for = |coarse: [i16; 4]| coarse.map(|value| u8::from(value != 0));
/// let models = [Model::laplace(&[5.0])?, Model::laplace(&[0.1, 2.0])?];
///
/// let (mut encoder, mut bytes) = (Encoder::new(), Vec::new());
/// encoder.encode(&coarse, Classes::None, &models[0])?;
/// encoder.encode(&fine, &classes_for(coarse), &models[1])?;
/// encoder.finish(&mut bytes)?;
///
/// let (mut decoder, mut first, mut second) = (Decoder::new(&bytes), [0; 4], [0; 4]);
/// decoder.decode(&mut first, Classes::None, &models[0])?;
/// decoder.decode(&mut second, &classes_for(first), &models[1])?;
/// assert_eq!((first, second, decoder.finish()?), (coarse, fine, bytes.len()));
/// # Ok::<(), pipecoder::Error>(())
/// ```
pub struct Encoder {
    layout: Layout,
    threads: usize,
    /// One for each thread that has been used. The first holds the open frame.
    workers: Vec<FrameEncoder>,
    /// The segment's full frames.
    frames: Vec<Vec<u8>>,
    /// The buffers of earlier frames. Fresh ones would cost page faults, which threads queue up for.
    spare_buffers: Vec<Vec<u8>>,
}

impl Encoder {
    /// An encoder with the layout [`Layout::Blocks`].
    pub fn new() -> Self {
        Self::with_layout(Layout::Blocks)
    }

    /// An encoder with `layout`. The decoder finds that in the bytes.
    pub fn with_layout(layout: Layout) -> Self {
        Self {
            layout,
            threads: 0,
            workers: vec![FrameEncoder::new(Kernel::best())],
            frames: Vec::new(),
            spare_buffers: Vec::new(),
        }
    }

    /// Sets the most threads that a call may use, the caller's included. The default, 0, is one for
    /// each core, unlike that of the coders of bins.
    ///
    /// Threads take whole frames of 2^20 values, so shorter arrays stay on the caller's thread, as do
    /// all without the feature `threads`. The bytes are the same for any number.
    pub fn set_threads(&mut self, threads: usize) {
        self.threads = threads;
    }

    /// Picks the instruction set, to compare or test it. The bytes are the same for each.
    pub fn set_kernel(&mut self, kernel: Kernel) {
        self.workers.iter_mut().for_each(|worker| worker.writer.kernel = kernel);
    }

    /// Adds an array to the segment.
    ///
    /// It fails, and adds nothing, unless there is a class for each value and `model` has them all.
    pub fn encode<'a, V: Value>(
        &mut self,
        values: &[V],
        classes: impl Into<Classes<'a>>,
        model: &Model,
    ) -> Result<()> {
        self.encode_with_classes(values, classes.into(), model)
    }

    fn encode_with_classes<V: Value>(
        &mut self,
        values: &[V],
        classes: Classes<'_>,
        model: &Model,
    ) -> Result<()> {
        let (kernel, layout) = (self.workers[0].writer.kernel, self.layout);
        let threads = threads::count(self.threads, values.len().div_ceil(FRAME));
        let input = Input::new(kernel, threads, values.len(), classes, model)?;
        let room = FRAME - self.workers[0].len;
        if values.len() < room {
            self.workers[0].push(values, input, layout);
            return Ok(());
        }
        if self.workers.len() < threads {
            self.workers.resize_with(threads, || FrameEncoder::new(kernel));
        }
        // The last piece may be empty. It is the next open frame.
        let later = (room..=values.len())
            .step_by(FRAME)
            .map(|start| start..values.len().min(start + FRAME));
        let with_buffer = |piece| (piece, self.spare_buffers.pop().unwrap_or_default());
        let jobs = core::iter::once(0..room).chain(later).map(with_buffer).collect();
        let frames =
            threads::run(&mut self.workers[..threads], jobs, |worker, (piece, mut bytes)| {
                worker.push(&values[piece.clone()], input.slice(piece), layout);
                bytes.clear();
                if worker.len == FRAME {
                    worker.finish(layout, &mut bytes);
                }
                Ok(bytes)
            })?;
        self.frames.extend(frames);
        Ok(())
    }

    /// Appends the segment to `output` and returns its length. The next array starts a new segment.
    pub fn finish(&mut self, output: &mut Vec<u8>) -> Result<usize> {
        let start = output.len();
        // The last frame is usually no longer than the others.
        let lengths = self.frames.iter().map(Vec::len);
        output.reserve(lengths.clone().sum::<usize>() + lengths.max().unwrap_or(0));
        self.frames.iter().for_each(|frame| output.extend_from_slice(frame));
        self.spare_buffers.extend(self.frames.drain(..).rev());
        self.workers[0].finish(self.layout, output);
        Ok(output.len() - start)
    }

    /// Drops the arrays that were added since the last [`finish`](Self::finish).
    pub fn reset(&mut self) {
        self.frames.clear();
        self.workers[0].clear();
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("layout", &self.layout)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}

pub(super) fn cost<V: Value>(values: &[V], classes: Classes<'_>, model: &Model) -> Result<u64> {
    let input = Input::new(Kernel::best(), 1, values.len(), classes, model)?;
    let mut encoder = FrameEncoder::new(Kernel::best());
    let frame_cost = |start: usize| {
        let frame = start..values.len().min(start + FRAME);
        encoder.push(&values[frame.clone()], input.slice(frame), Layout::Blocks);
        encoder.measure() as u64
    };
    Ok((0..=values.len()).step_by(FRAME).map(frame_cost).sum())
}
