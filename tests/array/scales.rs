//! From scales to classes.

use crate::errors::fails;
use crate::samples::scale_table;
use fastrand::Rng;
use pipecoder::ErrorKind::{InvalidSettings, InvalidValue};
use pipecoder::array::ScaleTable;

#[test]
fn classes_are_those_of_a_plain_search() {
    let mut rng = Rng::with_seed(1);
    let tables = [
        Vec::from_iter(scale_table().into_iter().map(|scale| scale as f32)),
        vec![2.0],
        vec![f32::MIN_POSITIVE / 4.0, 1.0, f32::MAX],
        // Neighbouring floats are too close for cells.
        vec![0.5, 1.0, 1.0_f32.next_up(), 9.0],
        Vec::from_iter((1..=1000).map(|step| step as f32)),
    ];
    for table in tables {
        let mut scales = vec![0.0, -0.0, -3.0, f32::INFINITY, f32::NEG_INFINITY];
        scales.extend(table.iter().flat_map(|scale| [scale.next_down(), *scale, scale.next_up()]));
        scales.extend((0..2000).map(|_| (24.0 * rng.f32() - 12.0).exp2()));
        let mut classes = vec![0u16; scales.len()];
        ScaleTable::new(&table).unwrap().classify(&scales, &mut classes).unwrap();
        for (scale, class) in scales.into_iter().zip(classes) {
            let plain = table.iter().position(|&end| end >= scale).unwrap_or(table.len() - 1);
            assert_eq!(usize::from(class), plain, "{scale}");
        }
    }
}

#[test]
fn bad_tables_and_scales_are_named() {
    for table in [&[][..], &[1.0, 1.0], &[2.0, 1.0], &[0.0], &[f32::NAN], &[1.0, f32::INFINITY]] {
        fails(ScaleTable::new(table), InvalidSettings, "positive, finite, rising");
    }
    for table in [&[1.0, 2.0][..], &[1.0, 1.0_f32.next_up(), 9.0]] {
        let table = ScaleTable::new(table).unwrap();
        fails(table.classify(&[1.0, -f32::NAN], &mut [0u8; 2]), InvalidValue, "scale 1 is NaN");
        fails(table.classify(&[1.0], &mut [0u8; 2]), InvalidValue, "1 scales but room for 2");
    }
    let long = ScaleTable::new(&Vec::from_iter((1..=257).map(|step| step as f32))).unwrap();
    fails(long.classify(&[1.0], &mut [0u8]), InvalidValue, "256, does not fit in u8");
}
