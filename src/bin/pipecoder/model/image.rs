//! The lossless model for photographs. It codes a *stripe*, some whole rows that start from fresh
//! contexts. Colours become the *planes* G, R − G and B − G, and each row is coded plane by plane.

use super::Layout;
use super::plane::Plane;
use pipecoder::{BinDecoder, BinEncoder, Result};

/// Each plane's channel, and whether green is subtracted from it.
fn transform(layout: Layout) -> &'static [(usize, bool)] {
    let planes: &[_] = match layout.channels {
        1 | 2 => &[(0, false), (1, false)],
        _ => &[(1, false), (0, true), (2, true), (3, false)],
    };
    &planes[..usize::from(layout.channels)]
}

fn new_planes(layout: Layout, is_flat: bool) -> Result<Vec<Plane>> {
    let most = (1 << layout.depth) - 1;
    let plane = |&(_, is_difference): &(usize, bool)| {
        Plane::new(layout.width as usize, if is_difference { -most } else { 0 }..=most, is_flat)
    };
    transform(layout).iter().map(plane).collect()
}

/// Whether most pixels repeat a neighbour, as in drawings and screenshots.
fn looks_flat(layout: Layout, block: &[u8]) -> bool {
    let (size, row) = (layout.pixel_len(), layout.row_len());
    let repeats = |at: usize, distance: usize| {
        at >= distance && block[at..][..size] == block[at - distance..][..size]
    };
    let places = (0..block.len()).step_by(7 * size);
    let copies = places.clone().filter(|&at| repeats(at, size) || repeats(at, row)).count();
    layout.depth < 8 || 3 * copies > 2 * places.len()
}

/// Calls `code` for each plane, with those before it.
fn in_turn(
    planes: &mut [Plane],
    mut code: impl FnMut(&mut Plane, &[Plane]) -> Result<()>,
) -> Result<()> {
    (0..planes.len()).try_for_each(|index| {
        let (earlier, later) = planes.split_at_mut(index);
        code(&mut later[0], earlier)
    })
}

pub fn encode(encoder: &mut impl BinEncoder, layout: Layout, block: &[u8]) -> Result<()> {
    let is_flat = looks_flat(layout, block);
    encoder.encode_bypass(is_flat);
    let mut planes = new_planes(layout, is_flat)?;
    for row in block.chunks_exact(layout.row_len()) {
        for (plane, &(channel, is_difference)) in planes.iter_mut().zip(transform(layout)) {
            for (x, sample) in plane.start_row().iter_mut().enumerate() {
                *sample = layout.sample(row, x, channel)
                    - if is_difference { layout.sample(row, x, 1) } else { 0 };
            }
        }
        in_turn(&mut planes, |plane, earlier| plane.encode_row(encoder, earlier))?;
    }
    Ok(())
}

pub fn decode(decoder: &mut impl BinDecoder, layout: Layout, length: usize) -> Result<Vec<u8>> {
    let (mut planes, mut block) = (new_planes(layout, decoder.decode_bypass())?, vec![0; length]);
    for row in block.chunks_exact_mut(layout.row_len()) {
        planes.iter_mut().for_each(|plane| _ = plane.start_row());
        let coded = in_turn(&mut planes, |plane, earlier| plane.decode_row(decoder, earlier));
        super::poll(decoder).and(coded)?;
        for (plane, &(channel, is_difference)) in planes.iter().zip(transform(layout)) {
            for (x, (sample, green)) in plane.row().iter().zip(planes[0].row()).enumerate() {
                layout.set_sample(row, x, channel, sample + green * i32::from(is_difference));
            }
        }
    }
    Ok(block)
}
