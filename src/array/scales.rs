//! From scales to classes.

use super::value::Class;
use crate::Result;
use crate::error::error;
use crate::limits::MAX_CLASSES;
use crate::simd::Kernel;
use alloc::vec::Vec;

/// More cells than this would not stay in the cache, and a binary search is used instead.
const MAX_CELLS: u32 = 1 << 14;

/// Turns scales into classes, as CompressAI's `build_indexes` does: a scale's class is the first
/// entry of the table that is at least as large, or else the last.
///
/// ```
/// use pipecoder::array::ScaleTable;
///
/// let mut classes = [0u8; 4];
/// ScaleTable::new(&[0.11, 0.5, 2.0])?.classify(&[0.0, 0.5, 0.6, 90.0], &mut classes)?;
/// assert_eq!(classes, [0, 1, 2, 2]);
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ScaleTable {
    scales: Vec<f32>,
    /// Positive floats are ordered like their bits. So their high bits name a *cell*, counted from the
    /// first scale, and cells are so narrow that at most one class ends in each. A cell's entry is its
    /// first class, above `shift` bits which carry into it when the low bits of a scale past that end
    /// are added. It is empty if the scales lie too close together.
    cells: Vec<u64>,
    shift: u32,
}

impl ScaleTable {
    /// A table of positive, finite, rising scales.
    pub fn new(scales: &[f32]) -> Result<Self> {
        let count = scales.len();
        if count > MAX_CLASSES {
            return Err(error!(
                LimitExceeded,
                "a table has {count} scales; the limit is {MAX_CLASSES}"
            ));
        }
        let is_valid = |scale: &f32| *scale > 0.0 && scale.is_finite();
        if count == 0 || !scales.iter().all(is_valid) || !scales.is_sorted_by(|a, b| a < b) {
            return Err(error!(
                InvalidSettings,
                "a table needs one or more positive, finite, rising scales"
            ));
        }
        let distance = |scale: &f32| scale.to_bits() - scales[0].to_bits();
        let gaps = scales.windows(2).map(|pair| distance(&pair[1]) - distance(&pair[0]));
        let shift = gaps.min().map_or(0, u32::ilog2);
        let (ends, last_cell) = (&scales[..count - 1], distance(&scales[count - 1]) >> shift);
        let entry = |cell: u32| {
            let class = ends.partition_point(|end| distance(end) >> shift < cell);
            let end = ends.get(class).map(distance).filter(|end| end >> shift == cell);
            (class as u64) << shift | u64::from(end.map_or(0, |end| !end & !(u32::MAX << shift)))
        };
        let cells =
            if last_cell < MAX_CELLS { (0..=last_cell).map(entry).collect() } else { Vec::new() };
        Ok(Self { scales: scales.into(), cells, shift })
    }

    /// The number of scales in the table.
    pub fn class_count(&self) -> usize {
        self.scales.len()
    }

    /// Sets each of `classes` from its scale. A NaN is an error, after which `classes` means nothing.
    pub fn classify<C: Class>(&self, scales: &[f32], classes: &mut [C]) -> Result<()> {
        let last = self.scales.len() - 1;
        if scales.len() != classes.len() {
            return Err(error!(
                InvalidValue,
                "there are {} scales but room for {} classes",
                scales.len(),
                classes.len()
            ));
        }
        if last > C::MAX.into() {
            return Err(error!(
                InvalidValue,
                "the table's last class, {last}, does not fit in {}",
                C::NAME
            ));
        }
        let has_nan = if self.cells.is_empty() {
            for (class, &scale) in classes.iter_mut().zip(scales) {
                *class = C::wrap(self.scales[..last].partition_point(|&end| end < scale) as i32);
            }
            scales.iter().any(|scale| scale.is_nan())
        } else {
            Kernel::best().vectorized(
                #[inline(always)]
                |_| self.classify_by_cells(scales, classes),
            )
        };
        match scales.iter().take_while(|_| has_nan).position(|scale| scale.is_nan()) {
            Some(place) => Err(error!(InvalidValue, "scale {place} is NaN")),
            None => Ok(()),
        }
    }

    /// Returns whether there was a NaN.
    #[inline(always)]
    fn classify_by_cells<C: Class>(&self, scales: &[f32], classes: &mut [C]) -> bool {
        const PIECE: usize = 256;
        let [lowest, highest] =
            [0, self.scales.len() - 1].map(|class| self.scales[class].to_bits() as i32);
        let (cells, shift, mut distances, mut has_nan) =
            (&self.cells[..], self.shift, [0; PIECE], false);
        for (scales, classes) in scales.chunks(PIECE).zip(classes.chunks_mut(PIECE)) {
            // This loop vectorises and the look-ups do not. Negative scales are negative integers too.
            for (distance, scale) in distances.iter_mut().zip(scales) {
                *distance = ((scale.to_bits() as i32).max(lowest).min(highest) - lowest) as u32;
                has_nan |= scale.is_nan();
            }
            for (class, distance) in classes.iter_mut().zip(&distances) {
                let sum = cells[(distance >> shift) as usize]
                    + u64::from(distance & !(u32::MAX << shift));
                *class = C::wrap((sum >> shift) as i32);
            }
        }
        has_nan
    }
}
