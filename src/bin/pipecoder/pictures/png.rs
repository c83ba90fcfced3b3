//! PNG files. Pixels and chunks are kept; interlacing and the deflate stream are not.

use super::{Image, Wrapping};
use crate::model::Layout;
use flate2::{Decompress, FlushDecompress, Status};
use std::io::{self, Cursor, Write};

pub const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1A\n";

/// No deflate stream grows by more than this.
const MAX_INFLATION: u64 = 1032;

/// The ancillary chunks that a new deflate stream would falsify: an animation's, which share the
/// header's interlacing; signatures over the file's bytes; and an index of restart markers. Many
/// others are marked as unsafe to copy, but hold for as long as the pixels are the same.
const BOUND_TO_THE_BYTES: [&[u8; 4]; 8] =
    [b"acTL", b"fcTL", b"fdAT", b"dSIG", b"caBX", b"seAl", b"sEAl", b"mARK"];

/// A file as bytes, rows and more bytes.
pub struct Png {
    pub before: Vec<u8>,
    pub image: Image,
    pub raster: Vec<u8>,
    pub after: Vec<u8>,
}

pub(super) fn write_chunk(
    output: &mut (impl Write + ?Sized),
    name: &[u8],
    data: &[u8],
) -> io::Result<()> {
    let mut checksum = crc32fast::Hasher::new();
    checksum.update(name);
    checksum.update(data);
    let parts =
        [&(data.len() as u32).to_be_bytes(), name, data, &checksum.finalize().to_be_bytes()];
    parts.iter().try_for_each(|part| output.write_all(part))
}

#[derive(Clone, Copy)]
struct Chunk<'a> {
    name: &'a [u8; 4],
    data: &'a [u8],
    whole: &'a [u8],
}

/// `None` unless `rest` starts with a chunk whose name and checksum are right.
fn take_chunk<'a>(rest: &mut &'a [u8]) -> Option<Chunk<'a>> {
    let length = u32::from_be_bytes(*rest.first_chunk()?) as usize;
    let whole = rest.split_off(..length.checked_add(12)?)?;
    let (checked, checksum) = whole[4..].split_last_chunk()?;
    let (name, data) = checked.split_first_chunk::<4>()?;
    let is_sound = name.iter().all(u8::is_ascii_alphabetic)
        && crc32fast::hash(checked) == u32::from_be_bytes(*checksum);
    is_sound.then_some(Chunk { name, data, whole })
}

/// `None` for a file that is damaged in any way, or that holds more than its pixels and chunks.
/// Writing such a file anew would hide the damage or drop the rest.
pub fn parse(file: &[u8]) -> Option<Png> {
    let mut rest = file.strip_prefix(SIGNATURE)?;
    let header = take_chunk(&mut rest).filter(|chunk| chunk.name == b"IHDR")?;
    let (image, is_interlaced) = parse_header(header.data)?;
    let (mut before, mut after) = (SIGNATURE.to_vec(), Vec::new());
    write_chunk(&mut before, b"IHDR", &[&header.data[..12], &[0]].concat()).ok()?;
    // Only what the pixels depend on goes to the PNG decoder, which refuses some odd metadata.
    let mut bare = [SIGNATURE, header.whole].concat();
    let mut stream = Vec::new();
    loop {
        let chunk = take_chunk(&mut rest)?;
        let kept = if stream.is_empty() { &mut before } else { &mut after };
        match chunk.name {
            b"IDAT" if stream.is_empty() || kept.is_empty() => {
                bare.extend(chunk.whole);
                stream.push(chunk.data);
            }
            b"IEND" => {
                write_chunk(&mut bare, b"IEND", &[]).ok()?;
                after.extend([chunk.whole, rest].concat());
                break;
            }
            b"PLTE" if stream.is_empty() => {
                bare.extend(chunk.whole);
                kept.extend(chunk.whole);
            }
            // Apple's index into the deflate stream, which is written anew.
            b"iDOT" if stream.is_empty() => {}
            name if name[0].is_ascii_uppercase() || name == b"iDOT" => return None,
            name if BOUND_TO_THE_BYTES.contains(&name) => return None,
            _ => kept.extend(chunk.whole),
        }
    }
    if image.layout.raster_len() > MAX_INFLATION * file.len() as u64 {
        return None;
    }
    let (is_exact, raster) = rayon::join(
        || inflates_to(&stream, filtered_len(image, is_interlaced)),
        || read_pixels(&bare, image.layout),
    );
    raster.filter(|_| is_exact).map(|raster| Png { before, image, raster, after })
}

