//! The fast image model without its container, which would store many of these stripes as they are.
#![cfg(feature = "cli")]
#![allow(dead_code, reason = "the included modules offer more")]

#[path = "common/array_decoder/mod.rs"]
mod array_decoder;
#[path = "../src/bin/pipecoder/model/fast/mod.rs"]
mod fast;
#[path = "../src/bin/pipecoder/model/layout.rs"]
mod layout;
#[path = "../src/bin/pipecoder/limits.rs"]
mod limits;
#[path = "golden/container/fast.rs"]
mod plain;
#[path = "common/sandbox.rs"]
mod sandbox;

use fast::Coder;
use fastrand::Rng;
use layout::Layout;
use pipecoder::ErrorKind;
use pipecoder::array::{Encoder, Model};

const FORMATS: [(u8, u8); 11] =
    [(1, 1), (1, 2), (1, 4), (1, 8), (2, 8), (3, 8), (4, 8), (1, 16), (2, 16), (3, 16), (4, 16)];

#[derive(Clone, Copy, Debug)]
enum Content {
    /// Waves with a little noise, which reach both ends of the range.
    Smooth,
    Noise,
    /// Only the least and the largest sample, for the largest errors.
    Extremes,
}

fn stripe(layout: Layout, content: Content, rng: &mut Rng) -> Vec<u8> {
    let mut bytes = vec![0; layout.raster_len() as usize];
    for (y, row) in bytes.chunks_mut(layout.row_len()).enumerate() {
        for (x, channel) in (0..layout.width as usize)
            .flat_map(|x| (0..layout.channels.into()).map(move |channel| (x, channel)))
        {
            let wave = ((300 * x + 500 * y + 4000 * channel) % 140_000).abs_diff(70_000) as i32;
            let sample = match content {
                Content::Smooth => (wave - 3000 + rng.i32(0..700)).clamp(0, 65535),
                Content::Noise => rng.i32(0..65536),
                Content::Extremes => 65535 * rng.i32(0..2),
            };
            layout.set_sample(row, x, channel, sample >> (16 - layout.depth));
        }
    }
    bytes
}

fn encoded(coder: &mut Coder, layout: Layout, stripe: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    coder.encode(layout, stripe, &mut bytes).unwrap();
    bytes
}

fn decoded(coder: &mut Coder, layout: Layout, bytes: &[u8]) -> pipecoder::Result<Vec<u8>> {
    let mut stripe = vec![0xA5; layout.raster_len() as usize];
    coder.decode(layout, bytes, &mut stripe).map(|()| stripe)
}

fn plainly_decoded(layout: Layout, bytes: &[u8]) -> Option<Vec<u8>> {
    let format = [layout.width as usize, layout.channels.into(), layout.depth.into()];
    plain::stripe(bytes, format, layout.height as usize)
}

#[test]
fn every_shape_and_format_decodes_as_the_manual_says() {
    // On both sides of: a wavefront, a group of lanes, a band, a window, and a narrow lane.
    let shapes = [
        (1, 1),
        (2, 1),
        (1, 2),
        (2, 2),
        (3, 5),
        (1, 4097),
        (4099, 1),
        (7, 700),
        (33, 1),
        (39, 110),
        (40, 2),
        (40, 15),
        (41, 16),
        (66, 17),
        (90, 40),
        (67, 33),
        (131, 3),
        (300, 2),
    ];
    // One coder for all, since nothing that a stripe leaves in it may change the next.
    let (mut coder, mut rng) = (Coder::default(), Rng::with_seed(1));
    for (index, (width, rows)) in shapes.into_iter().enumerate() {
        for (format, (channels, depth)) in FORMATS.into_iter().enumerate() {
            let layout = Layout::new(width, rows, channels, depth).unwrap();
            let content =
                [Content::Smooth, Content::Noise, Content::Extremes][(index + format) % 3];
            let stripe = stripe(layout, content, &mut rng);
            let bytes = encoded(&mut coder, layout, &stripe);
            assert!(
                bytes == encoded(&mut Coder::default(), layout, &stripe),
                "{layout:?} {content:?}"
            );
            assert!(
                decoded(&mut coder, layout, &bytes).unwrap() == stripe,
                "{layout:?} {content:?}"
            );
            assert!(plainly_decoded(layout, &bytes) == Some(stripe), "{layout:?} {content:?}");
        }
    }
}

#[test]
fn any_weights_decode_as_the_manual_says() {
    let (mut coder, mut rng) = (Coder::default(), Rng::with_seed(2));
    for (channels, depth) in FORMATS {
        let layout = Layout::new(48, 20, channels, depth).unwrap();
        let mut bytes = encoded(&mut coder, layout, &stripe(layout, Content::Extremes, &mut rng));
        rng.fill(&mut bytes[..8 * usize::from(channels)]);
        assert!(
            Some(decoded(&mut coder, layout, &bytes).unwrap()) == plainly_decoded(layout, &bytes)
        );
    }
}

#[test]
fn full_stripes_of_any_width_are_small_and_come_back() {
    let (mut coder, mut rng) = (Coder::default(), Rng::with_seed(3));
    for width in [1, 40, 65536] {
        let rows = fast::stripe_rows(Layout::new(width, 1, 1, 8).unwrap());
        let layout = Layout::new(width, rows as u32, 1, 8).unwrap();
        let stripe = stripe(layout, Content::Smooth, &mut rng);
        let bytes = encoded(&mut coder, layout, &stripe);
        // The noise alone takes 1.9 bits a sample.
        assert!(8 * bytes.len() < 3 * stripe.len(), "{layout:?}: {} bytes", bytes.len());
        assert!(decoded(&mut coder, layout, &bytes).unwrap() == stripe, "{layout:?}");
    }
}

