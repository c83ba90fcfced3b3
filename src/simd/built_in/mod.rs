//! The vector kernel of a target that always has its instruction set, and so needs no CPU check.

use super::shuffle::Shuffle;
use super::{Job, run_apart};

#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg(target_arch = "aarch64")]
use neon::Neon as Cpu;
#[cfg(target_arch = "wasm32")]
mod wasm;
#[cfg(target_arch = "wasm32")]
use wasm::Simd128 as Cpu;

pub(super) type ArraySteps = Shuffle<Cpu>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct VectorKernel;

impl VectorKernel {
    pub fn available() -> impl Iterator<Item = Self> {
        core::iter::once(Self)
    }

    pub fn best() -> Option<Self> {
        Some(Self)
    }

    pub fn name(self) -> &'static str {
        "shuffle"
    }

    #[inline]
    pub fn run<J: Job>(self, job: J) -> J::Output {
        run_apart(
            #[inline(always)]
            move || job.run(Shuffle(Cpu)),
        )
    }

    #[inline(always)]
    pub fn with_array_steps<T>(self, pass: impl FnOnce(ArraySteps) -> T) -> T {
        run_apart(
            #[inline(always)]
            move || pass(Shuffle(Cpu)),
        )
    }
}
