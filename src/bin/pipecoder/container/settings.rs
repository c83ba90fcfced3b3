//! The frames that say how blocks are coded.

use super::corrupt;
use super::frames::{Frame, Kind, take_number};
use crate::choice::Choice;
use crate::model::Layout;
use crate::pictures::Wrapping;
use pipecoder::Result;
use pipecoder::pipe::{Mux, MuxKind, Preset};

const M_CODER: u8 = 0;
const BUILT_IN: u8 = 1;
const OWN_PRESET: u8 = 2;

const MUX_KINDS: [MuxKind; 3] = [MuxKind::Chunked, MuxKind::Interleaved, MuxKind::Partitioned];

pub fn header(choice: &Choice) -> Frame {
    let is_built_in = |preset: &Preset| {
        Preset::named(preset.name())
            .and_then(|named| named.with_mux(preset.mux()))
            .is_ok_and(|named| named == *preset)
    };
    let payload = match choice {
        Choice::M => vec![M_CODER],
        Choice::Pipe(preset) if is_built_in(preset) => {
            let mux = preset.mux();
            let kind = MUX_KINDS.iter().take_while(|&&kind| kind != mux.kind()).count() as u8;
            let numbers =
                [mux.chunk_bits(), mux.growth(), mux.threshold(), mux.ring().unwrap_or(0)];
            [
                &[BUILT_IN, kind],
                numbers.map(u32::to_le_bytes).as_flattened(),
                preset.name().as_bytes(),
            ]
            .concat()
        }
        Choice::Pipe(preset) => [&[OWN_PRESET], preset.to_json().as_bytes()].concat(),
    };
    Frame { kind: Kind::Header, payload }
}

pub fn parse_header(frame: &Frame) -> Result<Choice> {
    match (frame.kind, &frame.payload[..]) {
        (Kind::Header, [M_CODER]) => Ok(Choice::M),
        (Kind::Header, [OWN_PRESET, text @ ..]) => Preset::from_json(text).map(Choice::Pipe),
        (Kind::Header, &[BUILT_IN, kind @ 0..=2, ref rest @ ..]) => {
            let mut rest = rest;
            let mux = Mux::new(MUX_KINDS[usize::from(kind)])
                .with_chunk_bits(take_number(&mut rest)?)
                .with_growth(take_number(&mut rest)?)
                .with_threshold(take_number(&mut rest)?);
            let mux = match take_number(&mut rest)? {
                0 => mux,
                slots => mux.with_ring(slots),
            };
            let name = String::from_utf8_lossy(&rest[..rest.len().min(64)]);
            Preset::named(&name)?.with_mux(mux).map(Choice::Pipe)
        }
        _ => Err(corrupt("the first frame names no engine")),
    }
}

pub fn image(layout: Layout, wrapping: Wrapping) -> Frame {
    let format = [layout.channels, layout.depth, u8::from(wrapping == Wrapping::Idat)];
    let payload = [&layout.width.to_le_bytes()[..], &layout.height.to_le_bytes(), &format].concat();
    Frame { kind: Kind::Image, payload }
}

pub fn parse_image(mut payload: &[u8]) -> Result<(Layout, Wrapping)> {
    let (width, height) = (take_number(&mut payload)?, take_number(&mut payload)?);
    let &[channels, depth, wrapping @ (0 | 1)] = payload else {
        return Err(corrupt("an image frame has a wrong length or wrapping"));
    };
    let wrapping = if wrapping == 1 { Wrapping::Idat } else { Wrapping::Plain };
    Ok((Layout::new(width, height, channels, depth)?, wrapping))
}

/// The last frame, for content of this length and checksum.
pub fn end(length: u64, checksum: u32) -> Frame {
    Frame {
        kind: Kind::End,
        payload: [&length.to_le_bytes()[..], &checksum.to_le_bytes()].concat(),
    }
}