/// The image, and whether it is interlaced.
fn parse_header(data: &[u8]) -> Option<(Image, bool)> {
    let (&[width, height], &[depth, colour, 0, 0, interlace @ (0 | 1)]) =
        data.split_at_checked(8).map(|(size, format)| (size.as_chunks().0, format))?
    else {
        return None;
    };
    let channels = png::ColorType::from_u8(colour)?.samples() as u8;
    let image =
        Image::new([width, height].map(u32::from_be_bytes), channels, depth, Wrapping::Idat);
    Some((image.ok()?, interlace == 1))
}

impl Png {
    /// Whether the samples are indices into a palette, and so say nothing by their size.
    pub fn is_indexed(&self) -> bool {
        self.before[SIGNATURE.len() + 17] == png::ColorType::Indexed as u8
    }
}

/// The bytes in all rows of all passes, each row with its filter's byte.
fn filtered_len(image: Image, is_interlaced: bool) -> u64 {
    /// Each pass's first column and row, and its steps across and down.
    const ADAM7: [[u64; 4]; 7] = [
        [0, 0, 8, 8],
        [4, 0, 8, 8],
        [0, 4, 4, 8],
        [2, 0, 4, 4],
        [0, 2, 2, 4],
        [1, 0, 2, 2],
        [0, 1, 1, 2],
    ];
    let Layout { height, channels, depth, .. } = image.layout;
    let pass_len = |&[left, top, across, down]: &[u64; 4]| {
        let columns = u64::from(image.width).saturating_sub(left).div_ceil(across);
        let rows = u64::from(height).saturating_sub(top).div_ceil(down);
        if columns == 0 {
            0
        } else {
            rows * (1 + (columns * u64::from(channels * depth)).div_ceil(8))
        }
    };
    if is_interlaced { ADAM7.iter().map(pass_len).sum() } else { pass_len(&[0, 0, 1, 1]) }
}

/// Whether `pieces` are one zlib stream of exactly `length` bytes with the right Adler-32, and
/// nothing else. The PNG decoder stops at the last pixel, and would not tell.
fn inflates_to(pieces: &[&[u8]], length: u64) -> bool {
    let (mut inflater, mut scratch, mut has_ended) =
        (Decompress::new(true), vec![0; 1 << 16], false);
    for mut piece in pieces.iter().copied() {
        while !has_ended {
            let (read, written) = (inflater.total_in(), inflater.total_out());
            match inflater.decompress(piece, &mut scratch, FlushDecompress::None) {
                Ok(status) if inflater.total_out() <= length => {
                    has_ended = status == Status::StreamEnd
                }
                _ => return false,
            }
            piece = &piece[(inflater.total_in() - read) as usize..];
            if (inflater.total_in(), inflater.total_out()) == (read, written) {
                break;
            }
        }
        if !piece.is_empty() {
            return false;
        }
    }
    has_ended && inflater.total_out() == length
}

fn read_pixels(file: &[u8], layout: Layout) -> Option<Vec<u8>> {
    let (mut reader, mut raster) =
        (png::Decoder::new(Cursor::new(file)).read_info().ok()?, Vec::new());
    raster.try_reserve_exact(layout.raster_len() as usize).ok()?;
    raster.resize(layout.raster_len() as usize, 0);
    reader.next_frame(&mut raster).ok()?;
    Some(raster)
}
