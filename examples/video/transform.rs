//! HEVC's 8-point integer transform, and a uniform quantiser.

use crate::picture::Block;

#[rustfmt::skip]
const BASIS: [[i32; 8]; 8] = [
    [64, 64, 64, 64, 64, 64, 64, 64],
    [89, 75, 50, 18, -18, -50, -75, -89],
    [83, 36, -36, -83, -83, -36, 36, 83],
    [75, -18, -89, -50, 50, 89, 18, -75],
    [64, -64, -64, 64, 64, -64, -64, 64],
    [50, -89, 18, 75, -75, -18, 89, -50],
    [36, -83, 83, -36, -36, 83, -83, 36],
    [18, -50, 75, -89, 89, -75, 50, -18],
];

/// The quantiser's step, in 64ths. It doubles with every 6 of the QP.
pub fn step(qp: u8) -> i32 {
    [40, 45, 51, 57, 64, 72][usize::from(qp % 6)] << (qp / 6)
}

/// Transforms the columns and transposes, so two passes make a whole transform.
#[inline(always)]
fn pass(block: &Block, shift: u32, weight: impl Fn(usize, usize) -> i32) -> Block {
    let mut sums = [[1 << (shift - 1); 8]; 8];
    for (input, row) in
        block.as_chunks::<8>().0.iter().enumerate().filter(|(_, row)| **row != [0; 8])
    {
        for (output, sums) in sums.iter_mut().enumerate() {
            *sums =
                std::array::from_fn(|x| sums[x] + weight(output, input) * i32::from(row[x] as i16));
        }
    }
    std::array::from_fn(|index| sums[index % 8][index / 8] >> shift)
}

pub fn quantise(residual: &Block, qp: u8) -> Block {
    let forward = |output: usize, input: usize| BASIS[output][input];
    // The passes leave the coefficients 16 times too large. A third of a step rounds up.
    let level = |coefficient: i32| {
        coefficient.signum() * ((12 * coefficient.abs() + step(qp)) / (3 * step(qp)))
    };
    pass(&pass(residual, 2, forward), 9, forward).map(level)
}

pub fn restore(levels: &Block, qp: u8) -> Block {
    let inverse = |output: usize, input: usize| BASIS[input][output];
    pass(&pass(&levels.map(|level| (level * step(qp)) >> 2), 7, inverse), 12, inverse)
}
