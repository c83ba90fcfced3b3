//! The model for drawings: blank pages, masks, charts and screenshots, where pixels repeat exactly.
//!
//! A bin costs at least 1/25 of a bit, however certain it is, which on a blank page is far more
//! than deflate takes. So what is nearly certain takes no bins here. Rows that repeat are counted,
//! and so are the right guesses between two wrong ones. The counts form a first segment, which the
//! encoder writes last; the second has the bins of all other pixels.

mod colours;
mod guesses;
mod pixels;
mod probe;
mod runs;

pub use probe::{flat_share, repeated_share};

use super::Layout;
use super::side::{Decoding, Encoding};
use pipecoder::{BinDecoder, BinEncoder, Engine, Result};
use pixels::Canvas;
use runs::Counts;

/// Appends the two segments of some whole rows.
pub fn encode(
    engine: &impl Engine,
    layout: Layout,
    rows: &[u8],
    output: &mut Vec<u8>,
) -> Result<()> {
    let (mut canvas, mut counts) = (Canvas::new(layout), Counts::default());
    let mut previous = None;
    for row in rows.chunks_exact(layout.row_len()) {
        match counts.row_copies.last_mut() {
            Some(copies) if previous == Some(row) => *copies += 1,
            _ => {
                counts.row_copies.push(0);
                canvas.push_row(row);
            }
        }
        previous = Some(row);
    }
    let mut bins = Vec::new();
    let mut encoder = engine.encoder(&mut bins);
    canvas.code(&mut Encoding(&mut encoder), &mut counts)?;
    encoder.finish()?;
    drop(encoder);
    let mut encoder = engine.encoder(&mut *output);
    counts.code(&mut Encoding(&mut encoder), layout, rows.len() / layout.row_len())?;
    encoder.finish()?;
    drop(encoder);
    output.extend(bins);
    Ok(())
}

/// Fills `rows`, and returns the length of the two segments.
pub fn decode(decoder: &mut impl BinDecoder, layout: Layout, rows: &mut [u8]) -> Result<usize> {
    let (mut canvas, mut counts, row_len) =
        (Canvas::new(layout), Counts::default(), layout.row_len());
    counts.code(&mut Decoding(decoder), layout, rows.len() / row_len)?;
    let counts_len = decoder.finish()?;
    canvas.code(&mut Decoding(decoder), &mut counts)?;
    let mut start = 0;
    for (index, &copies) in counts.row_copies.iter().enumerate() {
        canvas.write_row(index, &mut rows[start..][..row_len]);
        for _ in 0..copies {
            rows.copy_within(start..start + row_len, start + row_len);
            start += row_len;
        }
        start += row_len;
    }
    Ok(counts_len + decoder.finish()?)
}
