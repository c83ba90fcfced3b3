//! PNG files. Pixels and chunks are kept; interlacing and the deflate stream are not.

use super::{Picture, Wrapping};
use crate::model::Layout;
use flate2::{Compression, write::ZlibEncoder};
use std::io::{self, Cursor, Write};

pub const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1A\n";

/// No deflate stream grows by more than this.
const MAX_INFLATION: u64 = 1032;

/// Chunks that are marked as depending on the image data, yet hold for the same pixels.
const KEPT: [&[u8; 4]; 17] = [
    b"IEND", b"PLTE", b"tRNS", b"gAMA", b"cHRM", b"sRGB", b"iCCP", b"cICP", b"mDCV", b"cLLI",
    b"mDCv", b"cLLi", b"sBIT", b"bKGD", b"hIST", b"sPLT", b"tIME",
];

fn write_chunk(output: &mut (impl Write + ?Sized), name: &[u8], data: &[u8]) -> io::Result<()> {
    let mut checksum = crc32fast::Hasher::new();
    checksum.update(name);
    checksum.update(data);
    let parts =
        [&(data.len() as u32).to_be_bytes(), name, data, &checksum.finalize().to_be_bytes()];
    parts.iter().try_for_each(|part| output.write_all(part))
}

pub fn parse(file: &[u8]) -> Option<Picture<'_>> {
    let mut rest = file.strip_prefix(SIGNATURE)?;
    let (mut parts, mut part) = ([SIGNATURE.to_vec(), Vec::new()], 0);
    loop {
        let length = u32::from_be_bytes(*rest.first_chunk()?) as usize;
        let chunk = rest.split_off(..length.checked_add(12)?)?;
        let name: &[u8; 4] = chunk[4..].first_chunk()?;
        match name {
            b"IHDR" if length == 13 => {
                write_chunk(&mut parts[0], name, &[&chunk[8..20], &[0]].concat()).ok()?
            }
            b"IDAT" => part = 1,
            // Apple's index into the deflate stream, which is written anew.
            b"iDOT" => {}
            _ if KEPT.contains(&name) || name[3].is_ascii_lowercase() => parts[part].extend(chunk),
            // An animation, or something unknown that needs the file as it is.
            _ => return None,
        }
        if name == b"IEND" {
            break;
        }
    }
    let [before, mut after] = parts;
    after.extend(rest);
    let (layout, raster) = read_pixels(file)?;
    Some(Picture { before, layout, wrapping: Wrapping::Idat, raster: raster.into(), after })
}

fn read_pixels(file: &[u8]) -> Option<(Layout, Vec<u8>)> {
    let mut decoder = png::Decoder::new(Cursor::new(file));
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let info = decoder.read_header_info().ok()?;
    let layout =
        Layout::new(info.width, info.height, info.color_type.samples() as u8, info.bit_depth as u8)
            .ok()?;
    if layout.raster_len() > MAX_INFLATION * file.len() as u64 {
        return None;
    }
    let (mut reader, mut raster) = (decoder.read_info().ok()?, Vec::new());
    raster.try_reserve_exact(layout.raster_len() as usize).ok()?;
    raster.resize(layout.raster_len() as usize, 0);
    reader.next_frame(&mut raster).ok()?;
    reader.finish().ok()?;
    Some((layout, raster))
}

/// Turns rows into `IDAT` chunks as they come.
pub struct IdatWriter {
    layout: Layout,
    previous: Vec<u8>,
    deflater: ZlibEncoder<Vec<u8>>,
}

impl IdatWriter {
    pub fn new(layout: Layout) -> Self {
        let deflater = ZlibEncoder::new(Vec::new(), Compression::new(3));
        Self { layout, previous: Vec::new(), deflater }
    }

    pub fn write_rows(
        &mut self,
        rows: &[u8],
        is_last: bool,
        output: &mut dyn Write,
    ) -> io::Result<()> {
        const PAETH: u8 = 4;
        self.previous.resize(self.layout.row_len(), 0);
        let mut filtered = Vec::with_capacity(rows.len() + rows.len() / self.previous.len());
        for row in rows.chunks_exact(self.previous.len()) {
            let left =
                |row: &[u8], x: usize| x.checked_sub(self.layout.pixel_len()).map_or(0, |x| row[x]);
            let guess = |x| paeth(left(row, x), self.previous[x], left(&self.previous, x));
            filtered.push(PAETH);
            filtered.extend(row.iter().enumerate().map(|(x, byte)| byte.wrapping_sub(guess(x))));
            self.previous.copy_from_slice(row);
        }
        self.deflater.write_all(&filtered)?;
        if is_last {
            self.deflater.try_finish()?;
        }
        match std::mem::take(self.deflater.get_mut()) {
            data if data.is_empty() => Ok(()),
            data => write_chunk(output, b"IDAT", &data),
        }
    }
}

fn paeth(left: u8, above: u8, corner: u8) -> u8 {
    let estimate = i16::from(left) + i16::from(above) - i16::from(corner);
    let nearer = |a: u8, b: u8| std::cmp::min_by_key(a, b, |&byte| estimate.abs_diff(byte.into()));
    nearer(nearer(left, above), corner)
}
