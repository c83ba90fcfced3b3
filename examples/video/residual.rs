//! A block's coefficients, after HEVC: the last position, then passes of context-coded flags from
//! there backwards, then the bypass bins together.

use crate::picture::Block;
use pipecoder::binarize::{ContextTree, IntegerCode, RiceExpGolomb};
use pipecoder::{BinDecoder, BinEncoder, Context, Result};

/// The places in a block, diagonal by diagonal.
pub const SCAN: [usize; 64] = {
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

/// No context depends on another bin of its pass, so a decoder can overlap the bins.
#[derive(Clone, Copy)]
pub struct Contexts {
    coded: Context,
    last: [Context; 63],
    /// For "above 0", "above 1" and "above 2": by the half of the block that holds the last
    /// position, then by [`slot`].
    above: [[[Context; 16]; 2]; 3],
}

impl Contexts {
    pub fn new() -> Self {
        let even = Context::default();
        Self { coded: even, last: [even; _], above: [[[even; _]; _]; _] }
    }
}

/// Neighbours in the scan get different contexts, so that none waits for the update before.
fn slot(index: u8) -> usize {
    usize::from(index / 16 * 4 + index % 4) % 16
}

/// Runs the three passes of flags with `code`, given a context, a scan index and the pass. It
/// returns for each pass the indices whose flag was 1, and their number.
#[inline(always)]
fn passes(
    contexts: &mut Contexts,
    last: u8,
    mut code: impl FnMut(&mut Context, u8, i32) -> bool,
) -> [([u8; 65], usize); 3] {
    let mut lists = [([last; 65], 0); 3];
    let all: [u8; 64] = std::array::from_fn(|rank| 63 - rank as u8);
    // The last position is known to be above 0.
    let mut indices = &all[64 - usize::from(last)..];
    lists[0].1 = 1;
    for (pass, (kept, count)) in lists.iter_mut().enumerate() {
        let (contexts, mut length) = (&mut contexts.above[pass][usize::from(last >= 16)], *count);
        let mut flags = [false; 64];
        for (flag, &index) in flags.iter_mut().zip(indices) {
            *flag = code(&mut contexts[slot(index)], index, pass as i32);
        }
        for (&flag, &index) in flags.iter().zip(indices) {
            kept[length] = index;
            length += usize::from(flag);
        }
        *count = length;
        indices = &kept[..length];
    }
    lists
}

/// The Rice order rises with the magnitudes.
fn next_order(order: u32, size: u64) -> u32 {
    (order + u32::from(size > 3 << order)).min(4)
}

fn place(index: u8) -> usize {
    SCAN[usize::from(index) % 64] % 64
}

pub fn write(encoder: &mut impl BinEncoder, contexts: &mut Contexts, levels: &Block) -> Result<()> {
    let last = (0..64).rfind(|&index| levels[place(index)] != 0);
    encoder.encode(&mut contexts.coded, last.is_some());
    let Some(last) = last else { return Ok(()) };
    ContextTree::new(64)?.encode(encoder, &mut contexts.last, last.into())?;
    let [(signed, count), _, (large, large_count)] =
        passes(contexts, last, |context, index, pass| {
            let bin = levels[place(index)].abs() > pass;
            encoder.encode(context, bin);
            bin
        });
    let mut order = 0;
    for &index in &large[..large_count] {
        let size = levels[place(index)].unsigned_abs().into();
        RiceExpGolomb::hevc(order)?.encode_bypass(encoder, size - 3)?;
        order = next_order(order, size);
    }
    signed[..count].iter().for_each(|&index| encoder.encode_bypass(levels[place(index)] < 0));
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
    let last = ContextTree::new(64)?.decode(decoder, &mut contexts.last)? as u8;
    let [(signed, count), _, (large, large_count)] =
        passes(contexts, last, |context, index, pass| {
            levels[place(index)] = pass;
            decoder.decode(context)
        });
    let mut order = 0;
    for &index in &large[..large_count] {
        let size = 3 + RiceExpGolomb::hevc(order)?.decode_bypass(decoder)?.min(MAX_LEVEL);
        (levels[place(index)], order) = (size as i32, next_order(order, size));
    }
    for &index in &signed[..count] {
        levels[place(index)] *= 1 - 2 * i32::from(decoder.decode_bypass());
    }
    Ok(())
}
