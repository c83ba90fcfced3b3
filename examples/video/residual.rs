//! A block's coefficients, after HEVC: the last position, then groups of 16 from there backwards,
//! each with its context-coded flags first and its bypass bins together.

use crate::picture::Block;
use pipecoder::binarize::{ContextTree, IntegerCode, RiceExpGolomb};
use pipecoder::{BinDecoder, BinEncoder, Context, Result};

/// The places in a block, diagonal by diagonal.
const SCAN: [usize; 64] = {
    let (mut scan, mut count, mut step) = ([0; 64], 0, 0);
    while count < 64 {
        let (diagonal, x) = (step / 8, step % 8);
        if x <= diagonal && diagonal - x < 8 {
            scan[count] = 8 * (diagonal - x) + x;
            count += 1;
        }
        step += 1;
    }
    scan
};

/// The largest magnitude that a decoder accepts.
const MAX_LEVEL: u64 = 1 << 15;

#[derive(Clone, Copy)]
pub struct Contexts {
    coded: Context,
    last: [Context; 63],
    /// By region, then by how many of the two levels before were not 0.
    significant: [[Context; 3]; 4],
    /// For "above 1" and "above 2", by how many levels of the group were above 1.
    greater: [[Context; 2]; 3],
}

impl Contexts {
    pub fn new() -> Self {
        let even = Context::default();
        Self { coded: even, last: [even; _], significant: [[even; _]; _], greater: [[even; _]; _] }
    }

    fn significant(&mut self, index: usize, history: u32) -> &mut Context {
        &mut self.significant[(index + 2).ilog2().min(4) as usize - 1]
            [(history & 1) as usize + (history >> 1 & 1) as usize]
    }
}

/// The Rice order rises with the magnitudes.
fn next_order(order: u32, size: u64) -> u32 {
    (order + u32::from(size > 3 << order)).min(4)
}

pub fn write(encoder: &mut impl BinEncoder, contexts: &mut Contexts, levels: &Block) -> Result<()> {
    let last = SCAN.iter().rposition(|&place| levels[place] != 0);
    encoder.encode(&mut contexts.coded, last.is_some());
    let Some(last) = last else { return Ok(()) };
    ContextTree::new(64)?.encode(encoder, &mut contexts.last, last as u64)?;
    let mut history = 1;
    for first in (0..last + 1).step_by(16).rev() {
        for index in (first..last.min(first + 16)).rev() {
            encoder.encode(contexts.significant(index, history), levels[SCAN[index]] != 0);
            history = history << 1 | u32::from(levels[SCAN[index]] != 0);
        }
        let group = SCAN[first..first + 16]
            .iter()
            .rev()
            .map(|&place| levels[place])
            .filter(|&level| level != 0);
        let (mut large, mut signs, mut count, mut order) = (0, 0, 0, 0);
        for level in group.clone() {
            let [above_one, above_two] = &mut contexts.greater[large];
            encoder.encode(above_one, level.abs() > 1);
            if level.abs() > 1 {
                encoder.encode(above_two, level.abs() > 2);
                large = (large + 1).min(2);
            }
            (signs, count) = (signs << 1 | u32::from(level < 0), count + 1);
        }
        encoder.encode_bypass_bits(signs, count);
        for size in group.map(|level| u64::from(level.unsigned_abs())).filter(|&size| size > 2) {
            RiceExpGolomb::hevc(order)?.encode_bypass(encoder, size - 3)?;
            order = next_order(order, size);
        }
    }
    Ok(())
}

/// Fills `levels`, which must be all 0.
pub fn read(
    decoder: &mut impl BinDecoder,
    contexts: &mut Contexts,
    levels: &mut Block,
) -> Result<()> {
    if !decoder.decode(&mut contexts.coded) {
        return Ok(());
    }
    let last = ContextTree::new(64)?.decode(decoder, &mut contexts.last)? as usize;
    let mut history = 1;
    for first in (0..last + 1).step_by(16).rev() {
        let (mut places, mut count) = ([SCAN[last]; 17], usize::from(last < first + 16));
        for index in (first..last.min(first + 16)).rev() {
            let is_significant = decoder.decode(contexts.significant(index, history));
            history = history << 1 | u32::from(is_significant);
            places[count] = SCAN[index];
            count += usize::from(is_significant);
        }
        let (mut large, mut order) = (0, 0);
        for &place in &places[..count] {
            let [above_one, above_two] = &mut contexts.greater[large];
            levels[place] = 1;
            if decoder.decode(above_one) {
                levels[place] = 2 + i32::from(decoder.decode(above_two));
                large = (large + 1).min(2);
            }
        }
        let signs = decoder.decode_bypass_bits(count as u32);
        for (rank, &place) in places[..count].iter().enumerate() {
            if levels[place] == 3 {
                let size = 3 + RiceExpGolomb::hevc(order)?.decode_bypass(decoder)?.min(MAX_LEVEL);
                (levels[place], order) = (size as i32, next_order(order, size));
            }
            levels[place] *= 1 - 2 * (signs >> (count - 1 - rank) & 1) as i32;
        }
    }
    Ok(())
}
