//! Vector kernels behind safe calls.
//!
//! A [`Job`] is written once against [`Lanes`]. [`Kernel::run`] compiles it for each instruction
//! set, so its scalar code gains `popcnt` and BMI2's shifts too.

mod portable;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod x86;

use core::fmt;

/// The symbols that one mask covers.
pub(crate) const ROW: usize = 64;

/// Operations on rows of 64 bytes and on their masks, in which bit i stands for byte i.
pub(crate) trait Lanes: Copy {
    /// Where the low 7 bits equal `value`.
    fn equal(self, row: &[u8; ROW], value: u8) -> u64;
    /// Each byte's top bit.
    fn top_bits(self, row: &[u8; ROW]) -> u64;
    /// Where `keys`, as signed bytes, are greater than `limit`.
    #[inline(always)]
    fn above(self, keys: &[u8; ROW], limit: i8) -> u64 {
        let mut flags = [0; ROW];
        for place in 0..ROW {
            flags[place] = if keys[place] as i8 > limit { u8::MAX } else { 0 };
        }
        self.top_bits(&flags)
    }
    /// A flag for each bit.
    fn spread(self, bits: u64) -> [bool; ROW];
    /// The bits of `value` under `mask`, packed at the low end.
    fn extract(self, value: u64, mask: u64) -> u64;
    /// The low bits of `value`, moved to the places of `mask`.
    fn deposit(self, value: u64, mask: u64) -> u64;
    /// The place of set bit number `rank`, below 64 and counted from 0, or 64 if there is none.
    fn select(self, mask: u64, rank: u32) -> u32;
    /// How many of `values`, which rise, are at most `limit`.
    #[inline(always)]
    fn count_up_to(self, values: &[i16; 16], limit: i16) -> usize {
        values.iter().filter(|&&value| value <= limit).count()
    }
    /// A hint to bring memory into the cache. Any address will do.
    #[inline(always)]
    fn prefetch(self, _address: *const u8) {}
}

/// Work for a kernel. `run` and all that it calls must be inlined, or they lose the instructions.
pub(crate) trait Job {
    type Output;
    fn run(self, lanes: impl Lanes) -> Self::Output;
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
pub struct Kernel(Choice);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Choice {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(x86::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(x86::Avx512),
}

impl Kernel {
    /// Plain Rust, for every CPU.
    pub const PORTABLE: Self = Self(Choice::Portable);

    /// The kernels that this CPU can run, from the plainest to the widest.
    pub fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let vector =
            [x86::Avx2::detect().map(Choice::Avx2), x86::Avx512::detect().map(Choice::Avx512)];
        #[cfg(not(target_arch = "x86_64"))]
        let vector: [Option<Choice>; 0] = [];
        [Choice::Portable].into_iter().chain(vector.into_iter().flatten()).map(Self)
    }

    /// The fastest kernel on this CPU, which encoders and decoders start with.
    pub fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if x86::has_slow_pext() {
            return Self::PORTABLE;
        }
        Self::available().last().unwrap_or(Self::PORTABLE)
    }

    /// The kernel `portable`, `avx2` or `avx512`, if this CPU can run it.
    pub fn named(name: &str) -> Option<Self> {
        Self::available().find(|kernel| kernel.name().eq_ignore_ascii_case(name))
    }

    /// The name that [`named`](Self::named) takes.
    pub fn name(self) -> &'static str {
        match self.0 {
            Choice::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Choice::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Choice::Avx512(_) => "avx512",
        }
    }

    #[inline]
    pub(crate) fn run<J: Job>(self, job: J) -> J::Output {
        match self.0 {
            Choice::Portable => portable::run(job),
            #[cfg(target_arch = "x86_64")]
            Choice::Avx2(lanes) => lanes.run(job),
            #[cfg(target_arch = "x86_64")]
            Choice::Avx512(lanes) => lanes.run(job),
        }
    }
}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct CompareWithLoops(u64);

    impl Job for CompareWithLoops {
        type Output = ();

        fn run(self, lanes: impl Lanes) {
            let mut random = fastrand::Rng::with_seed(self.0);
            let row: [u8; ROW] = core::array::from_fn(|_| random.u8(..) & 0xC3);
            let mask_of = |test: &dyn Fn(u8) -> bool| {
                (0..ROW).filter(|&i| test(row[i])).fold(0, |mask, i| mask | 1 << i)
            };
            assert_eq!(lanes.equal(&row, 2), mask_of(&|byte| byte & 0x7F == 2));
            assert_eq!(lanes.top_bits(&row), mask_of(&|byte| byte >= 0x80));
            let above = lanes.above(&row, -64);
            assert_eq!(above, mask_of(&|byte| byte.cast_signed() > -64));
            assert_eq!(lanes.spread(lanes.top_bits(&row)), row.map(|byte| byte >= 0x80));

            let (rising, limit) = (core::array::from_fn(|i| 3 * i as i16), random.i16(0..48));
            assert_eq!(lanes.count_up_to(&rising, limit), limit as usize / 3 + 1);

            let value = random.u64(..);
            for mask in [0, u64::MAX, random.u64(..), random.u64(..) & random.u64(..)] {
                let places: Vec<u32> = (0..64).filter(|place| mask >> place & 1 == 1).collect();
                let packed = places.iter().rev().fold(0, |bits, p| bits << 1 | value >> p & 1);
                assert_eq!(lanes.extract(value, mask), packed);
                assert_eq!(lanes.deposit(packed, mask), value & mask);
                for rank in 0..64 {
                    let expected = places.get(rank as usize).map_or(64, |&place| place);
                    assert_eq!(lanes.select(mask, rank), expected);
                }
            }
        }
    }

    #[test]
    fn every_kernel_agrees_with_plain_loops() {
        for kernel in Kernel::available() {
            (0..200).for_each(|seed| kernel.run(CompareWithLoops(seed)));
        }
    }
}
