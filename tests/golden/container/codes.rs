//! "Shared codes" of `docs/image-models.md`.

use crate::stranger::Stranger;
use std::collections::HashMap;

#[derive(Default)]
pub struct Tree(HashMap<u64, u8>);

impl Tree {
    pub fn read(&mut self, decoder: &mut Stranger, bits: usize) -> Option<u64> {
        let mut node = 1;
        for _ in 0..bits {
            node = 2 * node + u64::from(decoder.context(self.0.entry(node).or_default())?);
        }
        Some(node - (1 << bits))
    }
}

#[derive(Default)]
pub struct Count {
    ones: [u8; 25],
    trees: [Tree; 26],
}

impl Count {
    pub fn read(&mut self, decoder: &mut Stranger) -> Option<u64> {
        let mut k = 0;
        while k < 25 && decoder.context(&mut self.ones[k])? {
            k += 1;
        }
        let (top, rest) = (self.trees[k].read(decoder, k.min(3))?, k - k.min(3));
        Some((1 << k) - 1 + (top << rest) + u64::from(decoder.bypass(rest as u32)?))
    }

    pub fn read_unfolded(&mut self, decoder: &mut Stranger) -> Option<i64> {
        let folded = self.read(decoder)? as i64;
        Some(if folded % 2 == 0 { folded / 2 } else { -(folded + 1) / 2 })
    }
}

/// Samples of `depth` bits side by side, the highest bit first.
pub fn packed(samples: impl Iterator<Item = u64>, depth: usize) -> Vec<u8> {
    let bits = Vec::from_iter(
        samples.flat_map(|value| (0..depth).rev().map(move |bit| (value >> bit & 1) as u8)),
    );
    bits.chunks(8).map(|byte| byte.iter().fold(0, |all, bit| all << 1 | bit)).collect()
}
