//! The array coder's steps over byte shuffles, for every instruction set that has one.
//!
//! A byte shuffle reaches 16 bytes, so a row is merged and split in four *quarters*. A wider vector
//! holds one quarter in each of its lanes. Where a quarter's bytes lie in the two sides depends only
//! on the mask, so no quarter waits for another.

use super::tables::{MERGE, SPLIT_HIGH, SPLIT_LOW};
use super::{Row, Steps};
use crate::simd::ROW;
use crate::simd::shuffle::Shuffle;
use crate::simd::vector::{InstructionSet, LANE, Lane, Vector};

/// The 16 bytes from `start` on. The compiler sees how far a count of bits can reach, and so drops
/// the bounds checks.
#[inline(always)]
fn lane_at(bytes: &[u8], start: usize) -> &Lane {
    bytes[start..].first_chunk().expect("a quarter lies inside its row")
}

#[inline(always)]
fn lane_at_mut(row: &mut Row, start: usize) -> &mut Lane {
    row[start..].first_chunk_mut().expect("a quarter lies inside its row")
}

impl<I: InstructionSet<Vector = V>, V: Vector> Shuffle<I> {
    /// Where each quarter starts in the side of the zeros, and in that of the ones.
    #[inline(always)]
    fn starts(self, mask: u64) -> [[usize; 4]; 2] {
        let ones = self.0.ones_before_quarters(mask);
        [[0, LANE - ones[1], 2 * LANE - ones[2], 3 * LANE - ones[3]], ones]
    }

    /// In each lane, the 16 bytes of `side` from that lane's start on.
    #[inline(always)]
    fn lanes_at(self, side: &Row, starts: &[usize]) -> V {
        self.0.load_lanes(
            #[inline(always)]
            |lane| lane_at(side, starts[lane]),
        )
    }

    /// For the quarters from `first` on: the entry for the low or the high `half` of their mask.
    #[inline(always)]
    fn merge_entries(self, mask: &u64, first: usize, half: usize) -> V {
        self.0.load_lanes(
            #[inline(always)]
            |lane| &MERGE[half].0[self.0.byte_of(mask, 2 * (first + lane) + half)],
        )
    }

    /// Without `zeros`, the shuffle of the ones leaves 0 in their places.
    #[inline(always)]
    fn merge_quarters(self, mask: &u64, zeros: Option<&Row>, ones: &Row, merged: &mut Row) {
        let (cpu, [zero_starts, one_starts]) = (self.0, self.starts(*mask));
        for first in (0..ROW / V::BYTES).map(|vector| vector * V::LANES) {
            let places = self.merge_entries(mask, first, 0).add(self.merge_entries(mask, first, 1));
            let mut bytes = self.lanes_at(ones, &one_starts[first..]).look_up(places);
            if let Some(zeros) = zeros {
                let places = places.xor(cpu.splat(u64::MAX));
                bytes = bytes.or(self.lanes_at(zeros, &zero_starts[first..]).look_up(places));
            }
            bytes.store(&mut merged[first * LANE..]);
        }
    }

