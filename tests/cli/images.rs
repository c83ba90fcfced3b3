use crate::{Sandbox, kinds, packed, photograph, pnm};
use std::io::{Cursor, Write};

/// A smooth sample of `depth` bits, with some noise.
fn sample(x: usize, y: usize, channel: usize, depth: usize) -> usize {
    let noise = fastrand::Rng::with_seed((x + 4096 * y + (channel << 24)) as u64).usize(..600);
    ((300 * x + 170 * y + 9000 * channel + noise) % 65536) >> (16 - depth)
}

fn packed_row(
    columns: impl Iterator<Item = usize>,
    y: usize,
    channels: usize,
    depth: usize,
) -> Vec<u8> {
    let samples =
        columns.flat_map(|x| (0..channels).map(move |channel| sample(x, y, channel, depth)));
    let bits = Vec::from_iter(
        samples.flat_map(|value| (0..depth).rev().map(move |bit| (value >> bit & 1) as u8)),
    );
    bits.chunks(8)
        .map(|byte| byte.iter().fold(0, |all, bit| all << 1 | bit) << (8 - byte.len()))
        .collect()
}

fn chunk(name: &[u8], data: &[u8]) -> Vec<u8> {
    let named = [name, data].concat();
    [&(data.len() as u32).to_be_bytes()[..], &named, &crc32fast::hash(&named).to_be_bytes()]
        .concat()
}

/// A PNG with `extra` chunks. It is not deflated, so the image model always wins.
fn png(
    (width, height): (usize, usize),
    (colour, channels, depth): (u8, usize, usize),
    interlaced: bool,
    extra: &[u8],
) -> Vec<u8> {
    let adam7 = [
        (0, 0, 8, 8),
        (4, 0, 8, 8),
        (0, 4, 4, 8),
        (2, 0, 4, 4),
        (0, 2, 2, 4),
        (1, 0, 2, 2),
        (0, 1, 1, 2),
    ];
    let mut deflater = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::none());
    for &(left, top, across, down) in if interlaced { &adam7[..] } else { &[(0, 0, 1, 1)] } {
        for y in (top..height).step_by(down).filter(|_| left < width) {
            deflater
                .write_all(
                    &[vec![0], packed_row((left..width).step_by(across), y, channels, depth)]
                        .concat(),
                )
                .unwrap();
        }
    }
    let sides = [width, height].map(|side| (side as u32).to_be_bytes()).concat();
    let header =
        chunk(b"IHDR", &[&sides[..], &[depth as u8, colour, 0, 0, interlaced.into()]].concat());
    let data = chunk(b"IDAT", &deflater.finish().unwrap());
    [
        b"\x89PNG\r\n\x1A\n",
        &header[..],
        extra,
        &data,
        &chunk(b"tEXt", b"Title\0last"),
        &chunk(b"IEND", b""),
    ]
    .concat()
}

/// The size, the colours with palette and transparency applied, and the gamma.
fn pixels(file: &[u8]) -> impl PartialEq + use<> {
    let mut decoder = png::Decoder::new(Cursor::new(file));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().unwrap();
    let mut raster = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut raster).unwrap();
    reader.finish().unwrap();
    let info = reader.info();
    (
        info.size(),
        info.color_type,
        info.bit_depth,
        info.gama_chunk,
        info.uncompressed_latin1_text.len(),
        raster,
    )
}

/// What comes back, whether the image model was used, and the compressed size.
fn round_trip(file: &[u8]) -> (Vec<u8>, bool, usize) {
    round_trip_with(file, "")
}

fn round_trip_with(file: &[u8], options: &str) -> (Vec<u8>, bool, usize) {
    let sandbox = Sandbox::new();
    sandbox.write("picture.DAT", file);
    sandbox.ok(&format!("compress picture.DAT -o packed {options}"));
    let packed = sandbox.read("packed");
    (sandbox.ok("decompress packed -o -"), kinds(&packed).contains('I'), packed.len())
}

