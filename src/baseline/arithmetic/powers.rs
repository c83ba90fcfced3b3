//! Computes the entries ⌈2^(k − i/N)⌉ of the exponential table without floating point, so that they
//! are the same on every platform.
//!
//! The powers are computed as 63-bit fractions that are too small by under 2^13 units. A test shows
//! that for no N up to the limit is a power that close below a multiple of 2^-20. So rounding up to
//! k ≤ 20 bits gives the exact entry.

const ONE: u64 = 1 << 63;

/// A lower bound on 2^(−1/`len`), off by a few units at most.
const fn root(len: usize) -> u64 {
    let (mut root, mut bit) = (0, ONE >> 1);
    while bit > 0 {
        if power_rounded_up(root | bit, len) <= ONE / 2 {
            root |= bit;
        }
        bit >>= 1;
    }
    root
}

const fn power_rounded_up(base: u64, exponent: usize) -> u64 {
    if exponent == 0 {
        return ONE;
    }
    let half = power_rounded_up(base, exponent / 2) as u128;
    let square = (half * half).div_ceil(ONE as u128);
    (if exponent % 2 == 1 { (square * base as u128).div_ceil(ONE as u128) } else { square }) as u64
}

const fn times(left: u64, right: u64) -> u64 {
    ((left as u128 * right as u128) >> 63) as u64
}

/// Fills a table whose length is N, with `precision` as k.
pub(in crate::baseline) const fn fill_entries(entries: &mut [u32], precision: u32) {
    let root = root(entries.len());
    let (mut index, mut power) = (0, ONE);
    while index < entries.len() {
        entries[index] = power.div_ceil(ONE >> precision) as u32;
        power = times(power, root);
        index += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::super::Table;
    use super::*;

    #[test]
    fn no_table_has_an_entry_that_the_error_could_change() {
        let unit = ONE >> Table::MAX_PRECISION;
        for len in 1..=Table::MAX_LEN as usize {
            let (root, mut power) = (root(len), ONE);
            for index in 1..len {
                power = times(power, root);
                assert!((1..unit - (1 << 13)).contains(&(power % unit)), "N {len}, i {index}");
            }
            // The relative error grows with the index, and at N the true power is a half.
            assert!(ONE / 2 - times(power, root) < 1 << 12, "N {len}");
        }
    }
}
