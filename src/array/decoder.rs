//! The decoder of array segments.

use super::frame::{FRAME, FrameDecoder, Header};
use super::input::Input;
use super::value::{Classes, Value};
use super::{Model, threads};
use crate::error::error;
use crate::simd::Kernel;
use crate::{Error, Result};
use alloc::{vec, vec::Vec};
use core::fmt;

/// Reads the segments of an [`Encoder`](super::Encoder) from bytes that it owns or borrows. It keeps
/// its buffers, so reuse it through [`reset`](Self::reset).
///
/// Bytes that are cut short, and nearly all that no encoder wrote for this model and these classes,
/// give an error, which all later calls repeat. A segment has no checksum, though, so a changed bit
/// can also give other values.
pub struct Decoder<B> {
    bytes: B,
    threads: usize,
    /// One for each thread that has been used. The first holds the open frame.
    workers: Vec<FrameDecoder>,
    progress: Progress,
    failure: Option<Error>,
}

#[derive(Default)]
struct Progress {
    segment_start: usize,
    /// Where the first frame that has not been opened starts.
    next_frame: usize,
    /// The values in the frames that have been opened, and whether the last of those ends the segment.
    opened_values: u64,
    is_last_frame: bool,
}

impl Progress {
    fn open_frame(&mut self, bytes: &[u8]) -> Result<Header> {
        if self.is_last_frame {
            let count = self.opened_values;
            return Err(error!(Truncated, "more values are asked for than the segment's {count}"));
        }
        let header = Header::parse(bytes, self.next_frame)?;
        (self.next_frame, self.is_last_frame) = (header.body.end, header.values < FRAME);
        self.opened_values += header.values as u64;
        Ok(header)
    }
}

impl<B: AsRef<[u8]>> Decoder<B> {
    /// A decoder for the segment at the start of `bytes`. Other data may follow it.
    pub fn new(bytes: B) -> Self {
        Self {
            bytes,
            threads: 0,
            workers: vec![FrameDecoder::new(Kernel::best())],
            progress: Progress::default(),
            failure: None,
        }
    }

    /// As [`Encoder::set_threads`](super::Encoder::set_threads).
    pub fn set_threads(&mut self, threads: usize) {
        self.threads = threads;
    }

    /// Picks the instruction set, to compare or test it.
    pub fn set_kernel(&mut self, kernel: Kernel) {
        self.workers.iter_mut().for_each(|worker| worker.reader.kernel = kernel);
    }

    /// Starts again on other bytes, also after an error.
    pub fn reset(&mut self, bytes: B) {
        (self.bytes, self.progress, self.failure) = (bytes, Progress::default(), None);
        self.workers[0].left = 0;
    }

    /// [`reset`](Self::reset) for bytes of another type or lifetime.
    pub fn with_bytes<C: AsRef<[u8]>>(mut self, bytes: C) -> Decoder<C> {
        self.workers[0].left = 0;
        Decoder {
            bytes,
            threads: self.threads,
            workers: self.workers,
            progress: Progress::default(),
            failure: None,
        }
    }

    /// Fills `values` with the segment's next values, given the encoder's classes and model.
    ///
    /// With [`Layout::Blocks`](super::Layout::Blocks) each call must have the length of the encoder's.
    /// Classes that do not match `values` or `model` are an `InvalidValue` error that changes nothing.
    /// After any other error the contents of `values` mean nothing.
    pub fn decode<'a, V: Value>(
        &mut self,
        values: &mut [V],
        classes: impl Into<Classes<'a>>,
        model: &Model,
    ) -> Result<()> {
        let threads = threads::count(self.threads, values.len().div_ceil(FRAME));
        let input = Input::new(
            self.workers[0].reader.kernel,
            threads,
            values.len(),
            classes.into(),
            model,
        )?;
        self.unless_failed(|decoder| decoder.decode_frames(values, input, threads))
    }

    /// Checks that the segment has been decoded whole, and returns its length. The next call starts on
    /// the segment behind it.
    pub fn finish(&mut self) -> Result<usize> {
        self.unless_failed(|decoder| {
            let (bytes, progress, open) =
                (decoder.bytes.as_ref(), &mut decoder.progress, &mut decoder.workers[0]);
            if open.left == 0 && !progress.is_last_frame {
                open.start(bytes, &progress.open_frame(bytes)?)?;
            }
            if open.left > 0 {
                let count = progress.opened_values - open.left as u64;
                return Err(error!(
                    Corrupt,
                    "the segment has more values than the {count} that were asked for"
                ));
            }
            let (start, end) = (progress.segment_start, progress.next_frame);
            *progress = Progress { segment_start: end, next_frame: end, ..Progress::default() };
            Ok(end - start)
        })
    }

    fn unless_failed<T>(&mut self, call: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        call(self).inspect_err(|failure| self.failure = Some(failure.clone()))
    }

    fn decode_frames<V: Value>(
        &mut self,
        values: &mut [V],
        input: Input<'_>,
        threads: usize,
    ) -> Result<()> {
        let (bytes, open) = (self.bytes.as_ref(), &mut self.workers[0]);
        if values.len() <= open.left {
            return if values.is_empty() { Ok(()) } else { open.take(values, input) };
        }
        let (kernel, mut start) = (open.reader.kernel, open.left);
        let (first, mut rest) = values.split_at_mut(start);
        let mut pieces = Vec::from_iter((start > 0).then(|| (None, first, input.slice(0..start))));
        while !rest.is_empty() {
            let header = self.progress.open_frame(bytes)?;
            let count = header.values.min(rest.len());
            let piece = rest.split_off_mut(..count).expect("it is that long");
            pieces.push((Some(header), piece, input.slice(start..start + count)));
            start += count;
        }
        if self.workers.len() < threads {
            self.workers.resize_with(threads, || FrameDecoder::new(kernel));
        }
        threads::run(&mut self.workers[..threads], pieces, |worker, (header, values, input)| {
            header.map_or(Ok(()), |header| worker.start(bytes, &header))?;
            worker.take(values, input)
        })
        .map(drop)
    }
}

impl<B> fmt::Debug for Decoder<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("threads", &self.threads)
            .field("failure", &self.failure)
            .finish_non_exhaustive()
    }
}