#[test]
fn every_kind_of_png_keeps_its_pixels_and_colours() {
    let low = [1, 2, 4, 8].into_iter().flat_map(|depth| [(0, 1, depth), (3, 1, depth)]);
    let deep = [8, 16].into_iter().flat_map(|depth| [(2, 3, depth), (4, 2, depth), (6, 4, depth)]);
    for format @ (colour, _, depth) in low.chain(deep).chain([(0, 1, 16)]) {
        let mut extra = chunk(b"gAMA", &45455u32.to_be_bytes());
        if colour == 3 {
            extra.extend(
                [
                    chunk(b"PLTE", &Vec::from_iter((0..3 << depth).map(|at| (at * 7) as u8))),
                    chunk(b"tRNS", &[9]),
                ]
                .concat(),
            );
        }
        for (size, interlaced) in
            [((1, 1), false), ((61, 37), false), ((61, 37), true), ((3, 200), true)]
        {
            let file = png(size, format, interlaced, &extra);
            for options in ["", "--fast"] {
                let (restored, is_modelled, _) = round_trip_with(&file, options);
                assert!(pixels(&restored) == pixels(&file), "{format:?} {size:?} {options}");
                // On a few hundred bytes, the byte model may win.
                let is_small = file.len() < 1200 || size.0 < 4;
                assert!(
                    is_modelled || (is_small && restored == file),
                    "{format:?} {size:?} {options}"
                );
            }
        }
    }
}

#[test]
fn an_image_of_many_stripes() {
    let file = png((1501, 1500), (0, 1, 8), false, &[]);
    let (restored, is_modelled, size) = round_trip(&file);
    assert!(pixels(&restored) == pixels(&file) && is_modelled && size < file.len() / 3);
}

#[test]
fn a_png_with_long_runs_of_equal_rows() {
    // Runs at the start, in a row, across blocks and at the end, and one that is a little too short.
    let is_new = |y: usize| matches!(y, 300..305 | 1200..1203 | 1460 | 2000..2003);
    let (mut row, mut scanlines) = (vec![0; 1000], Vec::new());
    for y in 0..2600 {
        if is_new(y) {
            row = packed_row(0..1000, y % 5, 1, 8);
        }
        scanlines.extend([&[0], &row[..]].concat());
    }
    let start = &png((1, 1), (0, 1, 8), false, &[])[..8];
    let header = [&1000u32.to_be_bytes()[..], &2600u32.to_be_bytes(), &[8, 0, 0, 0, 0]].concat();
    let chunks = [chunk(b"IHDR", &header), chunk(b"IDAT", &zlib(&scanlines)), chunk(b"IEND", b"")];
    let file = [start, &chunks.concat()].concat();
    let (restored, is_modelled, _) = round_trip(&file);
    assert!(pixels(&restored) == pixels(&file) && is_modelled && restored.len() < 20_000);
    // The command takes only a stream of the right length and Adler-32 for an image.
    assert!(round_trip_with(&restored, "--fast").1);
}

/// A grey PNG of 40 x 40 pixels, with these chunks between its first and its last.
fn png_of(chunks: &[Vec<u8>]) -> Vec<u8> {
    let start = &png((40, 40), (0, 1, 8), false, &[])[..33];
    [start, &chunks.concat(), &chunk(b"IEND", b"")].concat()
}

/// So many unfiltered rows for that PNG.
fn scanlines(rows: usize) -> Vec<u8> {
    (0..rows).flat_map(|y| [vec![0], packed_row(0..40, y, 1, 8)].concat()).collect()
}

fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut deflater = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::none());
    deflater.write_all(bytes).unwrap();
    deflater.finish().unwrap()
}

fn flipped(bytes: &[u8], at: usize) -> Vec<u8> {
    [&bytes[..at], &[bytes[at] ^ 0x10], &bytes[at + 1..]].concat()
}

