//! The caller's pointers. C passes each as a plain pointer, and by doing so promises that it is
//! null or valid. Rust code cannot make one, so the methods here are safe to call.

use super::status::invalid;
use crate::array::Value;
use crate::{Context, Error, Result};
use core::ffi::{CStr, c_char, c_void};
use core::ops::Range;
use core::slice;

pub(super) const NULL: Error = invalid("a pointer is null");

/// An array that the library reads.
#[repr(transparent)]
pub struct In<T>(*const T);

/// An array that the library writes.
#[repr(transparent)]
pub struct Out<T>(*mut T);

/// Whether there are items to access.
fn check<T>(start: *const T, count: usize) -> Result<bool> {
    if count > isize::MAX as usize / size_of::<T>() {
        return Err(invalid("a count is too large"));
    }
    if count > 0 && (start.is_null() || !start.is_aligned()) {
        return Err(invalid("an array is null or misaligned"));
    }
    Ok(count > 0)
}

/// The addresses of an array's bytes.
pub(super) fn extent<T>(start: *const T, count: usize) -> Range<usize> {
    start.addr()..start.addr().saturating_add(count.saturating_mul(size_of::<T>()))
}

/// Refuses a call that would write what it also reads. It must come before any of the arrays is
/// borrowed: a write through one would undo the checks made on another.
pub(super) fn check_apart(written: Range<usize>, others: &[Range<usize>]) -> Result<()> {
    if others.iter().any(|other| written.start.max(other.start) < written.end.min(other.end)) {
        return Err(invalid("memory that the call writes overlaps another of its arguments"));
    }
    Ok(())
}

impl<T> In<T> {
    pub(super) fn extent(&self, count: usize) -> Range<usize> {
        extent(self.0, count)
    }

    /// The one object that it points to.
    pub(super) fn object(&self) -> Result<&T> {
        if self.0.is_null() { Err(NULL) } else { Ok(&self.items(1)?[0]) }
    }

    /// `count` must be the one that the caller gave for this array.
    pub(super) fn items(&self, count: usize) -> Result<&[T]> {
        if !check(self.0, count)? {
            return Ok(&[]);
        }
        // SAFETY: the caller promises `count` items, and `check` covers null, alignment and size.
        Ok(unsafe { slice::from_raw_parts(self.0, count) })
    }

    pub(super) fn address(&self, count: usize) -> Result<*const T> {
        self.items(count).map(|items| items.as_ptr())
    }
}

impl In<c_void> {
    pub(super) fn is_null(&self) -> bool {
        self.0.is_null()
    }

    /// `T` must be the type that the caller named for this array.
    pub(super) fn cast<T>(&self) -> &In<T> {
        // SAFETY: both are a transparent thin pointer.
        unsafe { &*core::ptr::from_ref(self).cast() }
    }
}

impl Out<c_void> {
    /// `T` must be the type that the caller named for this array.
    pub(super) fn cast<T>(&mut self) -> &mut Out<T> {
        // SAFETY: both are a transparent thin pointer.
        unsafe { &mut *core::ptr::from_mut(self).cast() }
    }
}

impl<V: Value> Out<V> {
    /// The array, for a call that fills it.
    pub(super) fn integers(&mut self, count: usize) -> Result<&mut [V]> {
        if !check(self.0, count)? {
            return Ok(&mut []);
        }
        // SAFETY: the caller promises `count` items for us alone, and `check` covers null,
        // alignment and size. Whatever C has left in them is an integer.
        Ok(unsafe { slice::from_raw_parts_mut(self.0, count) })
    }
}

impl In<u8> {
    pub(super) fn bins(&self, count: usize) -> Result<&[bool]> {
        let bytes = self.items(count)?;
        if bytes.iter().fold(0, |all, byte| all | byte) > 1 {
            return Err(invalid("a bin is neither 0 nor 1"));
        }
        // SAFETY: a byte of 0 or 1 is a `bool`.
        Ok(unsafe { slice::from_raw_parts(bytes.as_ptr().cast(), count) })
    }
}

