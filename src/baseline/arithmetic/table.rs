//! The exponential table A, which holds every width that the interval can have. N entries span one
//! halving, so looking one up stands in for a power of two, and searching it for a logarithm.

use super::{FRACTION_BITS, fill_entries};
use crate::Result;
use crate::baseline::check_range;
use crate::baseline::exact::Dyadic;
use alloc::{vec, vec::Vec};

/// The table A\[i\] = ⌈2^(k − i/N)⌉ / 2^k for i below N, continued by A\[i + N\] = A\[i\] / 2.
///
/// ```
/// use pipecoder::baseline::arithmetic::Table;
///
/// assert_eq!(Table::new(8, 5)?.entries(), [32, 30, 27, 25, 23, 21, 20, 18]);
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    entries: Vec<u32>,
    precision: u32,
}

impl Table {
    /// The largest N.
    pub const MAX_LEN: u32 = 1024;
    /// The largest k.
    pub const MAX_PRECISION: u32 = 20;

    /// The table of N = `len` entries with k = `precision` bits. Both are at least 1.
    pub fn new(len: u32, precision: u32) -> Result<Self> {
        check_range("the table's length", len.into(), Self::MAX_LEN.into())?;
        check_range("the table's precision", precision.into(), Self::MAX_PRECISION.into())?;
        let mut entries = vec![0; len as usize];
        fill_entries(&mut entries, precision);
        Ok(Self { entries, precision })
    }

    /// 2^k · A\[i\] for i below N.
    pub fn entries(&self) -> &[u32] {
        &self.entries
    }

    /// k.
    pub fn precision(&self) -> u32 {
        self.precision
    }

    pub(super) fn len(&self) -> u32 {
        self.entries.len() as u32
    }

    fn entry(&self, index: u32) -> u32 {
        self.entries[(index % self.len()) as usize]
    }

    /// A[index] in the registers' units. It is exact up to the longest shift.
    pub(super) fn width(&self, index: u32) -> u64 {
        u64::from(self.entry(index)) << (FRACTION_BITS - self.precision) >> (index / self.len())
    }

    /// A[index], at any index.
    pub(super) fn value(&self, index: u32) -> Dyadic {
        Dyadic::new(self.entry(index).into(), -i64::from(self.precision + index / self.len()))
    }

    /// β = 1 + 2^(1 − k), which no entry's ratio to its ideal value reaches.
    pub(super) fn beta(&self) -> Dyadic {
        Dyadic::new((1 << self.precision) + 2, -i64::from(self.precision))
    }

    /// f(`part` / `whole`): the first index whose entry is no larger. `part` is above 0.
    pub(super) fn first_within(&self, part: u128, whole: u128) -> u32 {
        if part >= whole {
            return 0;
        }
        let doublings = whole.ilog2() - part.ilog2();
        let octave = doublings - u32::from(part << doublings >= whole);
        let mantissa = ((part << (octave + self.precision)) / whole) as u32;
        octave * self.len() + self.entries.partition_point(|&entry| entry > mantissa) as u32
    }

    /// The smallest step from `position` to a width of at most `room`.
    pub(super) fn step_into(&self, position: u32, room: u64) -> u32 {
        self.first_within(room.into(), 1 << FRACTION_BITS).saturating_sub(position)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::baseline::exact::ceil_scaled_log;

    #[test]
    fn each_entry_is_the_least_integer_not_below_its_power() {
        for (len, precision) in [(1, 1), (7, 2), (100, 10), (769, 13), (1024, 12), (1024, 20)] {
            let one = Dyadic::new(1, precision.into());
            let index_of = |entry: u32| ceil_scaled_log(len, &one, &Dyadic::new(entry.into(), 0));
            for (index, &entry) in (0..).zip(Table::new(len, precision).unwrap().entries()) {
                assert!(index_of(entry) <= index && index < index_of(entry - 1), "{len} {index}");
            }
        }
    }
}
