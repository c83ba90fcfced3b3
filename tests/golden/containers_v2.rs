//! The containers of format version 2, with each of its frames and models.

use crate::command::picture;
use crate::frames::frames_of;
use crate::sandbox::Sandbox;
use crate::{container, golden};

/// Both decoders give `content` for the golden file, which has frames of these `kinds`.
fn check(name: &str, options: &str, kinds: &str, content: &[u8]) {
    let sandbox = Sandbox::new();
    sandbox.write("in", content);
    let fresh = sandbox.ok(&format!("compress in -c {options}"));
    assert!(container::content(&fresh).as_deref() == Some(content), "{name}, written now");
    let file = golden(&format!("{name}.pipe"), || fresh);
    let found = String::from_iter(frames_of(&file).iter().map(|frame| char::from(frame.0)));
    assert_eq!(found, kinds, "{name}");
    sandbox.write("packed", &file);
    assert!(sandbox.ok("decompress packed -c") == content, "{name}");
    assert!(container::content(&file).as_deref() == Some(content), "{name}");
}

/// A few well-mixed bits.
fn scatter(key: usize) -> usize {
    let mixed = (key as u32).wrapping_mul(0x9E37_79B1);
    ((mixed ^ mixed >> 15).wrapping_mul(0x85EB_CA6B) >> 20) as usize
}

/// Rows that repeat, glyphs, a ramp in steps, a noisy patch and specks on a flat ground.
fn drawing(x: usize, y: usize, channel: usize) -> usize {
    match y {
        ..5 => 240 - 9 * channel,
        5..26 if x % 6 < 4 => {
            scatter(x % 6 + 6 * (y % 7) + 64 * (scatter(x / 6 + y / 7 * 50) % 4)) % 4
                * (60 + 7 * channel)
        }
        26..50 => (x + y * channel) / 3,
        50..58 if x < 30 => 90 + x + scatter(x + 99 * y + 7000 * channel) % 9,
        _ => 255 * usize::from(!scatter(x + 128 * y).is_multiple_of(199)),
    }
}

/// A smooth, noisy level below 256 for each sample of rows of 48.
fn level(at: usize) -> usize {
    70 + at % 48 + at / 48 * 2 + scatter(at) % 7
}

fn deep(header: &str, samples: usize, sample: impl Fn(usize) -> usize) -> Vec<u8> {
    header.bytes().chain((0..samples).flat_map(|at| (sample(at) as u16).to_be_bytes())).collect()
}

#[test]
fn bytes() {
    let text =
        Vec::from_iter((0..900).flat_map(|n| format!("{n} cubed is {}\n", n * n * n).into_bytes()));
    check("v2-empty", "", "E", b"");
    check("v2-text", "", "CE", &text[..2000]);
    check("v2-bin-ring", "--bin-ring 256", "HCE", &text[..3000]);
}

#[test]
fn drawings() {
    let colour = picture("P6 120 90 255\n", 32_400, |at| drawing(at / 3 % 120, at / 360, at % 3));
    check("drawing-colour", "", "SILDE", &colour);
    let grey = picture("P5 120 90 255\n", 10_800, |at| drawing(at % 120, at / 120, 1));
    check("drawing-grey", "--preset fast", "HSILDE", &grey);
    let is_inked = |x: usize, y: usize| usize::from(drawing(x + y / 60 * y, y % 90, 0) > 50);
    let byte = |at| (0..8).fold(0, |byte, bit| 2 * byte + is_inked(at % 40 * 8 + bit, at / 40));
    check("drawing-bits", "", "SIDE", &picture("P4 317 180\n", 7200, byte));
    let narrow = picture("P5 2 900 255\n", 1800, |at| drawing(at % 2 + at / 14, at / 2 % 26, 0));
    check("drawing-narrow", "", "SILDE", &narrow);
    let shaded = |x: usize, y: usize, channel: usize| {
        200 * drawing(x, y, channel) + scatter(x % 6 + 6 * channel) + 61 * y
    };
    let wide = deep("P6 90 40 65535\n", 10_800, |at| shaded(at / 3 % 90, at / 270, at % 3));
    check("drawing-deep", "", "SILDE", &wide);
}