impl In<u16> {
    /// Indices of contexts, all below `limit`.
    pub(super) fn indices(
        &self,
        count: usize,
        limit: usize,
    ) -> Result<impl Iterator<Item = usize>> {
        let indices = self.items(count)?.iter().map(|&index| usize::from(index));
        if indices.clone().max().is_some_and(|highest| highest >= limit) {
            return Err(invalid("an index is past the contexts"));
        }
        Ok(indices)
    }

    pub(super) fn probabilities(&self, count: usize) -> Result<&[crate::Probability]> {
        // SAFETY: `Probability` is a transparent `u16` that may have any value.
        self.address(count).map(|start| unsafe { slice::from_raw_parts(start.cast(), count) })
    }
}

impl In<c_char> {
    pub(super) fn text(&self) -> Result<&str> {
        self.address(1)?;
        // SAFETY: the caller promises a terminated string.
        unsafe { CStr::from_ptr(self.0) }.to_str().map_err(|_| invalid("a name is not UTF-8"))
    }
}

impl Out<u8> {
    pub(super) fn address(&self, count: usize) -> Result<*mut u8> {
        check(self.0, count).map(|any| if any { self.0 } else { core::ptr::dangling_mut() })
    }

    /// The array, which may have been uninitialised, as bins of 0.
    pub(super) fn cleared_bins(&mut self, count: usize) -> Result<&mut [bool]> {
        let start = self.address(count)?;
        // SAFETY: the caller promises `count` bytes for us alone, and zeros are `bool`s.
        unsafe {
            start.write_bytes(0, count);
            Ok(slice::from_raw_parts_mut(start.cast(), count))
        }
    }

    /// The one context of a call that codes a bin, if it is valid.
    #[inline(always)]
    pub(super) fn context(&mut self) -> Option<&mut Context> {
        // SAFETY: the caller promises null, or an initialised byte for us alone. `Context` is a
        // transparent byte, and one that is out of range goes no further.
        let context = unsafe { self.0.cast::<Context>().as_mut() };
        context.filter(|context| usize::from(context.state()) < Context::STATES)
    }

    #[inline(always)]
    pub(super) fn contexts(&mut self, count: usize) -> Result<&mut [Context]> {
        // SAFETY: the caller promises `count` initialised bytes for us alone.
        let bytes = unsafe { slice::from_raw_parts_mut(self.address(count)?, count) };
        bytes.iter().try_for_each(|&byte| Context::from_byte(byte).map(drop))?;
        // SAFETY: `Context` is a transparent byte, and these are valid ones.
        Ok(unsafe { slice::from_raw_parts_mut(bytes.as_mut_ptr().cast(), count) })
    }
}

impl<T> Out<T> {
    pub(super) fn is_null(&self) -> bool {
        self.0.is_null()
    }

    pub(super) fn extent(&self, count: usize) -> Range<usize> {
        extent(self.0, count)
    }

    /// The one object that it points to.
    pub(super) fn object(&mut self) -> Result<&mut T> {
        // SAFETY: the caller promises null, or a live object for us alone.
        unsafe { self.0.as_mut() }.ok_or(NULL)
    }

    /// Stores a result, unless the caller passed null to decline it.
    pub(super) fn offer(&mut self, value: T) {
        if !self.0.is_null() {
            // SAFETY: the caller promises room for one `T`.
            unsafe { self.0.write_unaligned(value) }
        }
    }
}

impl<T> Out<*mut T> {
    /// Hands the caller a new object, or null if there is none.
    pub(super) fn create(&mut self, make: impl FnOnce() -> Result<T>) -> Result<()> {
        check(self.0, 1)?;
        self.offer(core::ptr::null_mut());
        make().map(|object| self.offer(Box::into_raw(Box::new(object))))
    }
}
