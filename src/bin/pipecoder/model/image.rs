//! The lossless image model: a stripe row by row, and each row plane by plane.

use super::Layout;
use super::plane::{Direction, Plane};
use pipecoder::binarize::{IntegerCode, RiceExpGolomb};
use pipecoder::{BinDecoder, BinEncoder, Context, Result};

/// Each plane's channel, and whether green is subtracted from it.
fn transform(layout: Layout) -> &'static [(usize, bool)] {
    let planes: &[_] = match layout.channels {
        1 | 2 => &[(0, false), (1, false)],
        _ => &[(1, false), (0, true), (2, true), (3, false)],
    };
    &planes[..usize::from(layout.channels)]
}

fn new_planes(layout: Layout, has_copies: bool) -> Vec<Plane> {
    let most = (1 << layout.depth) - 1;
    let plane = |&(_, is_difference): &(usize, bool)| {
        Plane::new(layout.width as usize, if is_difference { -most } else { 0 }..=most, has_copies)
    };
    transform(layout).iter().map(plane).collect()
}

/// Whether most pixels repeat a neighbour, as in drawings and screenshots.
fn is_flat(layout: Layout, block: &[u8]) -> bool {
    let (size, row) = (layout.pixel_len(), layout.row_len());
    let repeats = |at: usize, distance: usize| {
        at >= distance && block[at..][..size] == block[at - distance..][..size]
    };
    let places = (0..block.len()).step_by(7 * size);
    let copies = places.clone().filter(|&at| repeats(at, size) || repeats(at, row)).count();
    layout.depth < 8 || 3 * copies > 2 * places.len()
}

fn code_row(planes: &mut [Plane], direction: &mut impl Direction) -> Result<()> {
    for index in 0..planes.len() {
        let (earlier, later) = planes.split_at_mut(index);
        later[0].code_row(direction, earlier)?;
    }
    Ok(())
}

pub fn encode(encoder: &mut impl BinEncoder, layout: Layout, block: &[u8]) -> Result<()> {
    let has_copies = is_flat(layout, block);
    encoder.encode_bypass(has_copies);
    let mut planes = new_planes(layout, has_copies);
    for row in block.chunks_exact(layout.row_len()) {
        for (plane, &(channel, is_difference)) in planes.iter_mut().zip(transform(layout)) {
            for (x, sample) in plane.start_row().iter_mut().enumerate() {
                *sample = layout.sample(row, x, channel)
                    - if is_difference { layout.sample(row, x, 1) } else { 0 };
            }
        }
        code_row(&mut planes, &mut Writing(encoder))?;
    }
    Ok(())
}

pub fn decode(decoder: &mut impl BinDecoder, layout: Layout, length: usize) -> Result<Vec<u8>> {
    let (mut planes, mut block) = (new_planes(layout, decoder.decode_bypass()), vec![0; length]);
    for row in block.chunks_exact_mut(layout.row_len()) {
        planes.iter_mut().for_each(|plane| _ = plane.start_row());
        let coded = code_row(&mut planes, &mut Reading(decoder));
        super::poll(decoder).and(coded)?;
        for (plane, &(channel, is_difference)) in planes.iter().zip(transform(layout)) {
            for (x, (sample, green)) in plane.row().iter().zip(planes[0].row()).enumerate() {
                layout.set_sample(row, x, channel, sample + green * i32::from(is_difference));
            }
        }
    }
    Ok(block)
}

struct Writing<'a, E>(&'a mut E);
struct Reading<'a, D>(&'a mut D);

impl<E: BinEncoder> Direction for Writing<'_, E> {
    #[inline(always)]
    fn flag(&mut self, context: &mut Context, value: bool) -> bool {
        self.0.encode(context, value);
        value
    }

    #[inline(always)]
    fn number(&mut self, code: RiceExpGolomb, contexts: &mut [Context], value: u64) -> Result<u64> {
        code.encode(self.0, contexts, value).map(|()| value)
    }
}

impl<D: BinDecoder> Direction for Reading<'_, D> {
    #[inline(always)]
    fn flag(&mut self, context: &mut Context, _: bool) -> bool {
        self.0.decode(context)
    }

    #[inline(always)]
    fn number(&mut self, code: RiceExpGolomb, contexts: &mut [Context], _: u64) -> Result<u64> {
        code.decode(self.0, contexts)
    }
}
