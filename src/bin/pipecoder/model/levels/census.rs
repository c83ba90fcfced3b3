//! Choosing a level map. An ordinary 8-bit photograph is settled from a sample of its pixels.

use super::{LevelMap, Order};
use crate::model::Layout;

const SAMPLED_PIXELS: usize = 3072;
/// Fewer samples cannot pay for a map.
const MIN_SAMPLES: usize = 64;

/// A sample that differs from the one before it in its channel. Only these cost many bits.
#[derive(Clone, Copy)]
struct Step {
    channel: u8,
    from: u16,
    to: u16,
}

impl LevelMap {
    /// The map that is expected to make `rows` smallest.
    pub fn for_rows(layout: Layout, rows: &[u8]) -> Self {
        let (channels, depth) = (usize::from(layout.channels), layout.depth);
        let samples = rows.len() / usize::from(depth).div_ceil(8);
        if depth < 8 || samples < MIN_SAMPLES {
            return Self::default();
        }
        let (steps, looked_at) = sampled_steps(layout, rows);
        let order = best_order(&steps, depth);
        let mut map = Self { order, tables: Vec::new() };
        // For each channel, a flag for each stored sample: whether it occurs.
        let mut used = vec![false; channels << depth];
        let index = |channel: u8, sample: u16| usize::from(channel) << depth | usize::from(sample);
        let is_dense = |used: &[bool]| {
            let has_next = |step: &&Step| {
                let next = order.level(step.to, depth).wrapping_add(1) & (u16::MAX >> (16 - depth));
                used[index(step.channel, order.sample(next, depth))]
            };
            8 * steps.iter().filter(has_next).count() >= 7 * steps.len()
        };
        for step in &steps {
            (used[index(step.channel, step.from)], used[index(step.channel, step.to)]) =
                (true, true);
        }
        if depth == 8 && is_dense(&used) {
            return map;
        }
        mark_all(layout, rows, &mut used);
        let flags = || used.chunks(1 << depth);
        let count = |flags: &[bool]| flags.iter().map(|&flag| usize::from(flag)).sum::<usize>();
        // Narrowing to bytes always pays, but for a mask, whose two colours are seldom spelt out.
        let may_narrow =
            depth == 16 && flags().map(count).max().is_some_and(|most| (3..=256).contains(&most));
        if !may_narrow && is_dense(&used) {
            return map;
        }
        let separate = Vec::from_iter(flags().map(|flags| levels_in_use(flags, order, depth)));
        let mut in_any = vec![false; 1 << depth];
        flags().for_each(|flags| in_any.iter_mut().zip(flags).for_each(|(any, flag)| *any |= flag));
        let common = vec![levels_in_use(&in_any, order, depth)];
        // In quarters of a bit, for all the rows.
        let saving = |tables: &[Vec<u16>]| {
            let (mut bits_of_level, mut saved, mut cost) = (vec![0; 1 << depth], 0, 0);
            for (channel, table) in tables.iter().enumerate() {
                for (rank, &level) in table.iter().enumerate() {
                    let bits = gap_bits(table, rank);
                    (bits_of_level[usize::from(level)], cost) = (bits, cost + i64::from(bits) + 8);
                }
                for step in &steps {
                    let is_ours = tables.len() == 1 || usize::from(step.channel) == channel;
                    let bits = bits_of_level[usize::from(order.level(step.to, depth))];
                    saved += i64::from(is_ours) * i64::from(bits);
                }
            }
            saved * samples as i64 / looked_at as i64 - cost
        };
        let (common_saving, samples) = (saving(&common), samples as i64);
        // Tables of their own distort the differences between channels, so they must save more.
        if channels > 1 && saving(&separate) > common_saving.max(0) + samples {
            map.tables = separate;
        } else if common_saving > samples / 4 || (may_narrow && common[0].len() <= 256) {
            map.tables = common;
        }
        map
    }
}

