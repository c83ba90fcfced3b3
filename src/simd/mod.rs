//! The kernels: vector code for each instruction set, behind safe calls.
//!
//! They work on *rows* of 64 bytes, each byte a bin or a value, and on *masks*, which have a bit for
//! each byte of a row. A [`Job`] is written once against [`Simd`], the operations on those.
//! [`Kernel::run`] compiles it for each instruction set, so its scalar code gains `popcnt` and
//! BMI2's shifts too.
//!
//! The kernels differ most in how they move a coder's bins between their places in a row and a
//! packed word. `avx2` and `avx512` have `pext` and `pdep` for that, `shuffle` does it for several
//! rows at a time with byte shuffles, and `portable` moves one bit at a time.
//!
//! | Module | Has |
//! |---|---|
//! | `rows` | the trait [`Simd`], and the tests that compare each kernel with plain loops |
//! | `portable` | that trait in plain Rust |
//! | `vector` | the traits for an instruction set with a byte shuffle |
//! | `shuffle` | [`Simd`] for any such instruction set |
//! | `arrays` | the array coder's steps, in plain Rust and for any such instruction set; `x86` adds VBMI2's |
//! | `x86`, `built_in`, `no_vectors` | a target's instruction sets, and the choice among them |
//!
//! Only `x86` and `built_in` have `unsafe` code.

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
use x86 as target;
#[cfg(any(
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
    all(target_arch = "wasm32", target_feature = "simd128")
))]
#[allow(unsafe_code)]
mod built_in;
#[cfg(any(
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
    all(target_arch = "wasm32", target_feature = "simd128")
))]
use built_in as target;
#[allow(dead_code, reason = "only the other targets use it")]
mod no_vectors;
#[cfg(not(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
    all(target_arch = "wasm32", target_feature = "simd128")
)))]
use no_vectors as target;

pub(crate) use rows::{ROW, ROWS_PER_VECTOR, Simd};

use core::fmt;
use target::VectorKernel;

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

    /// The available kernels, and the plainer forms that those hide.
    #[cfg(test)]
    pub(crate) fn every_form() -> impl Iterator<Item = Self> {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        let hidden = VectorKernel::plainer_forms().map(Some).map(Self);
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
            None => run_apart(
                #[inline(always)]
                move || job.run(portable::Portable),
            ),
        }
    }
}

/// Runs work that needs no target features, without inlining all of it into its caller.
#[inline(never)]
fn run_apart<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// One of two implementations of a trait.
#[derive(Clone, Copy)]
enum Either<A, B> {
    First(A),
    Second(B),
}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
