//! "Level maps" of `docs/image-models.md`.

use super::codes::{Count, packed};
use crate::stranger::Stranger;

#[derive(Default)]
pub struct LevelMap {
    is_swapped: bool,
    is_signed: bool,
    tables: Vec<Vec<i64>>,
}

impl LevelMap {
    pub fn read(decoder: &mut Stranger, depth: usize) -> Option<Self> {
        let (is_swapped, is_signed) = (decoder.bypass(1)? == 1, decoder.bypass(1)? == 1);
        let (mut tables, mut multiples, mut remainders) =
            (Vec::new(), Count::default(), Count::default());
        for _ in 0..decoder.bypass(3)? {
            let further = decoder.bypass(depth as u32)?;
            let (mut table, mut gaps) =
                (vec![i64::from(decoder.bypass(depth as u32)?)], Vec::new());
            for _ in 0..further {
                let step = gaps.iter().rev().take(4).copied().min().unwrap_or(1);
                gaps.push(
                    (multiples.read(decoder)? as i64 + 1) * step
                        + remainders.read_unfolded(decoder)?,
                );
                table.push(table.last()? + gaps.last()?);
            }
            tables.push(table);
        }
        Some(Self { is_swapped, is_signed, tables })
    }

    pub fn mapped(&self, [width, channels, depth]: [usize; 3]) -> [usize; 3] {
        let is_narrow =
            !self.tables.is_empty() && self.tables.iter().all(|table| table.len() <= 256);
        [width, channels, if is_narrow { 8 } else { depth }]
    }

    pub fn restore(&self, image @ [.., depth]: [usize; 3], rows: Vec<u8>) -> Vec<u8> {
        if depth < 8 {
            return rows;
        }
        let samples = rows.chunks(self.mapped(image)[2] / 8).enumerate().map(|(index, bytes)| {
            let value = bytes.iter().fold(0, |all, &byte| 256 * all + usize::from(byte));
            let level = match self.tables.len() {
                0 => value as u16,
                tables => self.tables[index % tables][value] as u16,
            };
            let sample = level ^ u16::from(self.is_signed) << (depth - 1);
            u64::from(if self.is_swapped { sample.swap_bytes() } else { sample })
        });
        packed(samples, depth)
    }
}