#[test]
fn a_damaged_png_is_neither_repaired_nor_cut() {
    let (stream, idat, text) =
        (zlib(&scanlines(40)), |data: &[u8]| chunk(b"IDAT", data), chunk(b"tEXt", b"a\0b"));
    let (sound, end) = (png_of(&[idat(&stream)]), stream.len());
    assert!(round_trip(&sound).1);
    let damaged = [
        ("a pixel under a right CRC", vec![idat(&flipped(&stream, 500))]),
        ("the Adler-32", vec![idat(&flipped(&stream, end - 1))]),
        ("no Adler-32", vec![idat(&stream[..end - 4])]),
        ("rows past the height", vec![idat(&zlib(&scanlines(56)))]),
        ("a byte past the last row", vec![idat(&zlib(&scanlines(41)[..40 * 41 + 1]))]),
        ("too few rows", vec![idat(&zlib(&scanlines(39)))]),
        ("an unknown filter", vec![idat(&zlib(&flipped(&scanlines(40), 41)))]),
        ("bytes behind the stream", vec![idat(&[&stream[..], b"more"].concat())]),
        ("a chunk behind the stream", vec![idat(&stream), idat(b"more")]),
        ("a late IDAT", vec![idat(&stream), text.clone(), idat(b"")]),
        ("a chunk inside the stream", vec![idat(&stream[..99]), text.clone(), idat(&stream[99..])]),
        ("the CRC of an empty IDAT", vec![idat(&stream), flipped(&idat(b""), 11)]),
        ("the CRC of a text", vec![flipped(&text, 9), idat(&stream)]),
        ("a second header", vec![idat(&stream), sound[8..33].into()]),
        ("an unknown critical chunk", vec![chunk(b"ABCD", b""), idat(&stream)]),
        ("a signature", vec![chunk(b"dSIG", b"?"), idat(&stream)]),
        ("no pixels", vec![]),
    ];
    let others =
        [("the header's CRC", flipped(&sound, 32)), ("no end", sound[..sound.len() - 12].into())];
    for (fault, file) in
        damaged.map(|(fault, chunks)| (fault, png_of(&chunks))).into_iter().chain(others)
    {
        assert!(matches!(round_trip(&file), (restored, false, _) if restored == file), "{fault}");
    }
}

#[test]
fn harmless_chunks_are_kept_and_leave_the_image_model_on() {
    let stream = zlib(&scanlines(40));
    // Split anywhere, with empty chunks among the pieces.
    let data = [
        &[][..],
        &stream[..1],
        &stream[1..stream.len() - 2],
        &[],
        &stream[stream.len() - 2..],
        &[],
    ];
    let data = data.map(|piece| chunk(b"IDAT", piece)).concat();
    let plain = round_trip(&png_of(std::slice::from_ref(&data))).2;
    // Some are unknown, and most have a length that their standard does not allow.
    for name in [
        b"orNT", b"sTER", b"sCAL", b"pCAL", b"prVW", b"eXIf", b"gAMA", b"iCCP", b"tRNS", b"sBIT",
        b"zTXt",
    ] {
        let extra = chunk(name, b"\x01");
        let file = [&png_of(&[extra.clone(), data.clone(), extra.clone()])[..], b"tail"].concat();
        let (restored, is_modelled, size) = round_trip(&file);
        assert!(is_modelled && size < plain + 40, "{}", name.escape_ascii());
        let end = [&extra[..], &chunk(b"IEND", b""), b"tail"].concat();
        assert!(restored.starts_with(&file[..33 + extra.len()]) && restored.ends_with(&end));
    }
}

#[test]
fn every_image_of_a_pnm_file_is_modelled() {
    let grey = pnm([96, 96, 1, 8], |x, y, _| photograph(x, y, 0, 8));
    let colour = pnm([150, 90, 3, 16], |x, y, channel| 257 * photograph(x, y, channel, 8));
    for options in ["", "--fast"] {
        let apart = 2 * packed(&grey, options).len() + packed(&colour, options).len();
        for gap in ["", "\n", "\r\n"] {
            let together = packed(&[&grey[..], &colour, &grey].join(gap.as_bytes()), options);
            assert!(
                kinds(&together).matches('I').count() == 3 && together.len() < apart,
                "{options}"
            );
        }
        // The whole rows of a cut image are still worth modelling.
        assert!(packed(&[&grey[..], &colour, &grey[..9000]].concat(), options).len() < apart);
    }
}

