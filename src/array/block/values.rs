//! The passes between a block's values and its symbols.
//!
//! With one centre for all classes they are plain vector loops over the small residuals, and a
//! scalar step mends each escape afterwards. A centre for each class costs one more pass.

use super::escapes::Escapes;
use crate::array::bins::{BinReader, BinWriter};
use crate::array::model::Centres;
use crate::array::symbol::{self, DIRECT, FIRST_ESCAPE};
use crate::array::value::{Classes, Value};
use crate::error::error;
use crate::simd::Kernel;
use crate::{Error, Result};
use alloc::vec::Vec;

/// The buffers of these passes.
#[derive(Default)]
pub struct Converter {
    escapes: Escapes,
    /// For models with a centre for each class.
    residuals: Vec<i32>,
}

impl Converter {
    /// Sets the padded list `symbols`, and keeps the extra bits for [`push_extras`](Self::push_extras).
    pub fn find_symbols<V: Value>(
        &mut self,
        kernel: Kernel,
        values: &[V],
        classes: Classes<'_>,
        centres: Centres<'_>,
        symbols: &mut [u8],
    ) {
        let Self { escapes, residuals } = self;
        match centres {
            Centres::Common(centre) => subtract_centre(kernel, values, centre, symbols, escapes),
            Centres::ByClass(centres) => {
                residuals.clear();
                residuals.extend(values.iter().map(|&value| value.into()));
                classes.apply(centres, residuals, i32::wrapping_sub);
                subtract_centre(kernel, residuals, 0, symbols, escapes);
            }
        }
    }

    pub(super) fn push_extras(&self, writer: &mut BinWriter) {
        self.escapes.push_extras(writer);
    }

    /// Sets `values` from the padded list `symbols`, and reads the extra bits of its escapes.
    pub(super) fn find_values<V: Value>(
        &mut self,
        reader: &mut BinReader,
        symbols: &mut [u8],
        classes: Classes<'_>,
        centres: Centres<'_>,
        values: &mut [V],
    ) -> Result<()> {
        let Self { escapes, residuals: sums } = self;
        match centres {
            Centres::Common(centre) => add_centre(reader, symbols, centre, values, escapes),
            Centres::ByClass(centres) => {
                sums.resize(values.len(), 0);
                add_centre(reader, symbols, 0, sums, escapes)?;
                classes.apply(centres, sums, i32::wrapping_add);
                let mut misfits = 0;
                for (value, &sum) in values.iter_mut().zip(&*sums) {
                    *value = V::wrap(sum);
                    misfits |= sum ^ V::wrap(sum).into();
                }
                sums.iter()
                    .take_while(|_| misfits != 0)
                    .try_for_each(|&sum| narrow::<V>(sum).map(drop))
            }
        }
    }
}

fn subtract_centre<V: Value>(
    kernel: Kernel,
    values: &[V],
    centre: i32,
    symbols: &mut [u8],
    escapes: &mut Escapes,
) {
    escapes.extra_bits = 0;
    kernel.vectorized(
        #[inline(always)]
        move |rows| {
            // A residual that saturates becomes an escape, if not yet the right one.
            let (narrow_centre, mut all_bits) = (V::wrap(centre), 0);
            for (symbol, &value) in symbols.iter_mut().zip(values) {
                *symbol = symbol::from_direct(value.saturating_residual(narrow_centre));
                all_bits |= *symbol;
            }
            if narrow_centre.into() != centre {
                symbols[..values.len()].fill(FIRST_ESCAPE);
            } else if all_bits < FIRST_ESCAPE {
                return;
            }
            escapes.mend_symbols(rows, values, centre, symbols);
        },
    );
}

fn add_centre<V: Value>(
    reader: &mut BinReader,
    symbols: &mut [u8],
    centre: i32,
    values: &mut [V],
    escapes: &mut Escapes,
) -> Result<()> {
    let convert = move |symbol: u8| V::wrap(centre.wrapping_add(symbol::to_direct(symbol).into()));
    reader.kernel.vectorized(
        #[inline(always)]
        move |rows| {
            let count = values.len();
            check_direct::<V>(&symbols[..count], centre)?;
            let mut all_bits = 0;
            for (value, &symbol) in values.iter_mut().zip(&*symbols) {
                *value = convert(symbol);
                all_bits |= symbol;
            }
            if all_bits < FIRST_ESCAPE {
                return Ok(());
            }
            let misfit = escapes.mend_values(rows, reader, symbols, centre, values)?;
            misfit.map_or(Ok(()), |value| Err(does_not_fit::<V>(value)))
        },
    )
}

/// Fails if a symbol without extra bits stands for a value that `V` does not hold.
#[inline(always)]
fn check_direct<V: Value>(symbols: &[u8], centre: i32) -> Result<()> {
    let from_centre = |value: V| i64::from(value.into()) - i64::from(centre);
    let low = from_centre(V::MIN).max((*DIRECT.start()).into());
    let high = from_centre(V::MAX).min((*DIRECT.end()).into());
    // Sums of `i32` wrap, as the encoder's differences did.
    if size_of::<V>() == 4 || high - low == 127 {
        return Ok(());
    }
    let (low, high) = (low.min(127) as i8, high.max(-128) as i8);
    let is_outside = |symbol: u8| {
        (symbol < FIRST_ESCAPE)
            & ((symbol::to_direct(symbol) < low) | (symbol::to_direct(symbol) > high))
    };
    if symbols.iter().fold(0, |any, &symbol| any | u8::from(is_outside(symbol))) != 0 {
        let outside = symbols.iter().find(|&&symbol| is_outside(symbol)).expect("one was seen");
        return Err(does_not_fit::<V>(centre.wrapping_add(symbol::to_direct(*outside).into())));
    }
    Ok(())
}

#[inline(always)]
pub fn narrow<V: Value>(value: i32) -> Result<V> {
    if V::wrap(value).into() == value { Ok(V::wrap(value)) } else { Err(does_not_fit::<V>(value)) }
}

#[cold]
fn does_not_fit<V: Value>(value: i32) -> Error {
    error!(Corrupt, "the decoded value {value} does not fit in {}", V::NAME)
}
