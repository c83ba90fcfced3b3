//! The few vector instructions that the shuffle kernel needs of an instruction set.

use super::ROW;

/// The bytes that a byte shuffle can reach. A wider vector shuffles each such *lane* by itself.
pub(super) const LANE: usize = 16;
pub(super) type Lane = [u8; LANE];

/// For eight places in a row: each one's bit in their byte of the mask.
pub(super) const BIT_OF_PLACE: u64 = 0x8040_2010_0804_0201;

/// An instruction set with a byte shuffle. A value proves that the CPU has it.
pub(super) trait InstructionSet: Copy {
    type Vector: Vector;

    /// `word` in every 64-bit element.
    fn splat(self, word: u64) -> Self::Vector;
    /// A table for [`Vector::look_up`]: `entries` in every lane.
    fn table(self, entries: &Lane) -> Self::Vector;
    /// The first [`Vector::BYTES`] of `bytes`.
    fn load(self, bytes: &[u8]) -> Self::Vector;
    /// The first [`Vector::WORDS`] of `words`.
    fn load_words(self, words: &[u64]) -> Self::Vector;
    /// A bit for each byte of `row`: whether `test` makes it all ones rather than 0.
    fn mask_of(self, row: &[u8; ROW], test: impl Fn(Self::Vector) -> Self::Vector) -> u64;

    /// `byte` in every byte.
    #[inline(always)]
    fn splat_byte(self, byte: u8) -> Self::Vector {
        self.splat(u64::from_le_bytes([byte; 8]))
    }

    /// By byte: all ones where bit number `bit` is set, else 0.
    #[inline(always)]
    fn has_bit(self, bytes: Self::Vector, bit: u32) -> Self::Vector {
        // Where `mask_of` takes the top bits, the compiler drops the comparison.
        self.splat(0).greater(bytes.shift_left::<16>(7 - bit))
    }

    /// A vector with `bytes_of(n)` in lane number n.
    #[inline(always)]
    fn load_lanes<'a>(self, bytes_of: impl Fn(usize) -> &'a Lane) -> Self::Vector {
        self.load(bytes_of(0))
    }

    /// Byte number `index` of `mask`, from the low end.
    #[inline(always)]
    fn byte_of(self, mask: &u64, index: usize) -> usize {
        usize::from((mask >> (8 * index)) as u8)
    }

    /// The number of ones in that byte.
    #[inline(always)]
    fn ones_of_byte(self, mask: &u64, index: usize) -> usize {
        self.byte_of(mask, index).count_ones() as usize
    }

    /// The number of ones among the lowest 0, 16, 32 and 48 bits of `mask`.
    #[inline(always)]
    fn ones_before_quarters(self, mask: u64) -> [usize; 4] {
        [0, (mask as u16).count_ones(), (mask as u32).count_ones(), (mask << 16).count_ones()]
            .map(|ones| ones as usize)
    }

    /// As [`Simd::count_up_to`](super::Simd::count_up_to).
    fn count_up_to(self, values: &[i16; 16], limit: i16) -> usize;

    /// As [`Simd::prefetch`](super::Simd::prefetch).
    #[inline(always)]
    fn prefetch(self, _address: *const u8) {}
}

/// A vector register, in little-endian order. Only an [`InstructionSet`] makes one, so it carries
/// the same proof. `BITS` is the width of an element: 8, 16, 32 or 64.
pub(super) trait Vector: Copy {
    const BYTES: usize;
    const WORDS: usize = Self::BYTES / 8;
    const LANES: usize = Self::BYTES / LANE;

    /// Overwrites the first [`BYTES`](Self::BYTES) of `bytes`.
    fn store(self, bytes: &mut [u8]);
    /// Overwrites the first [`WORDS`](Self::WORDS) of `words`.
    fn store_words(self, words: &mut [u64]);
    /// Stores lane number `lane`.
    #[inline(always)]
    fn store_lane(self, _lane: usize, bytes: &mut Lane) {
        self.store(bytes);
    }

    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    /// The bits of `ones` where `self` has a 1, and those of `zeros` elsewhere.
    #[inline(always)]
    fn choose(self, ones: Self, zeros: Self) -> Self {
        zeros.xor(self.and(ones.xor(zeros)))
    }

    /// By byte, wrapping.
    fn add(self, other: Self) -> Self;
    /// By byte, wrapping.
    fn subtract(self, other: Self) -> Self;
    /// By byte: all ones where they are equal, else 0.
    fn equal(self, other: Self) -> Self;
    /// By signed byte: all ones where `self` is greater, else 0.
    fn greater(self, other: Self) -> Self;
    /// By unsigned byte: all ones where `self` is at least `other`, else 0.
    fn at_least(self, other: Self) -> Self;
    /// The byte shuffle. An index below 16 finds that byte in the same lane of `self`, and one from
    /// 128 on finds 0. Instruction sets differ on the indices between.
    fn look_up(self, indices: Self) -> Self;
    /// The same, but every index from 16 on finds 0.
    fn look_up_or_zero(self, indices: Self) -> Self;

    /// Shifts every element by a constant. `BITS` is not 8.
    fn shift_left<const BITS: u32>(self, count: u32) -> Self;
    /// Shifts every element by a constant, and fills with zeros. `BITS` is not 8.
    fn shift_right<const BITS: u32>(self, count: u32) -> Self;
    /// Shifts each element left by the lowest byte of its own in `counts`, at most `BITS / 2`.
    fn shift_each_left<const BITS: u32>(self, counts: Self) -> Self;
}

/// Where elements cannot be shifted by different counts, they are multiplied by powers of two.
#[cfg(not(target_arch = "aarch64"))]
pub(super) mod by_multiplying {
    use super::{InstructionSet, Vector};

    const POWERS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0];

    /// [`Vector::shift_each_left`] for bytes, given the product of 16-bit elements.
    #[inline(always)]
    pub fn shift_bytes<V: Vector>(
        cpu: impl InstructionSet<Vector = V>,
        values: V,
        counts: V,
        multiply: impl Fn(V, V) -> V,
    ) -> V {
        let (powers, odd) = (cpu.table(&POWERS).look_up(counts), cpu.splat(0xFF00_FF00_FF00_FF00));
        // A product's low byte depends on the factors' low bytes alone.
        let even_products = multiply(values, powers).and(cpu.splat(0x00FF_00FF_00FF_00FF));
        even_products.or(multiply(values.and(odd), powers.shift_right::<16>(8)))
    }

    /// In each 16-bit element, 2 to the power of its low byte, which is at most 8.
    #[inline(always)]
    pub fn powers_of_two<V: Vector>(cpu: impl InstructionSet<Vector = V>, counts: V) -> V {
        const LOW_BYTE_TWICE: [u8; 16] = [0, 0, 2, 2, 4, 4, 6, 6, 8, 8, 10, 10, 12, 12, 14, 14];
        // The high byte looks up `count ^ 8`, which finds 1 for a count of 8, and 0 for the others.
        let indices = counts.look_up(cpu.table(&LOW_BYTE_TWICE));
        cpu.table(&POWERS).look_up(indices.xor(cpu.splat(0x0800_0800_0800_0800)))
    }
}
