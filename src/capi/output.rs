//! Where an encoder's bytes go: into the caller's buffer, or to a callback.

use super::pointers::{NULL, Out, extent};
use crate::Result;
use crate::io::{FULL, Sink, WriteOutput};
use core::ffi::{c_int, c_void};
use core::ops::Range;
use core::slice;
use std::io;

/// Takes all of an encoder's next `size` bytes, which last only for the call. It returns 0, or a
/// negative number for a failure. It runs on the encoder's caller's thread, and must not throw, or
/// use that encoder or anything else that the running call was given.
pub type pipecoder_output_callback =
    Option<unsafe extern "C" fn(user: *mut c_void, data: *const u8, size: usize) -> c_int>;

pub(super) enum Destination {
    Buffer(Buffer),
    Callback(WriteOutput<Callback>),
}

impl Destination {
    pub fn buffer(buffer: &Out<u8>, capacity: usize) -> Result<Self> {
        buffer
            .address(capacity)
            .map(|start| Self::Buffer(Buffer { start, capacity, len: 0, settled: 0 }))
    }

    pub fn callback(function: pipecoder_output_callback, user: *mut c_void) -> Result<Self> {
        Ok(Self::Callback(WriteOutput::new(Callback {
            function: function.ok_or(NULL)?,
            user,
            sent: 0,
        })))
    }

    /// The number of bytes that the encoder will not change any more.
    pub fn settled(&mut self) -> u64 {
        match self {
            Self::Buffer(buffer) => buffer.settled as u64,
            Self::Callback(output) => output.get_mut().sent,
        }
    }

    /// The caller's memory that later bytes may go to.
    pub fn unwritten(&self) -> Range<usize> {
        match *self {
            Self::Buffer(Buffer { start, capacity, len, .. }) => {
                extent(start.wrapping_add(len), capacity - len)
            }
            Self::Callback(_) => 0..0,
        }
    }
}

/// Copies `bytes` to the caller's buffer. Their number goes to `size` even if they do not fit.
pub(super) fn deliver(
    bytes: &[u8],
    buffer: &Out<u8>,
    capacity: usize,
    size: &mut Out<usize>,
) -> Result<()> {
    size.offer(bytes.len());
    Destination::buffer(buffer, capacity)?.append(bytes)
}

macro_rules! with_sink {
    ($destination:expr, |$sink:ident| $call:expr) => {
        match $destination {
            Destination::Buffer($sink) => $call,
            Destination::Callback($sink) => $call,
        }
    };
}

impl Sink for Destination {
    #[inline]
    fn grow(&mut self, count: usize) -> Result<()> {
        with_sink!(self, |sink| sink.grow(count))
    }

    #[inline]
    fn tail(&mut self, count: usize) -> &mut [u8] {
        with_sink!(self, |sink| sink.tail(count))
    }

    #[inline]
    fn settle(&mut self) -> Result<()> {
        with_sink!(self, |sink| sink.settle())
    }

    #[inline]
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        with_sink!(self, |sink| sink.append(bytes))
    }

    #[inline]
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        with_sink!(self, |sink| sink.send(bytes))
    }
}

/// It is held by address, since the caller reads it between calls.
pub(super) struct Buffer {
    start: *mut u8,
    capacity: usize,
    len: usize,
    settled: usize,
}

impl Sink for Buffer {
    #[inline]
    fn grow(&mut self, count: usize) -> Result<()> {
        if count > self.capacity - self.len {
            return Err(FULL);
        }
        // SAFETY: the caller promises `capacity` bytes, and these are among them.
        unsafe { self.start.add(self.len).write_bytes(0, count) };
        self.len += count;
        Ok(())
    }

    #[inline]
    fn tail(&mut self, count: usize) -> &mut [u8] {
        let first = self.len.checked_sub(count).expect("only written bytes are asked for");
        // SAFETY: `grow` has initialised the first `len` bytes, which nobody uses during a call.
        unsafe { slice::from_raw_parts_mut(self.start.add(first), count) }
    }

    #[inline]
    fn settle(&mut self) -> Result<()> {
        self.settled = self.len;
        Ok(())
    }
}

pub(super) struct Callback {
    function: unsafe extern "C" fn(*mut c_void, *const u8, usize) -> c_int,
    user: *mut c_void,
    sent: u64,
}

impl io::Write for Callback {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: the caller promises a function of this type that suits `user`.
        match unsafe { (self.function)(self.user, bytes.as_ptr(), bytes.len()) } {
            0.. => {
                self.sent += bytes.len() as u64;
                Ok(bytes.len())
            }
            code => Err(io::Error::other(format!("the output callback returned {code}"))),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
