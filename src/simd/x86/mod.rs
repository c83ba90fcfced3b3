//! The instruction sets of x86-64. A value of each type here exists only after the CPU check, and
//! so proves that its instructions may run.

mod avx2;
mod avx512;
mod sse4;
mod vbmi2;

use super::shuffle::Shuffle;
use super::{Either, Job};
use core::arch::x86_64::__cpuid;
use core::sync::atomic::{AtomicU8, Ordering};

cpufeatures::new!(has_sse4, "ssse3", "sse4.1", "popcnt");
cpufeatures::new!(has_avx2, "avx2", "bmi1", "bmi2", "popcnt");
cpufeatures::new!(has_avx512, "avx512f", "avx512bw", "avx512vl");
cpufeatures::new!(has_vbmi2, "avx512vbmi", "avx512vbmi2", "avx512vpopcntdq");

/// SSSE3, SSE4.1 and `popcnt`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Sse4(());

/// AVX2, BMI1, BMI2, `popcnt` and `lzcnt`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Avx2(());

/// AVX-512 F, BW and VL, beside all of [`Avx2`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Avx512(Avx2);

/// AVX-512 VBMI, VBMI2 and VPOPCNTDQ, beside all of [`Avx512`]: Intel from Ice Lake, and AMD from Zen 4.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Vbmi2(Avx512);

pub(super) type ArraySteps = Either<Either<Shuffle<Sse4>, Shuffle<Avx2>>, Vbmi2>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum VectorKernel {
    ShuffleSse4(Sse4),
    ShuffleAvx2(Avx2),
    Avx2(Avx2),
    Avx512(Avx512),
    Avx512Vbmi2(Vbmi2),
}

impl VectorKernel {
    pub fn available() -> impl Iterator<Item = Self> {
        let avx2 = Avx2::detect();
        let shuffle = avx2.map(Self::ShuffleAvx2).or_else(|| Sse4::detect().map(Self::ShuffleSse4));
        let avx512 =
            Vbmi2::detect().map(Self::Avx512Vbmi2).or_else(|| Avx512::detect().map(Self::Avx512));
        [shuffle, avx2.map(Self::Avx2), avx512].into_iter().flatten()
    }

    /// The forms of `shuffle` and `avx512` that a CPU with more instructions does not offer.
    #[cfg(test)]
    pub fn plainer_forms() -> impl Iterator<Item = Self> {
        [Sse4::detect().map(Self::ShuffleSse4), Avx512::detect().map(Self::Avx512)]
            .into_iter()
            .flatten()
    }

    pub fn best() -> Option<Self> {
        let without_pext = Avx2::detect().filter(|cpu| cpu.has_slow_pext()).map(Self::ShuffleAvx2);
        without_pext.or_else(|| Self::available().last())
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::ShuffleSse4(_) | Self::ShuffleAvx2(_) => "shuffle",
            Self::Avx2(_) => "avx2",
            Self::Avx512(_) | Self::Avx512Vbmi2(_) => "avx512",
        }
    }

    #[inline]
    pub fn run<J: Job>(self, job: J) -> J::Output {
        match self {
            Self::ShuffleSse4(cpu) => cpu.run(
                #[inline(always)]
                move || job.run(Shuffle(cpu)),
            ),
            Self::ShuffleAvx2(cpu) => cpu.run(
                #[inline(always)]
                move || job.run(Shuffle(cpu)),
            ),
            Self::Avx2(cpu) => cpu.run(
                #[inline(always)]
                move || job.run(cpu),
            ),
            Self::Avx512(cpu) | Self::Avx512Vbmi2(Vbmi2(cpu)) => cpu.run(
                #[inline(always)]
                move || job.run(cpu),
            ),
        }
    }

    /// Arrays have no use for `pext`, or for AVX-512 without VBMI2, so three kernels share one copy
    /// of `pass`.
    #[inline(always)]
    pub fn with_array_steps<T>(self, pass: impl FnOnce(ArraySteps) -> T) -> T {
        match self {
            Self::ShuffleSse4(cpu) => cpu.run(
                #[inline(always)]
                move || pass(Either::First(Either::First(Shuffle(cpu)))),
            ),
            Self::ShuffleAvx2(cpu) | Self::Avx2(cpu) | Self::Avx512(Avx512(cpu)) => cpu.run(
                #[inline(always)]
                move || pass(Either::First(Either::Second(Shuffle(cpu)))),
            ),
            Self::Avx512Vbmi2(cpu) => cpu.run(
                #[inline(always)]
                move || pass(Either::Second(cpu)),
            ),
        }
    }
}

