//! The destinations of an encoder's bytes.

use crate::{Error, ErrorKind, Result};
use alloc::vec::Vec;

pub(super) mod sealed {
    use crate::Result;

    /// Bytes are added at the end, and stay open to change until they are settled.
    pub trait Sink {
        /// Adds `count` zero bytes.
        fn grow(&mut self, count: usize) -> Result<()>;

        /// The last `count` bytes, none of which may be settled.
        fn tail(&mut self, count: usize) -> &mut [u8];

        /// Declares all bytes final, so that a stream may send them on.
        fn settle(&mut self) -> Result<()> {
            Ok(())
        }

        /// Adds `bytes`.
        fn append(&mut self, bytes: &[u8]) -> Result<()> {
            self.grow(bytes.len())?;
            self.tail(bytes.len()).copy_from_slice(bytes);
            Ok(())
        }

        /// Adds `bytes` and settles all. A stream then need not hold a copy of them.
        fn send(&mut self, bytes: &[u8]) -> Result<()> {
            self.append(bytes)?;
            self.settle()
        }
    }
}

/// A destination for coded bytes. The [module](super) lists the types that are one.
///
/// An encoder appends to what the output already holds.
pub trait Output: sealed::Sink {}

impl<T: sealed::Sink> Output for T {}

pub(crate) const FULL: Error = Error::new(ErrorKind::OutputFull, "the output buffer is too small");

fn last(bytes: &mut [u8], count: usize) -> &mut [u8] {
    let start = bytes.len() - count;
    &mut bytes[start..]
}

macro_rules! growable_sink {
    ($buffer:ty) => {
        impl sealed::Sink for $buffer {
            #[inline]
            fn grow(&mut self, count: usize) -> Result<()> {
                self.resize(self.len() + count, 0);
                Ok(())
            }

            #[inline]
            fn tail(&mut self, count: usize) -> &mut [u8] {
                last(self, count)
            }

            #[inline]
            fn append(&mut self, bytes: &[u8]) -> Result<()> {
                self.extend_from_slice(bytes);
                Ok(())
            }
        }
    };
}

growable_sink!(Vec<u8>);
#[cfg(feature = "bytes")]
growable_sink!(bytes::BytesMut);

impl<T: sealed::Sink> sealed::Sink for &mut T {
    #[inline]
    fn grow(&mut self, count: usize) -> Result<()> {
        (**self).grow(count)
    }

    #[inline]
    fn tail(&mut self, count: usize) -> &mut [u8] {
        (**self).tail(count)
    }

    #[inline]
    fn settle(&mut self) -> Result<()> {
        (**self).settle()
    }

    #[inline]
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        (**self).append(bytes)
    }

    #[inline]
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        (**self).send(bytes)
    }
}

/// Writes into a slice, from its start. Running out of room is [`ErrorKind::OutputFull`].
#[derive(Debug)]
pub struct SliceOutput<'a> {
    buffer: &'a mut [u8],
    len: usize,
}

impl<'a> SliceOutput<'a> {
    /// Wraps `buffer`.
    pub fn new(buffer: &'a mut [u8]) -> Self {
        Self { buffer, len: 0 }
    }

    /// The part of the slice that is written.
    pub fn written(&self) -> &[u8] {
        &self.buffer[..self.len]
    }

    /// Adds other data between segments. If it does not fit, none of it is added.
    pub fn extend_from_slice(&mut self, bytes: &[u8]) -> Result<()> {
        sealed::Sink::append(self, bytes)
    }
}

impl sealed::Sink for SliceOutput<'_> {
    #[inline]
    fn grow(&mut self, count: usize) -> Result<()> {
        self.buffer[self.len..].get_mut(..count).ok_or(FULL)?.fill(0);
        self.len += count;
        Ok(())
    }

    #[inline]
    fn tail(&mut self, count: usize) -> &mut [u8] {
        last(&mut self.buffer[..self.len], count)
    }
}

/// Defines an output that holds bytes until they are settled, and then hands them to `$send`.
#[cfg(any(feature = "std", feature = "bytes"))]
macro_rules! streaming_output {
    ($(#[$doc:meta])* $name:ident, $bound:path, $send:expr) => {
        $(#[$doc])*
        ///
        /// It holds only the few bytes that the encoder may still change.
        #[derive(Debug)]
        pub struct $name<T> {
            inner: T,
            held: Vec<u8>,
        }

        impl<T: $bound> $name<T> {
            /// Wraps `inner`.
            pub fn new(inner: T) -> Self {
                Self { inner, held: Vec::new() }
            }

            /// The destination, to add other data between segments or to flush it.
            pub fn get_mut(&mut self) -> &mut T {
                &mut self.inner
            }

            /// The destination. It has every byte of the finished segments.
            pub fn into_inner(self) -> T {
                self.inner
            }
        }

        impl<T: $bound> sealed::Sink for $name<T> {
            fn grow(&mut self, count: usize) -> Result<()> {
                self.held.grow(count)
            }

            fn tail(&mut self, count: usize) -> &mut [u8] {
                self.held.tail(count)
            }

            fn settle(&mut self) -> Result<()> {
                let sent = $send(&mut self.inner, &self.held);
                // After a failure some may have gone out, and none must go out twice.
                self.held.clear();
                sent
            }

            fn send(&mut self, bytes: &[u8]) -> Result<()> {
                self.settle()?;
                $send(&mut self.inner, bytes)
            }
        }
    };
}

#[cfg(feature = "std")]
streaming_output!(
    /// Streams to any [`std::io::Write`]. It does not flush the writer. The writer must block:
    /// `WouldBlock` ends the segment like any other error.
    WriteOutput,
    std::io::Write,
    write_all
);

#[cfg(feature = "std")]
fn write_all(writer: &mut impl std::io::Write, bytes: &[u8]) -> Result<()> {
    Ok(writer.write_all(bytes)?)
}

#[cfg(feature = "bytes")]
streaming_output!(
    /// Streams to any [`bytes::BufMut`]. Running out of room is [`ErrorKind::OutputFull`].
    BufMutOutput,
    bytes::BufMut,
    put_checked
);

#[cfg(feature = "bytes")]
fn put_checked(buf: &mut impl bytes::BufMut, bytes: &[u8]) -> Result<()> {
    if buf.remaining_mut() < bytes.len() {
        return Err(FULL);
    }
    buf.put_slice(bytes);
    Ok(())
}
