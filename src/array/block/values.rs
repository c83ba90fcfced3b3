//! The passes between a block's values and its symbols.
//!
//! With one centre for all classes they are plain vector loops over the small residuals, and a
//! scalar step mends each escape afterwards.

use crate::array::bins::{BinReader, BinWriter, Route};
use crate::array::model::Centres;
use crate::array::symbol::{self, DIRECT, Extra, FIRST_ESCAPE};
use crate::array::value::{Classes, Value};
use crate::bits::{low_bits, peek};
use crate::error::error;
use crate::simd::arrays::Rows;
use crate::simd::{Kernel, ROW};
use crate::{Error, Result};
use alloc::vec::Vec;

/// The part of [`DIRECT`] around `centre` that `V` holds, as residuals. It may be empty.
fn direct_in_type<V: Value>(centre: i32) -> (i64, i64) {
    let from_centre = |value: V| i64::from(value.into()) - i64::from(centre);
    (
        from_centre(V::MIN).max((*DIRECT.start()).into()),
        from_centre(V::MAX).min((*DIRECT.end()).into()),
    )
}

/// Calls `visit` with the place of each escape among the first `count` symbols.
macro_rules! for_each_escape {
    ($rows:expr, $symbols:expr, $count:expr, |$place:ident| $visit:block) => {
        for start in (0..$count).step_by(ROW) {
            let row = $symbols[start..].first_chunk().expect("the list is padded");
            let mut escapes = Rows::at_least($rows, row, FIRST_ESCAPE);
            while escapes != 0 {
                let $place = start + escapes.trailing_zeros() as usize;
                escapes &= escapes - 1;
                $visit
            }
        }
    };
}

/// Sets the padded list `symbols`, and `extras` to the extra bits of its escapes.
pub fn to_symbols<V: Value>(
    kernel: Kernel,
    values: &[V],
    classes: Classes<'_>,
    centres: Centres<'_>,
    symbols: &mut [u8],
    extras: &mut Vec<Extra>,
    residuals: &mut Vec<i32>,
) {
    match centres {
        Centres::Common(centre) => around_centre(kernel, values, centre, symbols, extras),
        Centres::ByClass(centres) => {
            residuals.clear();
            let residual = |(place, &value): (usize, &V)| {
                value.into().wrapping_sub(centres[classes.get(place)])
            };
            residuals.extend(values.iter().enumerate().map(residual));
            around_centre(kernel, residuals, 0, symbols, extras);
        }
    }
}

fn around_centre<V: Value>(
    kernel: Kernel,
    values: &[V],
    centre: i32,
    symbols: &mut [u8],
    extras: &mut Vec<Extra>,
) {
    let (lowest, highest) = match direct_in_type::<V>(centre) {
        (low, high) if low <= high => (V::wrap(centre + low as i32), V::wrap(centre + high as i32)),
        _ => (V::MAX, V::MIN),
    };
    extras.clear();
    kernel.vectorized(
        #[inline(always)]
        move |rows| {
            let mut all_bits = 0;
            for (symbol, &value) in symbols.iter_mut().zip(values) {
                let direct = symbol::from_direct((value.into() as i8).wrapping_sub(centre as i8));
                *symbol = if (value < lowest) | (value > highest) { u8::MAX } else { direct };
                all_bits |= *symbol;
            }
            if all_bits >= FIRST_ESCAPE {
                symbols[values.len()..][..ROW].fill(0);
                for_each_escape!(rows, symbols, values.len(), |place| {
                    let (symbol, extra) =
                        symbol::from_residual(values[place].into().wrapping_sub(centre));
                    symbols[place] = symbol;
                    extras.push(extra);
                });
            }
        },
    );
}

pub(super) fn push_extras(writer: &mut BinWriter, extras: &[Extra]) {
    let (mut bits, mut count) = (0, 0);
    for extra in extras {
        if count + extra.width > 56 {
            writer.push(Route::RAW, bits, count);
            (bits, count) = (0, 0);
        }
        (bits, count) = (bits | u64::from(extra.bits) << count, count + extra.width);
    }
    if count > 0 {
        writer.push(Route::RAW, bits, count);
    }
}

/// Sets `values` from the padded list `symbols`, and reads the extra bits of its escapes.
pub(super) fn from_symbols<V: Value>(
    reader: &mut BinReader,
    symbols: &mut [u8],
    classes: Classes<'_>,
    centres: Centres<'_>,
    values: &mut [V],
    residuals: &mut Vec<i32>,
) -> Result<()> {
    match centres {
        Centres::Common(centre) => add_centre(reader, symbols, centre, values),
        Centres::ByClass(centres) => {
            residuals.resize(values.len(), 0);
            add_centre(reader, symbols, 0, residuals)?;
            for (place, (value, residual)) in values.iter_mut().zip(&*residuals).enumerate() {
                *value = narrow(residual.wrapping_add(centres[classes.get(place)]))?;
            }
            Ok(())
        }
    }
}

fn add_centre<V: Value>(
    reader: &mut BinReader,
    symbols: &mut [u8],
    centre: i32,
    values: &mut [V],
) -> Result<()> {
    reader.kernel.vectorized(
        #[inline(always)]
        move |rows| {
            let (count, mut all_bits) = (values.len(), 0);
            for (value, &symbol) in values.iter_mut().zip(&*symbols) {
                *value = V::wrap(centre.wrapping_add(symbol::to_direct(symbol).into()));
                all_bits |= symbol;
            }
            check_direct::<V>(&symbols[..count], centre)?;
            if all_bits >= FIRST_ESCAPE {
                symbols[count..][..ROW].fill(0);
                let mut extra_bits = 0;
                for_each_escape!(rows, symbols, count, |place| {
                    extra_bits += symbol::width(symbols[place]) as usize;
                });
                let (bytes, mut position) = reader.take_raw(extra_bits)?;
                for_each_escape!(rows, symbols, count, |place| {
                    let (symbol, width) = (symbols[place], symbol::width(symbols[place]));
                    let residual = symbol::to_residual(
                        symbol,
                        (peek(bytes, position) & low_bits(width)) as u32,
                    );
                    values[place] = narrow(centre.wrapping_add(residual))?;
                    position += width as usize;
                });
            }
            Ok(())
        },
    )
}

/// Fails if a symbol without extra bits stands for a value that `V` does not hold.
#[inline(always)]
fn check_direct<V: Value>(symbols: &[u8], centre: i32) -> Result<()> {
    let (low, high) = direct_in_type::<V>(centre);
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
