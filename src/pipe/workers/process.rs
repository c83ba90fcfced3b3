//! Keeping threads and their queues away from a forked child.
//!
//! `fork` copies only the calling thread. In the child, a worker's queue is never served, its locks
//! may be held for ever, and joining it is undefined. So the child must not touch them at all.

use crate::error::error;
use crate::{Error, ErrorKind, Result};

const FORKED: Error =
    Error::new(ErrorKind::Worker, "the worker threads stayed in the parent process at a fork");

/// A value that only the process that made it may use or drop. A child leaks its copy.
pub(super) struct ProcessBound<T> {
    /// It reads a count of forks. Asking for the process ID would take a system call for each
    /// segment, which can cost as much as coding a short one.
    guard: forkguard::Guard,
    /// `None` only while it is dropped.
    value: Option<T>,
}

impl<T> ProcessBound<T> {
    pub fn new(value: T) -> Result<Self> {
        let guard = forkguard::Guard::try_new().map_err(|cause| error!(Worker, "{cause}"))?;
        Ok(Self { guard, value: Some(value) })
    }

    pub fn get(&self) -> Result<&T> {
        // A guard reports a fork only once, so a copy is asked.
        self.value.as_ref().filter(|_| !self.guard.clone().detected_fork()).ok_or(FORKED)
    }
}

impl<T> Drop for ProcessBound<T> {
    fn drop(&mut self) {
        if self.get().is_err() {
            core::mem::forget(self.value.take());
        }
    }
}
