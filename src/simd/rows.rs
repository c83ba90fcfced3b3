//! What a kernel offers: operations on rows of 64 bytes, and on their masks.

/// The symbols that one mask covers.
pub(crate) const ROW: usize = 64;

/// The most rows' masks that fit a vector.
pub(crate) const ROWS_PER_VECTOR: usize = 4;

/// Operations on rows of 64 bytes and on their masks, in which bit i stands for byte i.
pub(crate) trait Simd: Copy {
    /// Whether [`deposit_rows`](Self::deposit_rows) is quicker than a
    /// [`deposit`](Self::deposit) for each row.
    #[inline(always)]
    fn works_in_bulk(self) -> bool {
        false
    }

    /// Where the low 7 bits equal `value`.
    fn equal(self, row: &[u8; ROW], value: u8) -> u64;

    /// Bit number `plane`, below 8, of each byte.
    fn plane(self, row: &[u8; ROW], plane: u32) -> u64;

    /// Each byte's top bit.
    #[inline(always)]
    fn top_bits(self, row: &[u8; ROW]) -> u64 {
        self.plane(row, 7)
    }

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

    /// The bits of `value` under `mask`, packed at the low end: `pext`. Jobs call
    /// [`extract_rows`](Self::extract_rows), which is fast on every kernel.
    fn extract(self, value: u64, mask: u64) -> u64;

    /// The low bits of `value`, moved to the places of `mask`: `pdep`. It is slow on a kernel
    /// that [works in bulk](Self::works_in_bulk).
    fn deposit(self, value: u64, mask: u64) -> u64;

    /// Extracts from each of `values` the bits under the same row of `masks`, and calls
    /// `take(row, bits, number of bits)` for the rows in order. The slices have one length, a
    /// multiple of [`ROWS_PER_VECTOR`].
    #[inline(always)]
    fn extract_rows(self, values: &[u64], masks: &[u64], mut take: impl FnMut(usize, u64, usize)) {
        for (row, (&value, &mask)) in values.iter().zip(masks).enumerate() {
            take(row, self.extract(value, mask), mask.count_ones() as usize);
        }
    }

    /// XORs into each of `rows` its `values` deposited at its `masks`. The slices have one length,
    /// a multiple of [`ROWS_PER_VECTOR`].
    #[inline(always)]
    fn deposit_rows(self, values: &[u64], masks: &[u64], rows: &mut [u64]) {
        for ((row, &value), &mask) in rows.iter_mut().zip(values).zip(masks) {
            *row ^= self.deposit(value, mask);
        }
    }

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{Job, Kernel};

    fn places(mask: u64) -> Vec<u32> {
        (0..64).filter(|place| mask >> place & 1 == 1).collect()
    }

    fn extracted(value: u64, mask: u64) -> u64 {
        places(mask).iter().rev().fold(0, |bits, place| bits << 1 | value >> place & 1)
    }

    fn deposited(value: u64, mask: u64) -> u64 {
        (0..).zip(places(mask)).fold(0, |bits, (rank, place)| bits | (value >> rank & 1) << place)
    }

    /// Sparse, even or dense, and often with whole bytes and halves empty or full.
    fn random_mask(random: &mut fastrand::Rng) -> u64 {
        let [a, b, c] = [(); 3].map(|()| random.u64(..));
        let stretch = u64::MAX << (8 * random.u32(..8)) >> (8 * random.u32(..8));
        let masks = [0, u64::MAX, a, a & b & c, a | b | c, a | stretch, a & !stretch, stretch];
        masks[random.usize(..masks.len())]
    }

    struct CompareWithLoops(u64);

    impl Job for CompareWithLoops {
        type Output = ();

        fn run(self, simd: impl Simd) {
            let mut random = fastrand::Rng::with_seed(self.0);
            let row: [u8; ROW] = core::array::from_fn(|_| random.u8(..) & 0xC3);
            let mask_of = |test: &dyn Fn(u8) -> bool| {
                (0..ROW).filter(|&i| test(row[i])).fold(0, |mask, i| mask | 1 << i)
            };
            assert_eq!(simd.equal(&row, 2), mask_of(&|byte| byte & 0x7F == 2));
            assert_eq!(simd.top_bits(&row), mask_of(&|byte| byte >= 0x80));
            for plane in 0..8 {
                assert_eq!(simd.plane(&row, plane), mask_of(&|byte| byte >> plane & 1 == 1));
            }
            assert_eq!(simd.above(&row, -64), mask_of(&|byte| byte.cast_signed() > -64));
            assert_eq!(simd.spread(simd.top_bits(&row)), row.map(|byte| byte >= 0x80));

            let (rising, limit) = (core::array::from_fn(|i| 3 * i as i16), random.i16(-1..48));
            assert_eq!(simd.count_up_to(&rising, limit), (limit + 3) as usize / 3);

            let (value, mask) = (random.u64(..), random_mask(&mut random));
            assert_eq!(simd.extract(value, mask), extracted(value, mask));
            assert_eq!(simd.deposit(value, mask), deposited(value, mask));
            let places = places(mask);
            for rank in 0..64 {
                let expected = places.get(rank as usize).map_or(64, |&place| place);
                assert_eq!(simd.select(mask, rank), expected);
            }

            let count = self.0 as usize % 20 * ROWS_PER_VECTOR;
            let values: Vec<u64> = (0..count).map(|_| random_mask(&mut random)).collect();
            let masks: Vec<u64> = (0..count).map(|_| random_mask(&mut random)).collect();
            CompareRows { values: &values, masks: &masks }.run(simd);
        }
    }

    struct CompareRows<'a> {
        values: &'a [u64],
        masks: &'a [u64],
    }

    impl Job for CompareRows<'_> {
        type Output = ();

        fn run(self, simd: impl Simd) {
            let Self { values, masks } = self;
            let mut next_row = 0;
            simd.extract_rows(values, masks, |row, bits, count| {
                let mask = masks[row];
                assert_eq!(row, next_row);
                assert_eq!((bits, count), (extracted(values[row], mask), places(mask).len()));
                next_row += 1;
            });
            assert_eq!(next_row, values.len());

            let mut rows = vec![u64::MAX; values.len()];
            simd.deposit_rows(values, masks, &mut rows);
            for (row, bits) in rows.into_iter().enumerate() {
                assert_eq!(!bits, deposited(values[row], masks[row]));
            }
        }
    }

    #[test]
    fn every_kernel_agrees_with_plain_loops() {
        for kernel in Kernel::every_form() {
            (0..240).for_each(|seed| kernel.run(CompareWithLoops(seed)));
        }
    }

    #[test]
    fn every_kernel_moves_every_byte_under_every_mask() {
        let (values, masks): (Vec<u64>, Vec<u64>) = (0..=u16::MAX)
            .collect::<Vec<_>>()
            .chunks(8)
            .map(|pairs| {
                let word = |byte: usize| {
                    pairs.iter().fold(0, |all, p| all << 8 | u64::from(p.to_le_bytes()[byte]))
                };
                (word(1), word(0))
            })
            .unzip();
        for kernel in Kernel::every_form() {
            kernel.run(CompareRows { values: &values, masks: &masks });
        }
    }
}
