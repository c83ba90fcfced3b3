//! Converting between a file's integers, of any size and byte order, and the types that
//! [`pipecoder::array`] codes, which have up to 32 bits.

use super::Dtype;
use bytemuck::Pod;
use pipecoder::array::Value;
use std::borrow::Cow;

/// A type that the array coder takes.
pub trait Word: Value + Pod + Default + PartialEq + Into<i32> + Send + Sync {}

impl<T: Value + Pod + Default + PartialEq + Into<i32> + Send + Sync> Word for T {}

/// Evaluates `$body` with `$word` as the type that `$dtype` is coded in. A `u32` is coded as the
/// `i32` with its bits, and a 64-bit value as two of those.
macro_rules! with_word {
    ($dtype:expr, |$word:ident| $body:expr) => {
        match ($dtype.size, $dtype.is_signed) {
            (1, true) => with_word!(@ $word = i8, $body),
            (1, false) => with_word!(@ $word = u8, $body),
            (2, true) => with_word!(@ $word = i16, $body),
            (2, false) => with_word!(@ $word = u16, $body),
            _ => with_word!(@ $word = i32, $body),
        }
    };
    (@ $word:ident = $type:ty, $body:expr) => {{
        type $word = $type;
        $body
    }};
}
pub(crate) use with_word;

fn is_native(dtype: Dtype) -> bool {
    dtype.size == 1 || dtype.is_big_endian == cfg!(target_endian = "big")
}

fn swap_bytes<W: Word>(words: &mut [W]) {
    words.iter_mut().for_each(|word| bytemuck::bytes_of_mut(word).reverse());
}

/// The values in `bytes` as *planes* of words. There is one, which is the bytes themselves where
/// that is possible. 64-bit values have a second plane unless all fit in an `i32`.
pub fn planes<W: Word>(dtype: Dtype, bytes: &[u8]) -> Vec<Cow<'_, [W]>> {
    if dtype.size == 8 {
        let read = if dtype.is_big_endian { i64::swap_bytes } else { std::convert::identity };
        let values = bytes.as_chunks().0.iter().map(|&bytes| read(i64::from_le_bytes(bytes)));
        let word = |half: i64| bytemuck::cast::<i32, W>(half as i32);
        let mut planes = vec![values.clone().map(word).collect()];
        // The low half counts as signed, so that a small negative value has a high half of zero.
        let highs = values.map(|value| value.wrapping_add(1 << 31) >> 32);
        if highs.clone().fold(0, |all, high| all | high) != 0 {
            planes.push(highs.map(word).collect());
        }
        return planes;
    }
    if let Some(words) = bytemuck::try_cast_slice(bytes).ok().filter(|_| is_native(dtype)) {
        return vec![Cow::Borrowed(words)];
    }
    let mut words = vec![W::default(); bytes.len() / dtype.size];
    bytemuck::cast_slice_mut(&mut words).copy_from_slice(bytes);
    if !is_native(dtype) {
        swap_bytes(&mut words);
    }
    vec![Cow::Owned(words)]
}

/// The inverse of [`planes`], where `decode` fills each of `plane_count` planes in turn.
pub fn join<W: Word>(
    dtype: Dtype,
    plane_count: usize,
    bytes: &mut [u8],
    mut decode: impl FnMut(&mut [W]) -> pipecoder::Result<()>,
) -> pipecoder::Result<()> {
    if dtype.size < 8
        && is_native(dtype)
        && let Ok(words) = bytemuck::try_cast_slice_mut(bytes)
    {
        return decode(words);
    }
    let mut words = vec![W::default(); bytes.len() / dtype.size];
    decode(&mut words)?;
    if dtype.size < 8 {
        if !is_native(dtype) {
            swap_bytes(&mut words);
        }
        bytes.copy_from_slice(bytemuck::cast_slice(&words));
        return Ok(());
    }
    let (values, widen) = (bytes.as_chunks_mut().0, |word: W| i64::from(word.into()));
    values.iter_mut().zip(&words).for_each(|(value, &low)| *value = widen(low).to_le_bytes());
    if plane_count == 2 {
        decode(&mut words)?;
        for (value, &high) in values.iter_mut().zip(&words) {
            *value = i64::from_le_bytes(*value).wrapping_add(widen(high) << 32).to_le_bytes();
        }
    }
    if dtype.is_big_endian {
        values.iter_mut().for_each(|value| value.reverse());
    }
    Ok(())
}
