//! Cheap tests of whether rows are a drawing. They steer the encoder, and are no part of the format.

use crate::model::Layout;

/// The percentage of pixels in flat areas, among a few hundred. Stripes and the chequered patterns
/// of dithering count as flat.
pub fn flat_share(layout: Layout, rows: &[u8]) -> usize {
    /// Too many bytes to repeat by chance in a photograph.
    const PATTERN_LEN: usize = 16;
    let (pixel_len, row_len) = (layout.pixel_len(), layout.row_len());
    let is_flat = |&at: &usize| {
        let repeats = |back: usize, length: usize| {
            let length = length.min(rows.len() - at);
            rows[at.saturating_sub(back)..][..length] == rows[at..][..length]
        };
        (repeats(pixel_len, pixel_len) && repeats(row_len, pixel_len))
            || repeats(2 * pixel_len, PATTERN_LEN)
            || (at >= 2 * row_len && repeats(2 * row_len, PATTERN_LEN))
    };
    let places = layout.scattered_pixels(rows, 256);
    100 * places.clone().filter(is_flat).count() / places.len()
}

/// The percentage of pixels that start a string of bytes that was seen before: roughly what
/// deflate would copy.
pub fn repeated_share(layout: Layout, rows: &[u8]) -> usize {
    const TABLE_BITS: u32 = 16;
    let (pixel_len, row_len) = (layout.pixel_len(), layout.row_len());
    // Eight grey pixels or five in colour are too many to recur by chance in a photograph.
    let length = if pixel_len == 1 { 8 } else { 16 };
    let mut seen = vec![0u32; 1 << TABLE_BITS];
    let mut new_strings = 0;
    for start in (0..rows.len()).step_by(row_len) {
        if start > 0 && rows[start..][..row_len] == rows[start - row_len..start] {
            continue;
        }
        let end = (start + row_len + length - 1).min(rows.len());
        for string in rows[start..end].windows(length).step_by(pixel_len) {
            let words = string.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
            let hash = words.fold(0u64, |hash, word| {
                (hash.rotate_left(29) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
            });
            let (index, check) = ((hash >> (64 - TABLE_BITS)) as usize, (hash >> 16) as u32);
            new_strings += usize::from(std::mem::replace(&mut seen[index], check) != check);
        }
    }
    100 - 100 * new_strings / (rows.len() / pixel_len)
}
