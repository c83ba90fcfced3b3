//! Keeping threads and their queues away from a forked child.
//!
//! `fork` copies only the calling thread. In the child, a worker's queue is never served, its locks
//! may be held for ever, and joining it is undefined. So the child must not touch them at all.

use crate::{Error, ErrorKind, Result};

const FORKED: Error =
    Error::new(ErrorKind::Worker, "the worker threads stayed in the parent process at a fork");

/// A value that only the process that made it may use or drop. A child leaks its copy.
pub(super) struct ProcessBound<T> {
    process: u32,
    /// `None` only while it is dropped.
    value: Option<T>,
}

impl<T> ProcessBound<T> {
    pub fn new(value: T) -> Self {
        Self { process: std::process::id(), value: Some(value) }
    }

    /// It costs a system call.
    pub fn get(&self) -> Result<&T> {
        self.value.as_ref().filter(|_| std::process::id() == self.process).ok_or(FORKED)
    }
}

impl<T> Drop for ProcessBound<T> {
    fn drop(&mut self) {
        if self.get().is_err() {
            core::mem::forget(self.value.take());
        }
    }
}
