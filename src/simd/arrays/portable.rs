//! The array coder's steps in plain Rust, without a branch on the data.

use super::{Row, Steps};
use crate::simd::ROW;
use crate::simd::portable::Portable;

/// A 1 in each byte.
const ONES: u64 = u64::MAX / 0xFF;

/// Packs flags of 0 and 1. The product holds flag i of eight at bit 56 + i.
#[inline(always)]
fn mask_of(flags: Row) -> u64 {
    let eight = |bytes| u64::from_le_bytes(bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks().0.iter().rev().fold(0, |mask, &bytes| mask << 8 | eight(bytes))
}

impl Steps for Portable {
    #[inline(always)]
    fn moves_row_at_once(self) -> bool {
        false
    }

    #[inline(always)]
    fn at_least(self, row: &Row, limit: u8) -> u64 {
        let mut flags = *row;
        flags.iter_mut().for_each(|byte| *byte = u8::from(*byte >= limit));
        mask_of(flags)
    }

    #[inline(always)]
    fn plane(self, row: &Row, first: u8, plane: u32) -> u64 {
        let (mut flags, bit) = (*row, 1 << plane);
        flags.iter_mut().for_each(|byte| *byte = u8::from(byte.wrapping_sub(first) & bit != 0));
        mask_of(flags)
    }

    #[inline(always)]
    fn shift_in(self, mut row: Row, bits: u64) -> Row {
        for (bytes, bits) in row.as_chunks_mut().0.iter_mut().zip(bits.to_le_bytes()) {
            // Byte i keeps bit i of its copy, and adding 0x7F carries that to the byte's top.
            let own_bits = (u64::from(bits) * ONES) & 0x8040_2010_0804_0201;
            let flags = (own_bits + 0x7F * ONES) >> 7 & ONES;
            *bytes = (u64::from_le_bytes(*bytes) << 1 & !ONES | flags).to_le_bytes();
        }
        row
    }

    #[inline(always)]
    fn look_up(self, row: &Row, table: &[u8; 256], _slices: usize) -> Row {
        let mut entries = *row;
        entries.iter_mut().for_each(|key| *key = table[usize::from(*key)]);
        entries
    }

    #[inline(always)]
    fn merge(self, &mask: &u64, zeros: &Row, ones: &Row, merged: &mut Row) {
        let mut ones_taken = 0;
        for (place, byte) in merged.iter_mut().enumerate() {
            let bit = (mask >> place & 1) as usize;
            let (one, zero) = (ones[ones_taken % ROW], zeros[(place - ones_taken) % ROW]);
            *byte = core::hint::select_unpredictable(bit == 1, one, zero);
            ones_taken += bit;
        }
    }

    #[inline(always)]
    fn expand(self, &(mut mask): &u64, ones: &Row, merged: &mut Row) {
        *merged = [0; ROW];
        for &byte in &ones[..mask.count_ones() as usize] {
            merged[mask.trailing_zeros() as usize % ROW] = byte;
            mask &= mask.wrapping_sub(1);
        }
    }

    // Each byte is written to both sides, and the next one overwrites it on the wrong side.
    #[inline(always)]
    fn split(self, &mask: &u64, row: Row, zeros: &mut Row, ones: &mut Row) {
        let mut ones_written = 0;
        for (place, byte) in row.into_iter().enumerate() {
            (ones[ones_written % ROW], zeros[(place - ones_written) % ROW]) = (byte, byte);
            ones_written += (mask >> place & 1) as usize;
        }
    }

    #[inline(always)]
    fn keep_zeros(self, mask: &u64, row: Row, zeros: &mut Row) {
        self.keep_ones(&!mask, row, zeros);
    }

    #[inline(always)]
    fn keep_ones(self, &(mut mask): &u64, row: Row, ones: &mut Row) {
        for byte in &mut ones[..mask.count_ones() as usize] {
            *byte = row[mask.trailing_zeros() as usize % ROW];
            mask &= mask.wrapping_sub(1);
        }
    }
}
