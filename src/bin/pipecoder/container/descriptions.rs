//! The frames that hold no content: they name the engine, announce an image or an array, or end
//! the container.

use super::frames::{Frame, FrameReader, Kind, push_number, take_array, take_number, take_u32};
use super::{Choice, corrupt};
use crate::arrays::{Array, Dtype};
use crate::limits::MAX_AXES;
use crate::pictures::{Image, Wrapping};
use pipecoder::Result;
use pipecoder::pipe::{Mux, MuxKind, Preset};

const M_CODER: u8 = 0;
const BUILT_IN: u8 = 1;
const OWN_PRESET: u8 = 2;
const BUILT_IN_WITH_BIN_RING: u8 = 3;

const MUX_KINDS: [MuxKind; 3] = [MuxKind::Chunked, MuxKind::Interleaved, MuxKind::Partitioned];

/// `None` for the default engine, which needs no frame.
pub fn header(choice: &Choice) -> Option<Frame> {
    let is_built_in = |preset: &Preset| {
        Preset::named(preset.name())
            .and_then(|named| named.with_mux(preset.mux()))
            .is_ok_and(|named| named == *preset)
    };
    let payload = match choice {
        Choice::M => vec![M_CODER],
        Choice::DefaultPipe => return None,
        Choice::Pipe(preset) if *preset == Preset::default() => return None,
        Choice::Pipe(preset) if is_built_in(preset) => {
            let mux = preset.mux();
            let kind = MUX_KINDS.iter().take_while(|&&kind| kind != mux.kind()).count() as u8;
            let (tag, ring) = match mux.bin_ring() {
                Some(period) => (BUILT_IN_WITH_BIN_RING, period),
                None => (BUILT_IN, mux.ring().unwrap_or(0)),
            };
            let numbers = [mux.chunk_bits(), mux.growth(), mux.threshold(), ring];
            [&[tag, kind], numbers.map(u32::to_le_bytes).as_flattened(), preset.name().as_bytes()]
                .concat()
        }
        Choice::Pipe(preset) => [&[OWN_PRESET], preset.to_json().as_bytes()].concat(),
    };
    Some(Frame { kind: Kind::Header, payload })
}

pub fn parse_header(frame: &Frame) -> Result<Choice> {
    match (frame.kind, &frame.payload[..]) {
        (Kind::Header, [M_CODER]) => Ok(Choice::M),
        (Kind::Header, [OWN_PRESET, text @ ..]) => Preset::from_json(text).map(Choice::Pipe),
        (
            Kind::Header,
            &[tag @ (BUILT_IN | BUILT_IN_WITH_BIN_RING), kind @ 0..=2, ref rest @ ..],
        ) => {
            let mut rest = rest;
            let mux = Mux::new(MUX_KINDS[usize::from(kind)])
                .with_chunk_bits(take_u32(&mut rest)?)
                .with_growth(take_u32(&mut rest)?)
                .with_threshold(take_u32(&mut rest)?);
            let mux = match take_u32(&mut rest)? {
                period if tag == BUILT_IN_WITH_BIN_RING => mux.with_bin_ring(period),
                0 => mux,
                slots => mux.with_ring(slots),
            };
            let name = String::from_utf8_lossy(&rest[..rest.len().min(64)]);
            Preset::named(&name)?.with_mux(mux).map(Choice::Pipe)
        }
        _ => Err(corrupt("the first frame names no engine")),
    }
}

pub fn image(Image { width, layout, wrapping }: Image) -> Frame {
    let mut frame = Frame::counting(Kind::Image, width as usize);
    frame.payload.extend([layout.channels, layout.depth, u8::from(wrapping == Wrapping::Idat)]);
    frame
}

/// Since version 2 the rows' frames tell the height, and the layout has 1 for it.
pub fn parse_image(reader: &FrameReader, mut payload: &[u8]) -> Result<Image> {
    let width = reader.take_count(&mut payload)?.try_into().unwrap_or(u32::MAX);
    let height = if reader.version == 1 { take_u32(&mut payload)? } else { 1 };
    let &[channels, depth, wrapping @ (0 | 1)] = payload else {
        return Err(corrupt("an image frame has a wrong length or wrapping"));
    };
    let wrapping = if wrapping == 1 { Wrapping::Idat } else { Wrapping::Plain };
    Image::new([width, height], channels, depth, wrapping)
}

/// An array, and how its values are coded.
#[derive(Clone)]
pub struct CodedArray {
    pub array: Array,
    pub is_adaptive: bool,
    /// The checksum of its classes, if it has any.
    pub classes: Option<u32>,
}

pub fn array(CodedArray { array, is_adaptive, classes }: &CodedArray) -> Frame {
    let Dtype { size, is_signed, is_big_endian } = array.dtype;
    let flags = [is_signed, is_big_endian, array.is_fortran, *is_adaptive, classes.is_some()];
    let mut payload =
        vec![size as u8, flags.iter().rfold(0, |all, &flag| all << 1 | u8::from(flag))];
    payload.extend(classes.iter().flat_map(|checksum| checksum.to_le_bytes()));
    array.shape.iter().for_each(|&length| push_number(&mut payload, length));
    Frame { kind: Kind::Array, payload }
}

pub fn parse_array(mut payload: &[u8]) -> Result<CodedArray> {
    let impossible = corrupt("an array has an impossible type or shape");
    let [size @ (1 | 2 | 4 | 8), flags @ ..32] = take_array(&mut payload)? else {
        return Err(impossible);
    };
    let [is_signed, is_big_endian, is_fortran, is_adaptive, has_classes] =
        std::array::from_fn(|bit| flags >> bit & 1 == 1);
    let classes = has_classes.then(|| take_u32(&mut payload)).transpose()?;
    let mut shape = Vec::new();
    while !payload.is_empty() && shape.len() < MAX_AXES {
        shape.push(take_number(&mut payload)?);
    }
    let array =
        Array::new(Dtype { size: size.into(), is_signed, is_big_endian }, shape, is_fortran);
    let array = array.filter(|_| payload.is_empty()).ok_or(impossible)?;
    Ok(CodedArray { array, is_adaptive, classes })
}

/// The last frame, for content of this length and checksum.
pub fn end(length: u64, checksum: u32) -> Frame {
    let mut payload = Vec::new();
    push_number(&mut payload, length);
    payload.extend(checksum.to_le_bytes());
    Frame { kind: Kind::End, payload }
}

/// The content's length and checksum.
pub fn parse_end(reader: &FrameReader, mut payload: &[u8]) -> Result<(u64, u32)> {
    let length = match reader.version {
        1 => u64::from_le_bytes(take_array(&mut payload)?),
        _ => take_number(&mut payload)?,
    };
    let checksum = payload.try_into().map_err(|_| corrupt("the last frame has a wrong length"))?;
    Ok((length, u32::from_le_bytes(checksum)))
}