#[test]
fn no_stripe_is_empty_or_past_the_limit() {
    for width in 1..=limits::MAX_IMAGE_WIDTH {
        let rows = fast::stripe_rows(Layout::new(width, 1, 1, 8).unwrap());
        assert!((1 << 18..=1 << 21).contains(&(rows * width as usize)), "{width}");
    }
}

#[test]
fn constant_and_repeated_channels_cost_next_to_nothing() {
    let (grey, rgba) = (Layout::new(300, 200, 1, 8).unwrap(), Layout::new(300, 200, 4, 8).unwrap());
    let (mut coder, stripe) =
        (Coder::default(), stripe(grey, Content::Smooth, &mut Rng::with_seed(4)));
    let widened = Vec::from_iter(stripe.iter().flat_map(|&grey| [grey, grey, grey, 255]));
    let sizes =
        [encoded(&mut coder, grey, &stripe).len(), encoded(&mut coder, rgba, &widened).len()];
    assert!(sizes[1] < sizes[0] + 200, "{sizes:?}");
}

#[test]
fn enlarged_deep_pictures_keep_their_exact_guesses_cheap() {
    let (small, large) =
        (Layout::new(100, 100, 1, 16).unwrap(), Layout::new(400, 400, 1, 16).unwrap());
    let (mut coder, noise) =
        (Coder::default(), stripe(small, Content::Noise, &mut Rng::with_seed(6)));
    // The byte behind the weights is the last whole class.
    assert_eq!(encoded(&mut coder, small, &noise)[8], 6);
    let pixel = |at: usize| noise.as_chunks::<2>().0[at / 1600 * 100 + at % 400 / 4];
    let enlarged = Vec::from_iter((0..160_000).flat_map(pixel));
    let bytes = encoded(&mut coder, large, &enlarged);
    assert!(bytes[8] == 18 && bytes.len() < 2 * noise.len(), "{} bytes", bytes.len());
    assert!(decoded(&mut coder, large, &bytes).unwrap() == enlarged);
}

#[test]
fn any_last_whole_class_decodes_as_the_manual_says() {
    // Two steps of one pixel each. After the largest residual, the second has the highest class.
    let (layout, model) = (Layout::new(1, 2, 1, 16).unwrap(), Model::laplace(&[9.0; 19]).unwrap());
    let (mut encoder, mut segment, saved) = (Encoder::new(), Vec::new(), model.to_bytes());
    encoder.encode(&[i16::MIN], &[0u8], &model).unwrap();
    encoder.encode(&[-3i16], &[18u8], &model).unwrap();
    encoder.finish(&mut segment).unwrap();
    for (last_whole, right_length) in [
        (0, None),
        (3, None),
        (4, Some(2)),
        (9, Some(2)),
        (10, Some(1)),
        (18, Some(0)),
        (255, Some(0)),
    ] {
        for length in 0..4 {
            let low_bits =
                [&[last_whole, length, 0, 0, 0], &[0xB7, 0xE9, 0x55][..length.into()]].concat();
            let bytes =
                [&[0; 8][..], &low_bits, &(saved.len() as u16).to_le_bytes(), &saved, &segment]
                    .concat();
            let pixels = decoded(&mut Coder::default(), layout, &bytes).ok();
            assert_eq!(pixels.is_some(), right_length == Some(length), "{last_whole} {length}");
            assert_eq!(pixels, plainly_decoded(layout, &bytes));
        }
    }
}

#[test]
fn damage_is_corruption_or_other_pixels_and_leaves_the_coder_sound() {
    let (mut coder, mut rng) = (Coder::default(), Rng::with_seed(5));
    for (channels, depth) in [(1, 2), (3, 8), (2, 16)] {
        let layout = Layout::new(44, 6, channels, depth).unwrap();
        let stripe = stripe(layout, Content::Smooth, &mut rng);
        let bytes = encoded(&mut coder, layout, &stripe);
        let mut failure =
            |bytes: &[u8]| decoded(&mut coder, layout, bytes).err().map(|error| error.kind());
        assert_eq!(failure(&[&bytes[..], &[0]].concat()), Some(ErrorKind::Corrupt));
        for at in 0..bytes.len() {
            assert_eq!(failure(&bytes[..at]), Some(ErrorKind::Corrupt));
            let mut damaged = bytes.clone();
            damaged[at] ^= 1 << rng.u32(..8);
            assert!(matches!(failure(&damaged), None | Some(ErrorKind::Corrupt)));
        }
        assert!(decoded(&mut coder, layout, &bytes).unwrap() == stripe);
    }
}

#[test]
#[ignore = "needs PIPECODER_DATA"]
fn photographs_are_smaller_than_with_jpeg_ls() {
    let jpeg_ls = [
        ("camera-grey8", 123_584),
        ("coins-grey8", 68_537),
        ("grass-grey8", 209_769),
        ("astronaut-rgb8", 375_683),
        ("coffee-rgb8", 388_979),
        ("room-rgb16", 1_340_927),
    ];
    let (data, sandbox, mut total) =
        (std::env::var("PIPECODER_DATA").unwrap(), sandbox::Sandbox::new(), 0);
    for (name, theirs) in jpeg_ls {
        sandbox.write(name, &std::fs::read(format!("{data}/images/{name}.png")).unwrap());
        let ours = sandbox.ok(&format!("compress {name} --fast -o -")).len();
        assert!(1000 * ours <= 1025 * theirs, "{name}: {ours} bytes");
        total += ours;
    }
    assert!(
        100 * total <= 95 * jpeg_ls.iter().map(|&(_, size)| size).sum::<usize>(),
        "{total} bytes"
    );
}
