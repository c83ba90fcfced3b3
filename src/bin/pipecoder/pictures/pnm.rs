//! Binary PBM, PGM and PPM. Their headers are kept as they are, so files come back exactly.

use super::{Picture, Wrapping};
use crate::model::Layout;

/// The layout, and the bytes up to and with the white space that ends the header.
pub fn parse_header(file: &[u8]) -> Option<(Layout, usize)> {
    let [b'P', kind @ b'4'..=b'6', ref rest @ ..] = *file else { return None };
    let mut rest = rest;
    let (width, height) = (number(&mut rest)?, number(&mut rest)?);
    let depth = match if kind == b'4' { None } else { Some(number(&mut rest)?) } {
        None => 1,
        Some(1..=255) => 8,
        Some(256..=65535) => 16,
        Some(_) => return None,
    };
    skip_comment(&mut rest);
    rest.split_off_first().filter(|byte| byte.is_ascii_whitespace())?;
    let layout = Layout::new(width, height, if kind == b'6' { 3 } else { 1 }, depth).ok()?;
    Some((layout, file.len() - rest.len()))
}

pub fn parse(file: &[u8]) -> Option<Picture<'_>> {
    let (layout, mut start) = parse_header(file)?;
    let length = layout.raster_len() as usize;
    // The format ends the header with one byte, so only the length shows that CRLF was written.
    if file[start - 1..].starts_with(b"\r\n") && file.len() - start > length {
        start += 1;
    }
    let (raster, after) = file[start..].split_at_checked(length)?;
    let (before, wrapping) = (file[..start].into(), Wrapping::Plain);
    Some(Picture { before, layout, wrapping, raster: raster.into(), after: after.into() })
}

fn skip_comment(rest: &mut &[u8]) {
    if rest.starts_with(b"#") {
        *rest = &rest[rest.iter().take_while(|byte| !b"\r\n".contains(byte)).count()..];
    }
}

fn number(rest: &mut &[u8]) -> Option<u32> {
    while rest.first().is_some_and(|&byte| byte == b'#' || byte.is_ascii_whitespace()) {
        *rest = rest.trim_ascii_start();
        skip_comment(rest);
    }
    let digits = rest.split_off(..rest.iter().take_while(|byte| byte.is_ascii_digit()).count())?;
    str::from_utf8(digits).ok()?.parse().ok()
}