#[test]
fn threads_change_no_byte_of_an_image() {
    // Two bands, of which one is a photograph and the other nearly blank.
    let file = pnm(
        [2100, 1200, 1, 8],
        |x, y, _| if y < 950 { 2 * photograph(x, y, 0, 7) } else { x / 700 },
    );
    for (options, model) in [("", 'P'), ("--fast", 'F')] {
        let one = packed(&file, &format!("{options} --threads 1"));
        assert!(
            kinds(&one).contains(model) && one == packed(&file, &format!("{options} --threads 3"))
        );
    }
}

#[test]
fn what_the_model_cannot_hold_is_coded_as_bytes() {
    let with = |extra: &[u8]| png((40, 40), (2, 3, 8), false, extra);
    let (whole, mut damaged, mut huge) = (with(&[]), with(&[]), with(&[]));
    damaged[999] ^= 1;
    huge.splice(8..33, chunk(b"IHDR", &[0, 0, 0x7F, 0, 0, 0, 0x7F, 0, 8, 0, 0, 0, 0]));
    let files = [
        with(&chunk(b"acTL", &[0, 0, 0, 1, 0, 0, 0, 0])),
        whole[..2000].into(),
        damaged,
        huge,
        b"P6 9 9 255\nshort".into(),
        b"P5 0 0 255\n".into(),
    ];
    for file in files {
        assert!(matches!(round_trip(&file), (restored, false, _) if restored == file));
    }
}

#[test]
fn pnm_comes_back_exactly_and_its_line_ends_do_not_matter() {
    for (kind, most, channels, depth) in [
        (4, "", 1, 1),
        (5, "\n255", 1, 8),
        (5, "\n1023", 1, 16),
        (6, "\n255", 3, 8),
        (6, "\n65535", 3, 16),
    ] {
        let raster = Vec::from_iter((0..90).flat_map(|y| packed_row(0..203, y, channels, depth)));
        let plain = format!("P{kind}\n203 90{most}\n");
        let commented = plain.replacen('\n', "\n# made by 1 hand\n\t", 1);
        let sizes = [
            (&plain, ""),
            (&commented, ""),
            (&commented.replace('\n', "\r\n"), ""),
            (&plain, "\n"),
        ]
        .map(|(header, end)| {
            let file = [header.as_bytes(), &raster, end.as_bytes()].concat();
            let (restored, is_modelled, size) = round_trip(&file);
            assert!(restored == file && is_modelled, "{header}");
            size - header.len() - 10 * end.len()
        });
        // The byte model may shrink a header a little.
        assert!(sizes.iter().all(|size| size.abs_diff(sizes[0]) < 8), "{sizes:?}");
    }
    assert_eq!(round_trip(b"P6 1 1 255 abc").0, b"P6 1 1 255 abc");
}

#[test]
#[ignore = "needs PIPECODER_DATA"]
fn photographs_are_smaller_than_jpeg_ls() {
    let folder =
        std::path::PathBuf::from(std::env::var_os("PIPECODER_DATA").expect("set PIPECODER_DATA"));
    let jpeg_ls = [
        ("camera-grey8", 123_584),
        ("coins-grey8", 68_537),
        ("grass-grey8", 209_769),
        ("astronaut-rgb8", 375_683),
        ("coffee-rgb8", 388_979),
        ("room-rgb16", 1_340_927),
    ];
    let sizes = jpeg_ls.map(|(name, limit)| {
        let file = std::fs::read(folder.join(format!("images/{name}.png"))).unwrap();
        let (restored, _, size) = round_trip(&file);
        assert!(pixels(&restored) == pixels(&file) && size < limit, "{name}");
        size
    });
    assert!(
        100 * sizes.iter().sum::<usize>() <= 95 * jpeg_ls.iter().map(|pair| pair.1).sum::<usize>()
    );
}
