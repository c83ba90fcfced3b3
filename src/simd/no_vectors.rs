//! The vector kernels of a target that has none.

use super::Job;

/// No kernel ever makes one.
pub(super) type ArraySteps = super::portable::Portable;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum VectorKernel {}

impl VectorKernel {
    pub fn available() -> impl Iterator<Item = Self> {
        core::iter::empty()
    }

    pub fn best() -> Option<Self> {
        None
    }

    pub fn name(self) -> &'static str {
        match self {}
    }

    pub fn run<J: Job>(self, _: J) -> J::Output {
        match self {}
    }

    pub fn with_array_steps<T>(self, _: impl FnOnce(ArraySteps) -> T) -> T {
        match self {}
    }
}
