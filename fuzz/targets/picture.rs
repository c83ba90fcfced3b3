//! Compressing any file, and above all images: the same file or the same pixels come back.
#![no_main]

use pipecoder_fuzz::container::{self, Choice, Restoring, Settings};
use pipecoder_fuzz::pictures;

/// Makes a PNG's checksums right, so that damage gets past them.
fn reseal(file: &mut [u8]) {
    let mut rest = &mut file[8..];
    while let Some(&length) = rest.first_chunk()
        && let Some(chunk) = rest.split_off_mut(..12 + u32::from_be_bytes(length) as usize)
    {
        let (checked, checksum) = chunk.split_at_mut(chunk.len() - 4);
        checksum.copy_from_slice(&crc32fast::hash(&checked[4..]).to_be_bytes());
    }
}

/// Wraps the bytes in a PNG or PNM header that fits them, or in none.
fn file_of([kind, width, format]: [u8; 3], body: &[u8]) -> Option<Vec<u8>> {
    let (width, pick) = (usize::from(width) + 1, usize::from(format));
    let height_for = |bits: usize| body.len() / (width * bits).div_ceil(8);
    match kind % 3 {
        0 => Some(body.into()),
        1 => {
            let (number, most, bits) =
                [(4, "", 1), (5, " 255", 8), (5, " 999", 16), (6, " 255", 24), (6, " 65535", 48)]
                    [pick % 5];
            Some(
                [format!("P{number} {width} {}{most}\n", height_for(bits)).as_bytes(), body]
                    .concat(),
            )
        }
        _ => {
            let (colour, depth) = (
                png::ColorType::from_u8(format % 8)?,
                png::BitDepth::from_u8(1 << (format / 8 % 5))?,
            );
            let (bits, mut file) = (colour.samples() * depth as usize, Vec::new());
            let mut encoder = png::Encoder::new(&mut file, width as u32, height_for(bits) as u32);
            encoder.set_color(colour);
            encoder.set_depth(depth);
            encoder.set_palette(&[9; 6][..]);
            encoder.set_compression(png::Compression::NoCompression);
            encoder
                .write_header()
                .ok()?
                .write_image_data(&body[..height_for(bits) * (width * bits).div_ceil(8)])
                .ok()?;
            if format >= 128 {
                let place = usize::from(kind) % file.len();
                file[place] ^= body[0];
                reseal(&mut file);
            }
            Some(file)
        }
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(file) = data.split_first_chunk().and_then(|(&head, body)| file_of(head, body)) else {
        return;
    };
    let choice = if data.len().is_multiple_of(3) { Choice::M } else { Choice::default() };
    let settings = Settings { choice, fast: data.len() % 3 == 1, ..Settings::default() };
    let (mut packed, mut restored) = (Vec::new(), Vec::new());
    container::pack(&mut &file[..], &mut packed, &settings, &|_| {}).unwrap();
    container::unpack(
        &mut &packed[..],
        &mut restored,
        &Restoring { limit: u64::MAX, classes: None },
    )
    .unwrap();
    if restored != file {
        let [before, after] = [&file, &restored].map(|file| pictures::png::parse(file).unwrap());
        assert!(
            (before.image, before.raster, before.after) == (after.image, after.raster, after.after)
        );
    }
});