    /// Each side gets 16 bytes for each quarter, and the next quarter overwrites the surplus.
    #[inline(always)]
    fn split_quarters(self, mask: &u64, row: Row, sides: [Option<&mut Row>; 2]) {
        const BACKWARDS: Lane = [15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0];
        let (cpu, mut ones_first) = (self.0, [self.0.splat(0); ROW / LANE]);
        for first in (0..ROW / V::BYTES).map(|vector| vector * V::LANES) {
            let low = cpu.load_lanes(
                #[inline(always)]
                |lane| &SPLIT_LOW.0[cpu.byte_of(mask, 2 * (first + lane))],
            );
            let high = cpu.load_lanes(
                #[inline(always)]
                |lane| {
                    let byte = 2 * (first + lane);
                    let entry = 16 * cpu.byte_of(mask, byte + 1) + 8;
                    lane_at(&SPLIT_HIGH, entry - cpu.ones_of_byte(mask, byte))
                },
            );
            ones_first[first] = cpu.load(&row[first * LANE..]).look_up(low.or(high));
        }
        // The stores bound the speed, and those that follow each other into one cache line are
        // cheaper. So one side is written whole before the other.
        let ([zeros, ones], starts) = (sides, self.starts(*mask));
        if let Some(ones) = ones {
            for quarter in 0..ROW / LANE {
                let (lane, start) = (quarter % V::LANES, starts[1][quarter]);
                ones_first[quarter - lane].store_lane(lane, lane_at_mut(ones, start));
            }
        }
        if let Some(zeros) = zeros {
            for quarter in 0..ROW / LANE {
                let (lane, start) = (quarter % V::LANES, starts[0][quarter]);
                let zeros_first = ones_first[quarter - lane].look_up(cpu.table(&BACKWARDS));
                zeros_first.store_lane(lane, lane_at_mut(zeros, start));
            }
        }
    }
}

impl<I: InstructionSet<Vector = V>, V: Vector> Steps for Shuffle<I> {
    #[inline(always)]
    fn moves_row_at_once(self) -> bool {
        false
    }

    #[inline(always)]
    fn at_least(self, row: &Row, limit: u8) -> u64 {
        let limit = self.0.splat_byte(limit);
        self.0.mask_of(
            row,
            #[inline(always)]
            |bytes| bytes.at_least(limit),
        )
    }

    #[inline(always)]
    fn plane(self, row: &Row, first: u8, plane: u32) -> u64 {
        let first = self.0.splat_byte(first);
        self.0.mask_of(
            row,
            #[inline(always)]
            |bytes| self.0.has_bit(bytes.subtract(first), plane),
        )
    }

    #[inline(always)]
    fn shift_in(self, mut row: Row, bits: u64) -> Row {
        for start in (0..ROW / V::BYTES).map(|vector| vector * V::BYTES) {
            // A flag of all ones is -1.
            let bytes = self.0.load(&row[start..]);
            bytes.add(bytes).subtract(self.flags(bits, start)).store(&mut row[start..]);
        }
        row
    }

    #[inline(always)]
    fn look_up(self, row: &Row, table: &[u8; 256], slices: usize) -> Row {
        // Each round serves the keys that are now below 16, and brings the next 16 down.
        let (cpu, mut keys, mut entries) = (self.0, *row, [0; ROW]);
        for slice in &table.as_chunks().0[..slices] {
            for start in (0..ROW / V::BYTES).map(|vector| vector * V::BYTES) {
                let these = cpu.load(&keys[start..]);
                let found = cpu.table(slice).look_up_or_zero(these);
                cpu.load(&entries[start..]).or(found).store(&mut entries[start..]);
                these.subtract(cpu.splat_byte(16)).store(&mut keys[start..]);
            }
        }
        entries
    }

    #[inline(always)]
    fn merge(self, mask: &u64, zeros: &Row, ones: &Row, merged: &mut Row) {
        self.merge_quarters(mask, Some(zeros), ones, merged);
    }

    #[inline(always)]
    fn expand(self, mask: &u64, ones: &Row, merged: &mut Row) {
        self.merge_quarters(mask, None, ones, merged);
    }

    #[inline(always)]
    fn split(self, mask: &u64, row: Row, zeros: &mut Row, ones: &mut Row) {
        self.split_quarters(mask, row, [Some(zeros), Some(ones)]);
    }

    #[inline(always)]
    fn keep_zeros(self, mask: &u64, row: Row, zeros: &mut Row) {
        self.split_quarters(mask, row, [Some(zeros), None]);
    }

    #[inline(always)]
    fn keep_ones(self, mask: &u64, row: Row, ones: &mut Row) {
        self.split_quarters(mask, row, [None, Some(ones)]);
    }
}