const HAS_LZCNT: u8 = 1;
const HAS_SLOW_PEXT: u8 = 2;

/// What `cpufeatures` does not tell. Only for CPUs with AVX2.
fn other_features() -> u8 {
    const IS_KNOWN: u8 = 4;
    // `cpuid` takes microseconds in a virtual machine.
    static ANSWER: AtomicU8 = AtomicU8::new(0);
    if ANSWER.load(Ordering::Relaxed) == 0 {
        // SAFETY: every x86-64 CPU has these leaves.
        #[allow(unused_unsafe)]
        let (vendor, signature, extended) =
            unsafe { (__cpuid(0).ebx, __cpuid(1).eax, __cpuid(0x8000_0001).ecx) };
        let family = (signature >> 8 & 0xF) + (signature >> 20 & 0xFF);
        let is_slow = matches!(&vendor.to_le_bytes(), b"Auth" | b"Hygo") && family < 0x19;
        let lzcnt = if extended >> 5 & 1 == 1 { HAS_LZCNT } else { 0 };
        ANSWER.store(IS_KNOWN | lzcnt | if is_slow { HAS_SLOW_PEXT } else { 0 }, Ordering::Relaxed);
    }
    ANSWER.load(Ordering::Relaxed)
}

impl Sse4 {
    pub(super) fn detect() -> Option<Self> {
        has_sse4::get().then_some(Self(()))
    }

    /// Runs `work`, compiled for these instructions.
    #[inline]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "ssse3,sse4.1,popcnt")]
        fn compiled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves these features.
        unsafe { compiled(work) }
    }
}

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        (has_avx2::get() && other_features() & HAS_LZCNT != 0).then_some(Self(()))
    }

    /// AMD's CPUs before Zen 3, and Hygon's, run `pext` and `pdep` in microcode.
    fn has_slow_pext(self) -> bool {
        other_features() & HAS_SLOW_PEXT != 0
    }

    /// Runs `work`, compiled for these instructions.
    #[inline]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt,lzcnt")]
        fn compiled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves these features.
        unsafe { compiled(work) }
    }
}

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        Avx2::detect().filter(|_| has_avx512::get()).map(Self)
    }

    /// Runs `work`, compiled for these instructions.
    #[inline]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx512f,avx512bw,avx512vl,avx2,bmi1,bmi2,popcnt,lzcnt")]
        fn compiled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves these features.
        unsafe { compiled(work) }
    }
}

impl Vbmi2 {
    fn detect() -> Option<Self> {
        Avx512::detect().filter(|_| has_vbmi2::get()).map(Self)
    }

    /// Runs `work`, compiled for these instructions.
    #[inline]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(
            enable = "avx512vbmi,avx512vbmi2,avx512vpopcntdq,avx512f,avx512bw,avx512vl"
        )]
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt,lzcnt")]
        fn compiled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves these features.
        unsafe { compiled(work) }
    }
}

/// [`InstructionSet::byte_of`](super::vector::InstructionSet::byte_of). A load is one instruction,
/// where shifting and masking a register takes up to three.
#[inline(always)]
fn load_byte_of(mask: &u64, index: usize) -> usize {
    // SAFETY: the byte lies inside `mask`. The load is volatile only so that it stays a load.
    unsafe { core::ptr::from_ref(mask).cast::<u8>().add(index % 8).read_volatile() }.into()
}