/// The steps at some pixels all over `rows`, and the number of samples looked at.
fn sampled_steps(layout: Layout, rows: &[u8]) -> (Vec<Step>, usize) {
    let (pixel_len, places) = (layout.pixel_len(), layout.scattered_pixels(rows, SAMPLED_PIXELS));
    let looked_at = places.len() * usize::from(layout.channels);
    let sample = |at: usize, channel: u8| match (layout.depth, usize::from(channel)) {
        (8, channel) => rows[at + channel].into(),
        (_, channel) => u16::from_be_bytes([rows[at + 2 * channel], rows[at + 2 * channel + 1]]),
    };
    let (mut steps, mut count) = (vec![Step { channel: 0, from: 0, to: 0 }; looked_at], 0);
    for at in places {
        for channel in 0..layout.channels {
            let (from, to) = (sample(at.saturating_sub(pixel_len), channel), sample(at, channel));
            steps[count] = Step { channel, from, to };
            count += usize::from(from != to);
        }
    }
    steps.truncate(count);
    (steps, looked_at)
}

/// The order in which the steps have the fewest bits.
fn best_order(steps: &[Step], depth: u8) -> Order {
    let bits = |order: Order| {
        let size =
            |step: &Step| order.level(step.from, depth).abs_diff(order.level(step.to, depth));
        let bits: usize = steps.iter().map(|step| (size(step) | 1).ilog2() as usize).sum();
        // What chance could save is not worth a pass over the samples. Nor are swapped bytes that
        // only narrow the steps of samples with an empty low byte, since a table does that better.
        bits + usize::from(order.is_signed) * (64 + steps.len() / 32)
            + usize::from(order.is_little_endian) * (64 + steps.len())
    };
    let orders = [(false, false), (false, true), (true, false), (true, true)];
    let orders = orders.map(|(is_little_endian, is_signed)| Order { is_little_endian, is_signed });
    let may_swap = depth == 16 && steps.iter().any(|step| (step.from ^ step.to) & 0xF != 0);
    let possible = &orders[..if may_swap { 4 } else { 2 }];
    possible.iter().copied().min_by_key(|&order| bits(order)).unwrap_or_default()
}

fn mark_all(layout: Layout, rows: &[u8], used: &mut [bool]) {
    // With flags for every value of the type, and a constant number of channels, the loop has
    // neither a check nor a stride.
    fn mark<const BYTES: usize, const LEVELS: usize, const CHANNELS: usize>(
        row: &[u8],
        used: &mut [bool],
    ) {
        let used = &mut used.as_chunks_mut::<LEVELS>().0[..CHANNELS];
        for pixel in row.as_chunks::<BYTES>().0.as_chunks::<CHANNELS>().0 {
            for (used, sample) in used.iter_mut().zip(pixel) {
                used[sample.iter().fold(0, |high, &byte| high << 8 | usize::from(byte))] = true;
            }
        }
    }
    type Mark = fn(&[u8], &mut [bool]);
    const DEEP: usize = 1 << 16;
    let by_channels: [Mark; 4] = match layout.depth {
        8 => [mark::<1, 256, 1>, mark::<1, 256, 2>, mark::<1, 256, 3>, mark::<1, 256, 4>],
        _ => [mark::<2, DEEP, 1>, mark::<2, DEEP, 2>, mark::<2, DEEP, 3>, mark::<2, DEEP, 4>],
    };
    let (mark, mut previous) = (by_channels[usize::from(layout.channels) - 1], None);
    let new_rows =
        rows.chunks_exact(layout.row_len()).filter(|&row| previous.replace(row) != Some(row));
    new_rows.for_each(|row| mark(row, used));
}

/// The rising levels of the samples whose flags are set. A branch on the flags would be mispredicted.
fn levels_in_use(flags: &[bool], order: Order, depth: u8) -> Vec<u16> {
    let (mut levels, mut count) = (vec![0; flags.iter().filter(|&&flag| flag).count() + 1], 0);
    for level in 0..flags.len() {
        levels[count] = level as u16;
        count += usize::from(flags[usize::from(order.sample(level as u16, depth))]);
    }
    levels.truncate(count);
    levels
}

/// The logarithm of the distance between levels around `rank`, in quarters of a bit. A void on one
/// side, as next to a saturated level, counts for little, because few errors span it.
fn gap_bits(table: &[u16], rank: usize) -> u8 {
    let gap = |rank: usize| Some(u128::from(table.get(rank)? - table.get(rank.checked_sub(1)?)?));
    let (below, above) = (gap(rank), gap(rank + 1));
    let [below, above] = [below.or(above), above.or(below)].map(|gap| gap.unwrap_or(1));
    let twice = (below + above).min(3 * below.min(above));
    twice.pow(4).ilog2() as u8 - 4
}
