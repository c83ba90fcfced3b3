//! However a picture's levels are stored, it costs about the same.

use crate::{kinds, noise, packed, photograph, pnm};

/// The stored sample for a level and a channel.
type Storage = fn(usize, usize) -> usize;

fn check(bits: usize, storages: &[(&str, usize, Storage)]) {
    for (options, channels) in [("", 1), ("", 3), ("--fast", 1), ("--fast", 3)] {
        let size = |depth, store: Storage| {
            let sample = |x, y, channel| store(photograph(x, y, channel, bits), channel);
            packed(&pnm([130, 110, channels, depth], sample), options).len()
        };
        let plain = size(bits.next_multiple_of(8), |level, _| level);
        for &(name, depth, store) in storages {
            let size = size(depth, store);
            assert!(
                100 * size <= 105 * plain,
                "{name} {options} {channels}: {size}, and {plain} plain"
            );
        }
    }
}

#[test]
fn spread_out_levels() {
    check(
        8,
        &[
            ("times 257", 16, |level, _| 257 * level),
            ("in the high byte", 16, |level, _| level << 8),
            ("in the low byte", 16, |level, _| level),
            ("in 12 bits, with an offset", 16, |level, _| 1000 + level * 4095 / 255),
            ("on a curve", 16, |level, _| level * level + level),
            ("with a gain for each channel", 16, |level, channel| level * [250, 131, 199][channel]),
        ],
    );
    check(
        10,
        &[
            ("shifted", 16, |level, _| level << 6),
            ("scaled", 16, |level, _| (level * 65535 + 511) / 1023),
            ("with repeated bits", 16, |level, _| level << 6 | level >> 4),
        ],
    );
    check(
        6,
        &[
            ("6 bits in 8", 8, |level, _| level * 255 / 63),
            ("stretched", 8, |level, _| level * 3 / 2),
        ],
    );
}

#[test]
fn signed_and_swapped_samples() {
    check(
        8,
        &[
            ("signed bytes", 8, |level, _| level ^ 0x80),
            ("signed in 16 bits", 16, |level, _| level.wrapping_sub(128)),
            ("signed and spread", 16, |level, _| level.wrapping_sub(128).wrapping_mul(200)),
        ],
    );
    check(
        12,
        &[
            ("signed", 16, |level, _| level.wrapping_sub(2000)),
            ("little-endian", 16, |level, _| (level as u16).swap_bytes().into()),
            ("both", 16, |level, _| (level.wrapping_sub(2000) as u16).swap_bytes().into()),
        ],
    );
}

#[test]
fn a_level_that_only_one_pixel_has_is_kept() {
    let sample = |x, y, _| if (x, y) == (299, 199) { 12_345 } else { 257 * photograph(x, y, 0, 8) };
    assert!(kinds(&packed(&pnm([300, 200, 1, 16], sample), "")).contains('L'));
}

#[test]
fn dense_levels_and_noise_get_no_map() {
    let files = [
        pnm([200, 200, 3, 8], |x, y, channel| photograph(x, y, channel, 8)),
        pnm([60, 60, 1, 16], |x, y, _| photograph(x, y, 0, 16)),
        pnm([200, 200, 1, 16], |x, y, _| noise([x, y, 0]) % 30_000),
    ];
    assert!(files.iter().all(|file| kinds(&packed(file, "")) == "SIPE"));
}
