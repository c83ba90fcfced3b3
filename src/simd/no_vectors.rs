//! The vector kernels of a target that has none.

use super::Job;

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
}
