//! Vector kernels behind safe calls.
//!
//! A [`Job`] is written once against [`Simd`], the operations on rows of 64 bins. [`Kernel::run`]
//! compiles it for each instruction set, so its scalar code gains `popcnt` and BMI2's shifts too.
//!
//! The kernels differ most in how they move a coder's bins between their places in a row and a
//! packed word. `avx2` and `avx512` have `pext` and `pdep` for that, `shuffle` does it for several
//! rows at a time with byte shuffles, and `portable` moves one bit at a time.

pub(crate) mod arrays;
mod portable;
mod rows;

#[allow(dead_code, reason = "a target without vectors has no use for it")]
mod shuffle;
#[allow(dead_code, reason = "no target uses all of it")]
mod vector;

// Each target has one module of vector kernels. A target that is built without vector registers,
// as operating systems are, has none.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[allow(unsafe_code)]
mod x86;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
use x86::VectorKernel;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
#[allow(unsafe_code)]
mod neon;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
use neon::Neon as VectorKernel;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
#[allow(unsafe_code)]
mod wasm;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
use wasm::Simd128 as VectorKernel;
#[allow(dead_code, reason = "only the other targets use it")]
mod no_vectors;
#[cfg(not(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
    all(target_arch = "wasm32", target_feature = "simd128")
)))]
use no_vectors::VectorKernel;

pub(crate) use rows::{ROW, ROWS_PER_VECTOR, Simd};

use core::fmt;

/// Work for a kernel. `run` and all that it calls must be inlined, or they lose the instructions.
pub(crate) trait Job {
    type Output;
    fn run(self, simd: impl Simd) -> Self::Output;
}

/// An instruction set that this CPU has. The choice changes speed only, never bytes.
///
/// ```
/// use pipecoder::pipe::Kernel;
///
/// assert_eq!(Kernel::named("portable"), Some(Kernel::PORTABLE));
/// assert!(Kernel::available().any(|kernel| kernel == Kernel::best()));
/// ```
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Kernel(Option<VectorKernel>);

impl Kernel {
    /// Plain Rust, for every CPU.
    pub const PORTABLE: Self = Self(None);

    /// The kernels that this CPU can run, from the plainest to the widest.
    pub fn available() -> impl Iterator<Item = Self> {
        [Self::PORTABLE].into_iter().chain(VectorKernel::available().map(Some).map(Self))
    }

    /// The available kernels, and the narrower form of `shuffle` that a wider one hides.
    #[cfg(test)]
    pub(crate) fn every_form() -> impl Iterator<Item = Self> {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        let hidden = x86::Sse4::detect().map(|cpu| Self(Some(VectorKernel::ShuffleSse4(cpu))));
        #[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
        let hidden = None;
        Self::available().chain(hidden)
    }

    /// The fastest kernel on this CPU, which encoders and decoders start with.
    pub fn best() -> Self {
        Self(VectorKernel::best())
    }

    /// The kernel `portable`, `shuffle`, `avx2` or `avx512`, if this CPU can run it.
    pub fn named(name: &str) -> Option<Self> {
        Self::available().find(|kernel| kernel.name().eq_ignore_ascii_case(name))
    }

    /// The name that [`named`](Self::named) takes.
    pub fn name(self) -> &'static str {
        self.0.map_or("portable", VectorKernel::name)
    }

    #[inline]
    pub(crate) fn run<J: Job>(self, job: J) -> J::Output {
        match self.0 {
            Some(kernel) => kernel.run(job),
            None => run_apart(portable::Portable, job),
        }
    }
}

/// Runs a job that needs no target features, without inlining all of it into its caller.
#[inline(never)]
fn run_apart<J: Job>(simd: impl Simd, job: J) -> J::Output {
    job.run(simd)
}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
