//! Where a decoder's bytes come from: the caller's buffer, or the pieces that a callback lends.
//! They are held by address, since the decoder keeps them between calls.

use super::pointers::{In, NULL};
use crate::io::Source;
use crate::{Error, ErrorKind, Result};
use core::ffi::c_void;
use core::slice;

/// Lends a decoder the next piece of its input: it stores the address in `data`, and returns the
/// size, 0 at the end of the input, or a negative number for a failure. It waits until it has at
/// least a byte. The piece must last until the next call, or until the decoder is reset or freed.
/// It runs on the decoder's caller's thread, and must not throw, or use that decoder or anything
/// else that the running call was given.
pub type pipecoder_input_callback =
    Option<unsafe extern "C" fn(user: *mut c_void, data: *mut *const u8) -> isize>;

pub(super) struct Origin {
    start: *const u8,
    len: usize,
    callback: pipecoder_input_callback,
    user: *mut c_void,
}

impl Origin {
    pub fn buffer(data: &In<u8>, len: usize) -> Result<Self> {
        Ok(Self { start: data.address(len)?, len, callback: None, user: core::ptr::null_mut() })
    }

    pub fn callback(callback: pipecoder_input_callback, user: *mut c_void) -> Result<Self> {
        let callback = Some(callback.ok_or(NULL)?);
        Ok(Self { start: core::ptr::dangling(), len: 0, callback, user })
    }
}

impl AsRef<[u8]> for Origin {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        // SAFETY: the caller promises these bytes, unchanged while the decoder has them.
        unsafe { slice::from_raw_parts(self.start, self.len) }
    }
}

impl Source for Origin {
    #[inline]
    fn window(&self) -> &[u8] {
        self.as_ref()
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        let rest = &self.window()[count..];
        (self.start, self.len) = (rest.as_ptr(), rest.len());
    }

    fn fill(&mut self) -> Result<()> {
        let (Some(callback), 0) = (self.callback, self.len) else { return Ok(()) };
        let mut start = core::ptr::null();
        // SAFETY: the caller promises a function of this type that suits `user`.
        match unsafe { callback(self.user, &mut start) } {
            0 => {}
            len @ 1.. if !start.is_null() => (self.start, self.len) = (start, len as usize),
            _ => return Err(Error::new(ErrorKind::Io, "the input callback failed")),
        }
        Ok(())
    }
}
