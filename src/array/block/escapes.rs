//! The scalar passes over a block's escapes: the symbols that have extra bits.
//!
//! Where escapes are rare, a list of them spares the other values. Where they are common, as in wide
//! 16-bit data, walking over all values is faster, since the others just have no extra bits.

use crate::Result;
use crate::array::bins::{BinReader, BinWriter, Route};
use crate::array::symbol::{self, FIRST_ESCAPE};
use crate::array::value::Value;
use crate::bits::{Packer, SLACK, low_bits, peek};
use crate::simd::ROW;
use crate::simd::arrays::Rows;
use alloc::vec::Vec;

#[derive(Default)]
pub(super) struct Escapes {
    /// The rows that hold escapes: each one's first place, and its mask.
    rows: Vec<(usize, u64)>,
    /// The extra bits that [`mend_symbols`](Self::mend_symbols) found, and their number.
    extras: Vec<u8>,
    pub extra_bits: usize,
}

impl Escapes {
    /// Lists the escapes among the first `count` of the padded `symbols`, and returns whether they are
    /// common. There is no branch on the data, so rare escapes cause no mispredictions.
    #[inline(always)]
    fn list(&mut self, rows: Rows, symbols: &mut [u8], count: usize) -> bool {
        symbols[count..][..ROW].fill(0);
        self.rows.resize(count.div_ceil(ROW), (0, 0));
        let (listed, mut end, mut escapes) = (&mut self.rows[..], 0, 0);
        for (index, row) in symbols.as_chunks().0[..listed.len()].iter().enumerate() {
            let mask = rows.at_least(row, FIRST_ESCAPE);
            listed[end] = (index * ROW, mask);
            (end, escapes) = (end + usize::from(mask != 0), escapes + mask.count_ones() as usize);
        }
        self.rows.truncate(end);
        2 * escapes > count
    }

    /// Corrects the escapes among the padded `symbols`, which may be any escapes, and packs their extra bits.
    #[inline(always)]
    pub fn mend_symbols<V: Value>(
        &mut self,
        rows: Rows,
        values: &[V],
        centre: i32,
        symbols: &mut [u8],
    ) {
        let are_common = self.list(rows, symbols, values.len());
        let most_bytes =
            4 * ROW * if are_common { values.len().div_ceil(ROW) } else { self.rows.len() };
        if self.extras.len() < most_bytes + SLACK {
            self.extras.resize(most_bytes + SLACK, 0);
        }
        let (extras, mut packer) = (&mut self.extras[..], Packer::default());
        let mut symbol_of = core::convert::identity(
            #[inline(always)]
            |value: V| {
                let (symbol, extra) = symbol::from_residual(value.into().wrapping_sub(centre));
                packer.put(extras, extra.bits.into(), extra.width);
                symbol
            },
        );
        if are_common {
            for (symbol, &value) in symbols.iter_mut().zip(values) {
                *symbol = symbol_of(value);
            }
        } else {
            for_each_place(
                &self.rows,
                #[inline(always)]
                |place| symbols[place] = symbol_of(values[place]),
            );
        }
        self.extra_bits = packer.position;
    }

    pub fn push_extras(&self, writer: &mut BinWriter) {
        for start in (0..self.extra_bits).step_by(56) {
            let count = (self.extra_bits - start).min(56) as u32;
            writer.push(Route::RAW, peek(&self.extras, start) & low_bits(count), count);
        }
    }

    /// Reads the extra bits of the escapes among the padded `symbols`, and sets their `values`. It
    /// returns a value that `V` does not hold, if there is one.
    #[inline(always)]
    pub fn mend_values<V: Value>(
        &mut self,
        rows: Rows,
        reader: &mut BinReader,
        symbols: &mut [u8],
        centre: i32,
        values: &mut [V],
    ) -> Result<Option<i32>> {
        let (are_common, mut extra_bits) = (self.list(rows, symbols, values.len()), 0);
        let symbols = &symbols[..values.len()];
        if are_common {
            for &symbol in symbols {
                extra_bits += symbol::width(symbol);
            }
        } else {
            for_each_place(
                &self.rows,
                #[inline(always)]
                |place| extra_bits += symbol::width(symbols[place]),
            );
        }
        let ((bytes, mut position), mut misfit) = (reader.take_raw(extra_bits as usize)?, None);
        let mut value_of = core::convert::identity(
            #[inline(always)]
            |symbol: u8| {
                let width = symbol::width(symbol);
                let extra = (peek(bytes, position) & low_bits(width)) as u32;
                let value = centre.wrapping_add(symbol::to_residual(symbol, extra));
                position += width as usize;
                if V::wrap(value).into() != value {
                    cold_path();
                    misfit = Some(value);
                }
                V::wrap(value)
            },
        );
        if are_common {
            for (value, &symbol) in values.iter_mut().zip(symbols) {
                *value = value_of(symbol);
            }
        } else {
            for_each_place(
                &self.rows,
                #[inline(always)]
                |place| values[place] = value_of(symbols[place]),
            );
        }
        Ok(misfit)
    }
}

#[cold]
fn cold_path() {}

#[inline(always)]
fn for_each_place(rows: &[(usize, u64)], mut visit: impl FnMut(usize)) {
    for &(start, mut mask) in rows {
        while mask != 0 {
            visit(start + mask.trailing_zeros() as usize);
            mask &= mask - 1;
        }
    }
}