#[test]
fn level_maps() {
    check("levels-spread", "", "SILPE", &deep("P5 48 30 65535\n", 1440, |at| 257 * level(at)));
    check(
        "levels-fine",
        "",
        "SILPE",
        &deep("P5 48 50 65535\n", 2400, |at| (3 * level(at) + at % 3) * 65535 / 1023),
    );
    check(
        "levels-channels",
        "",
        "SILPE",
        &deep("P6 16 50 65535\n", 2400, |at| level(at) * [250, 131, 199][at % 3]),
    );
    check("levels-signed", "", "SILPE", &picture("P5 48 30 255\n", 1440, |at| level(at) ^ 128));
    let swapped =
        |at| ((5 * level(at) + scatter(at + 1) % 5).wrapping_sub(600) as u16).swap_bytes().into();
    check("levels-swapped", "", "SILPE", &deep("P5 48 30 65535\n", 1440, swapped));
}

#[test]
fn several_images() {
    let images = [
        picture("P5 48 12 255\n", 576, level),
        picture("P5 16 12 255\n", 192, scatter),
        picture("P4 64 90\n", 720, |at| {
            b"the same words, and the same words again; "[at % 42].into()
        }),
        picture("P5 48 90 255\n", 2000, |at| level(at % 1440)),
    ];
    check("several", "", "SIPSIRSIBSIDSE", &images.concat());
}

#[test]
fn fast_images() {
    let fast = |name: &str, kinds, content: &[u8]| {
        check(&format!("fast-image-{name}"), "--fast", kinds, content)
    };
    // Smooth and noisy, the more so to the right, in rows of `width` samples.
    let wave = |width: usize| {
        move |at: usize| {
            20 + (at % width + at / width * 2) % 180 + scatter(at) % (2 + 40 * (at % width) / width)
        }
    };
    fast("grey", "SIFE", &picture("P5 100 40 255\n", 4000, wave(100)));
    fast(
        "colour",
        "SIFE",
        &picture("P6 70 20 255\n", 4200, |at| wave(70)(at / 3) + scatter(at) % 4),
    );
    fast("narrow", "SIFE", &picture("P5 7 700 255\n", 4900, |at| level(at % 1440)));
    fast("row", "SIFE", &picture("P5 4200 1 255\n", 4200, |at| level(at % 1440)));
    fast(
        "deep",
        "SIFE",
        &deep("P6 45 21 65535\n", 2835, |at| 200 * wave(45)(at / 3) + scatter(at + 9) % 700),
    );
    fast("levels", "SILFE", &deep("P5 48 30 65535\n", 1440, |at| 257 * level(at)));
}

#[test]
fn a_fast_image_with_alpha() {
    let sandbox = Sandbox::new();
    let raster = picture("", 4 * 48 * 25, |at| level(at / 4) + at % 4 * (scatter(at) % 3));
    let file = golden("fast-image-alpha.pipe", || {
        let mut encoder =
            png::Encoder::new(std::fs::File::create(sandbox.path("in")).unwrap(), 48, 25);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_compression(png::Compression::NoCompression);
        encoder.write_header().unwrap().write_image_data(&raster).unwrap();
        sandbox.ok("compress in -c --fast")
    });
    assert!(frames_of(&file).iter().any(|frame| frame.0 == b'F'));
    assert!(container::content(&file).unwrap().windows(raster.len()).any(|rows| rows == raster));
    sandbox.write("packed", &file);
    let restored = std::io::Cursor::new(sandbox.ok("decompress packed -c"));
    let mut decoded = vec![0; raster.len()];
    png::Decoder::new(restored).read_info().unwrap().next_frame(&mut decoded).unwrap();
    assert!(decoded == raster);
}
