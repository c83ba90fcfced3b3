//! The kernel for every CPU: eight bytes at a time in a `u64`.

use super::{ROW, Simd};

const LOW_BITS: u64 = u64::MAX / 0xFF;
const TOP_BITS: u64 = LOW_BITS << 7;

#[derive(Clone, Copy)]
pub(super) struct Portable;

/// The top bits of the bytes that `flag` makes of each group of eight.
#[inline(always)]
fn mask_of(row: &[u8; ROW], flag: impl Fn(u64) -> u64) -> u64 {
    row.as_chunks().0.iter().rev().fold(0, |mask, &bytes| {
        // The product gathers all eight in its top byte.
        let flags = flag(u64::from_le_bytes(bytes)) & TOP_BITS;
        mask << 8 | flags.wrapping_mul(0x0002_0408_1020_4081) >> 56
    })
}

/// The place of each set bit of a byte, by rank.
static PLACES: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut index = 0;
    while index < 256 * 8 {
        let (byte, place) = (index / 8, index % 8);
        table[byte][(byte & ((1 << place) - 1)).count_ones() as usize] = place as u8;
        index += 1;
    }
    table
};

/// In each byte, the number of set bits in the bytes up to and including it.
#[inline(always)]
fn running_counts(mask: u64) -> u64 {
    let pairs = mask - (mask >> 1 & (0x55 * LOW_BITS));
    let nibbles = (pairs & (0x33 * LOW_BITS)) + (pairs >> 2 & (0x33 * LOW_BITS));
    ((nibbles + (nibbles >> 4)) & (0x0F * LOW_BITS)).wrapping_mul(LOW_BITS)
}

impl Simd for Portable {
    #[inline(always)]
    fn equal(self, row: &[u8; ROW], value: u8) -> u64 {
        mask_of(row, |bytes| TOP_BITS - ((bytes & !TOP_BITS) ^ (LOW_BITS * u64::from(value))))
    }

    #[inline(always)]
    fn plane(self, row: &[u8; ROW], plane: u32) -> u64 {
        mask_of(row, |bytes| bytes << (7 - plane))
    }

    #[inline(always)]
    fn spread(self, bits: u64) -> [bool; ROW] {
        let mut flags = [false; ROW];
        for (flags, byte) in flags.as_chunks_mut::<8>().0.iter_mut().zip(bits.to_le_bytes()) {
            *flags = core::array::from_fn(|place| byte & 1 << place != 0);
        }
        flags
    }

    // Both loops visit only the ones of `value`, which are the less probable symbols.
    #[inline(always)]
    fn extract(self, value: u64, mask: u64) -> u64 {
        let (mut ones, mut packed) = (value & mask, 0);
        while ones != 0 {
            packed |= 1 << (mask & !ones & (ones - 1)).count_ones();
            ones &= ones - 1;
        }
        packed
    }

    #[inline(always)]
    fn deposit(self, value: u64, mask: u64) -> u64 {
        let count = (running_counts(mask) >> 56) as u32;
        let (mut ones, mut placed) = (value & !u64::MAX.unbounded_shl(count), 0);
        while ones != 0 {
            placed |= 1 << self.select(mask, ones.trailing_zeros());
            ones &= ones - 1;
        }
        placed
    }

    #[inline(always)]
    fn select(self, mask: u64, rank: u32) -> u32 {
        let counts = running_counts(mask);
        let passed = (((u64::from(rank) * LOW_BITS) | TOP_BITS) - counts) & TOP_BITS;
        let shift = 8 * ((passed >> 7).wrapping_mul(LOW_BITS) >> 56) as u32;
        if shift == 64 {
            return 64;
        }
        let rank_in_byte = rank - u32::from((counts << 8 >> shift) as u8);
        shift + u32::from(PLACES[usize::from((mask >> shift) as u8)][rank_in_byte as usize % 8])
    }
}
