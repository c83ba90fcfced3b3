//! Binary PBM, PGM and PPM. Their headers are kept as they are, so files come back exactly.

use super::{Image, Wrapping};

/// The image, and the bytes up to and with the white space that ends the header. White space may
/// come first, as some programs write it between the images of one file.
pub fn parse_header(file: &[u8]) -> Option<(Image, usize)> {
    let [b'P', kind @ b'4'..=b'6', ref rest @ ..] = *file.trim_ascii_start() else { return None };
    let mut rest = rest;
    let size = [number(&mut rest)?, number(&mut rest)?];
    let depth = match if kind == b'4' { None } else { Some(number(&mut rest)?) } {
        None => 1,
        Some(1..=255) => 8,
        Some(256..=65535) => 16,
        Some(_) => return None,
    };
    skip_comment(&mut rest);
    let header = &file[..file.len() - rest.len()];
    let end = *rest.split_off_first().filter(|byte| byte.is_ascii_whitespace())?;
    // The format ends the header with one byte, but Windows programs write CRLF. Only where lines
    // end in a lone CR is the LF more likely a sample.
    let has_lone_cr = header.windows(2).any(|pair| pair[0] == b'\r' && pair[1] != b'\n');
    if end == b'\r' && !has_lone_cr {
        rest = rest.strip_prefix(b"\n").unwrap_or(rest);
    }
    let image = Image::new(size, if kind == b'6' { 3 } else { 1 }, depth, Wrapping::Plain).ok()?;
    Some((image, file.len() - rest.len()))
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
