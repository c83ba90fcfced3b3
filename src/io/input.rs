//! The sources of a decoder's bytes.

use crate::Result;

pub(super) mod sealed {
    use crate::Result;

    pub trait Source {
        /// The next bytes that are at hand without waiting. It may be empty before the end.
        fn window(&self) -> &[u8];

        /// Drops the first `count` bytes of the window. The next window may be shorter than the
        /// rest of this one, so bytes that were only peeked at must be looked up afresh.
        fn consume(&mut self, count: usize);

        /// Makes an empty window hold bytes, unless the input has ended.
        fn fill(&mut self) -> Result<()>;
    }
}

/// A source of coded bytes. The [module](super) lists the types that are one.
///
/// A decoder consumes exactly its segments' bytes, so what follows them is still in the input.
pub trait Input: sealed::Source {}

impl<T: sealed::Source> Input for T {}

impl sealed::Source for &[u8] {
    #[inline]
    fn window(&self) -> &[u8] {
        self
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        *self = &self[count..];
    }

    fn fill(&mut self) -> Result<()> {
        Ok(())
    }
}

#[cfg(feature = "bytes")]
impl sealed::Source for bytes::Bytes {
    #[inline]
    fn window(&self) -> &[u8] {
        self
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        bytes::Buf::advance(self, count);
    }

    fn fill(&mut self) -> Result<()> {
        Ok(())
    }
}

/// Reads from any [`bytes::Buf`], contiguous or not.
#[cfg(feature = "bytes")]
#[derive(Debug)]
pub struct BufInput<B>(B);

#[cfg(feature = "bytes")]
impl<B: bytes::Buf> BufInput<B> {
    /// Wraps `buf`.
    pub fn new(buf: B) -> Self {
        Self(buf)
    }

    /// The buffer, to take other data from it between segments.
    pub fn get_mut(&mut self) -> &mut B {
        &mut self.0
    }

    /// The buffer, advanced past what was decoded.
    pub fn into_inner(self) -> B {
        self.0
    }
}

#[cfg(feature = "bytes")]
impl<B: bytes::Buf> sealed::Source for BufInput<B> {
    #[inline]
    fn window(&self) -> &[u8] {
        self.0.chunk()
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        self.0.advance(count);
    }

    fn fill(&mut self) -> Result<()> {
        Ok(())
    }
}

/// Reads from any [`std::io::Read`] through a buffer. It reads only when the decoder cannot go on
/// without another byte, and it retries interrupted reads.
///
/// The reader must block. A decoder cannot pause inside a call, so `WouldBlock` and `TimedOut` end
/// the segment like any other error, as [`ErrorKind::Io`](crate::ErrorKind::Io).
///
/// It is a reader itself, of the bytes that follow what was decoded:
///
/// ```
/// use pipecoder::{BinDecoder, io::ReadInput, mcoder::Decoder};
/// use std::io::Read;
///
/// let mut decoder = Decoder::new(ReadInput::new(&b"\xFE\x80raw"[..]));
/// decoder.finish()?;
/// let mut raw = [0; 3];
/// decoder.input_mut().read_exact(&mut raw)?;
/// assert_eq!(&raw, b"raw");
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[cfg(feature = "std")]
#[derive(Debug)]
pub struct ReadInput<R>(std::io::BufReader<R>);

#[cfg(feature = "std")]
impl<R: std::io::Read> ReadInput<R> {
    /// Wraps `reader`.
    pub fn new(reader: R) -> Self {
        Self(std::io::BufReader::with_capacity(1 << 16, reader))
    }

    /// A reader of the bytes that follow what was decoded, for use between segments. It can seek
    /// if `R` can.
    pub fn get_mut(&mut self) -> &mut std::io::BufReader<R> {
        &mut self.0
    }

    /// A reader of the bytes that follow what was decoded.
    pub fn into_inner(self) -> std::io::BufReader<R> {
        self.0
    }
}

#[cfg(feature = "std")]
impl<R: std::io::Read> std::io::Read for ReadInput<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.read(buffer)
    }
}

#[cfg(feature = "std")]
impl<R: std::io::Read> std::io::BufRead for ReadInput<R> {
    fn fill_buf(&mut self) -> std::io::Result<&[u8]> {
        self.0.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.0.consume(count);
    }
}

#[cfg(feature = "std")]
impl<R: std::io::Read> sealed::Source for ReadInput<R> {
    #[inline]
    fn window(&self) -> &[u8] {
        self.0.buffer()
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        std::io::BufRead::consume(&mut self.0, count);
    }

    fn fill(&mut self) -> Result<()> {
        loop {
            match std::io::BufRead::fill_buf(&mut self.0) {
                Ok(_) => return Ok(()),
                Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
    }
}
