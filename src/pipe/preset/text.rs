//! Text in the Unicode encodings that editors save. The command shares this file.

const MARK: char = '\u{FEFF}';

/// Decodes text whose first character, after any byte-order mark, is ASCII.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    let (encoding, text) = match bytes {
        [0, 0, ..] => ("UTF-32", utf32(bytes, u32::from_be_bytes)),
        [0xFF, 0xFE, 0, 0, ..] | [_, 0, 0, 0, ..] => ("UTF-32", utf32(bytes, u32::from_le_bytes)),
        [0xFE, 0xFF, ..] | [0, ..] => ("UTF-16", utf16(bytes, u16::from_be_bytes)),
        [0xFF, 0xFE, ..] | [_, 0, ..] => ("UTF-16", utf16(bytes, u16::from_le_bytes)),
        // Only a name has letters beyond ASCII, so a legacy code page spoils nothing else.
        _ => return Ok(String::from_utf8_lossy(bytes).trim_start_matches(MARK).into()),
    };
    let text = text.ok_or_else(|| format!("the text is not valid {encoding}"))?;
    Ok(text.trim_start_matches(MARK).into())
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(units.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect()
}
