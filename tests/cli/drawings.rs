//! Flat images, masks, charts and screenshots, against PNG and the byte model.

use crate::{kinds, noise, packed, photograph, pnm};

/// The smallest of the PNGs with no filter and with adaptive ones, at deflate's default level.
fn png_size([width, height, channels, _]: [usize; 4], file: &[u8]) -> usize {
    let size = |filter| {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
        encoder.set_color(if channels == 3 {
            png::ColorType::Rgb
        } else {
            png::ColorType::Grayscale
        });
        encoder.set_deflate_compression(png::DeflateCompression::Level(6));
        encoder.set_filter(filter);
        encoder
            .write_header()
            .unwrap()
            .write_image_data(&file[file.len() - width * height * channels..])
            .unwrap();
        bytes.len()
    };
    size(png::Filter::NoFilter).min(size(png::Filter::Adaptive))
}

/// Lines of 20 different glyphs in a few shades, dark on light.
fn text(x: usize, y: usize, channel: usize) -> usize {
    let glyph = noise([x / 8, y / 14, 0]) % 24;
    let is_inked = glyph < 20 && x % 8 < 6 && y % 14 < 9;
    250 - if is_inked {
        [0, 0, 0, 70, 150, 230][noise([x % 8, y % 14, glyph]) % 6] * (5 + channel) / 7
    } else {
        0
    }
}

fn chart(x: usize, y: usize, channel: usize) -> usize {
    let curve = 40 + (x * x / 300 % 200).abs_diff(100);
    match (x, y) {
        (_, 210..) => text(x, y, channel),
        _ if y.abs_diff(curve) < 3 => 30 * channel + 70 * y.abs_diff(curve),
        _ if x % 40 > 12 && y > 100 + noise([x / 40, 0, 0]) % 100 => {
            noise([x / 40, channel, 1]) % 256
        }
        _ if (x.is_multiple_of(50) && y % 7 < 4) || (y.is_multiple_of(30) && x % 9 < 5) => 180,
        _ => 255,
    }
}

type Picture = fn(usize, usize, usize) -> usize;

const MOSTLY_FLAT: [(&str, usize, Picture); 10] = [
    ("upright stripes", 3, |x, _, channel| noise([x, channel, 0]) % 256),
    ("level stripes", 1, |_, y, _| noise([y, 0, 0]) % 4 * 80),
    ("a dithered grey", 1, |x, y, _| (x + y) % 2 * 255),
    ("one colour", 3, |_, _, channel| 40 + 90 * channel),
    ("a disc", 1, |x, y, _| {
        255 * usize::from(x.abs_diff(150).pow(2) + y.abs_diff(99).pow(2) < 6000)
    }),
    ("labels", 1, |x, y, _| noise([(x + y / 3) / 37, y / 29, 0]) % 12),
    ("specks", 1, |x, y, _| 255 * usize::from(noise([x, y, 0]).is_multiple_of(500))),
    ("a chequerboard", 3, |x, y, _| (x / 16 + y / 16) % 2 * 200),
    ("a chart", 3, chart),
    ("text", 3, text),
];

#[test]
fn drawings_are_smaller_than_png_and_than_bytes() {
    let others: [(&str, usize, Picture); 4] = [
        ("a ramp", 1, |x, y, _| (x + y) % 256),
        ("a ramp in steps", 3, |x, y, channel| [x / 4, y / 4, (x + y) / 8][channel]),
        ("a tile", 3, |x, y, channel| noise([x % 11, y % 5, channel]) % 256),
        ("a window with a photograph", 3, |x, y, channel| {
            if x > 200 && y > 120 { photograph(x, y, channel, 8) } else { text(x, y, channel) }
        }),
    ];
    for (name, channels, picture) in MOSTLY_FLAT.into_iter().chain(others) {
        let format = [320, 240, channels, 8];
        let file = pnm(format, picture);
        let (size, png) = (packed(&file, "").len(), png_size(format, &file));
        let as_bytes = packed(&[b"Q", &file[1..]].concat(), "").len();
        assert!(size <= png && size <= as_bytes, "{name}: {size}, PNG {png}, bytes {as_bytes}");
    }
}

#[test]
fn fast_and_16_bits_do_not_inflate_them_either() {
    for (name, channels, picture) in MOSTLY_FLAT {
        let file = pnm([320, 240, channels, 8], picture);
        let deep = pnm([320, 240, channels, 16], |x, y, channel| 257 * picture(x, y, channel));
        let size = packed(&file, "").len();
        for (file, options) in [(&file, "--fast"), (&deep, ""), (&deep, "--fast")] {
            let other = packed(file, options).len();
            assert!(
                other <= size + size / 20 + 24,
                "{name} {options}: {other}, and {size} by default"
            );
        }
    }
}

#[test]
fn drawings_of_every_narrow_width_on_both_engines() {
    for width in 1..8 {
        let file = pnm([width, 3000, 3, 8], |x, y, channel| chart(x + y / 9, y % 240, channel));
        assert!(
            ["", "--engine m", "--preset fast"]
                .iter()
                .all(|engine| packed(&file, engine).len() < file.len() / 2)
        );
    }
}

#[test]
fn a_blank_page_costs_a_few_bytes_for_each_band() {
    let page = [&b"P4\n16384 16384\n"[..], &vec![0; 1 << 25]].concat();
    for options in ["", "--fast"] {
        let packed = packed(&page, options);
        assert!(
            packed.len() < 3000 && kinds(&packed).replace('D', "") == "SIE",
            "{}",
            packed.len()
        );
    }
}
