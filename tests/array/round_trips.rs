//! Every value comes back under every model, with the same bytes from every kernel.

use crate::samples::{self, draw, laplace, mixed};
use crate::{LAYOUTS, encode, round_trip};
use fastrand::Rng;
use pipecoder::array::{self, Classes, Layout, Model, Value};

fn round_trip_both_layouts<V: Value>(values: &[V], classes: &[u16], model: &Model) {
    for layout in LAYOUTS {
        round_trip(layout, values, classes, model);
    }
}

fn under_every_model<V: Value>(values: &[V], classes: &[u16]) {
    for model in samples::models(values, classes) {
        round_trip_both_layouts(values, classes, &model);
    }
}

fn shuffled<V: Value>(values: impl Iterator<Item = V>) {
    let (mut rng, mut values) = (Rng::with_seed(1), Vec::from_iter(values));
    rng.shuffle(&mut values);
    under_every_model(&values, &Vec::from_iter(values.iter().map(|_| rng.u16(..8))));
}

#[test]
fn every_value_of_eight_bits() {
    shuffled((0..16).flat_map(|_| i8::MIN..=i8::MAX));
    shuffled((0..16).flat_map(|_| u8::MIN..=u8::MAX));
}

#[test]
fn every_value_of_sixteen_bits() {
    let classes = Vec::from_iter((0..1 << 16).map(|place: u32| (place % 8) as u16));
    let signed = Vec::from_iter(i16::MIN..=i16::MAX);
    let unsigned = Vec::from_iter(u16::MIN..=u16::MAX);
    for model in samples::models(&signed, &classes) {
        let (mut first, mut second) = (vec![0i16; 1 << 16], vec![0u16; 1 << 16]);
        let bytes = array::encode(&signed, &classes, &model).unwrap();
        array::decode(&bytes, &mut first, &classes, &model).unwrap();
        let bytes = array::encode(&unsigned, &classes, &model).unwrap();
        array::decode(&bytes, &mut second, &classes, &model).unwrap();
        assert!(first == signed && second == unsigned, "{model:?}");
    }
    shuffled(signed.into_iter().step_by(51));
    shuffled(unsigned.into_iter().step_by(51));
}

#[test]
fn the_edges_of_32_bits() {
    let edges = (0..32).flat_map(|bit| [1, 3, 5, 7].map(|top: i32| top.wrapping_shl(bit)));
    shuffled(edges.flat_map(|edge| [edge, edge.wrapping_sub(1), !edge, edge.wrapping_neg()]));
}

#[test]
fn lengths_around_every_row() {
    let (values, classes) = mixed(2, 260);
    let models = samples::models(&values, &classes);
    for length in (0..=4).flat_map(|rows| [0, 1, 2, 63].map(|more| 64 * rows + more)) {
        let (values, classes) = (&values[..length.min(260)], &classes[..length.min(260)]);
        for model in &models {
            round_trip_both_layouts(values, classes, model);
        }
    }
}

/// Long enough for partitions, and for a block to end.
#[test]
fn long_arrays() {
    let (values, classes) = mixed(3, 65_536 + 65);
    for model in [Model::fit(&values, &classes).unwrap(), Model::adaptive()] {
        round_trip_both_layouts(&values, &classes, &model);
    }
}

/// One class at a time meets each coder, with a partition and without, and with bins that defy it.
#[test]
fn every_coder() {
    for step in 0..34 {
        let rare = (65_536.0 * 0.46 * 0.74_f64.powi(step)).ceil() as u32;
        let model = Model::from_frequencies(&[(0, &[65_536 - rare, rare])]).unwrap();
        for (count, odds) in [(3000, rare), (66_000, rare), (9000, 32_768), (500, 65_536)] {
            let (values, classes) = draw(4, count, 1, |rng, _| (rng.u32(..65_536) < odds).into());
            round_trip(Layout::Blocks, &values, &classes, &model);
        }
    }
}

#[test]
fn thousands_of_classes() {
    let value =
        |rng: &mut Rng, class| laplace(rng, f64::from(class % 50) / 4.0) + i32::from(class % 7);
    let (values, mut classes) = draw(5, 20_000, 700, value);
    classes.iter_mut().for_each(|class| *class = u16::MAX - 90 * *class);
    for model in [Model::fit(&values, &classes).unwrap(), Model::adaptive()] {
        round_trip_both_layouts(&values, &classes, &model);
    }
}

#[test]
fn a_centre_that_drifts() {
    let mut place = 0;
    let (values, classes) = draw(6, 30_000, 3, |rng, _| {
        place += 1;
        laplace(rng, 2.0) + [0, 900, i32::MIN + 500, 3, -70_000, 0][place / 5001]
    });
    round_trip_both_layouts(&values, &classes, &Model::adaptive());
}

#[test]
fn the_types_do_not_change_the_bytes() {
    let (values, classes) =
        draw(7, 5000, 8, |rng, class| laplace(rng, class.into()).abs().min(127));
    let narrow_classes = Vec::from_iter(classes.iter().map(|&class| class as u8));
    for model in samples::models(&values, &classes) {
        let bytes = encode(Layout::Blocks, &values, &classes, &model);
        macro_rules! check {
            ($($type:ty),*) => {$(
                let narrow = Vec::from_iter(values.iter().map(|&value| value as $type));
                assert!(array::encode(&narrow, &narrow_classes, &model).unwrap() == bytes);
                let mut decoded = vec![0 as $type; values.len()];
                array::decode(&bytes, &mut decoded, &narrow_classes, &model).unwrap();
                assert!(decoded == narrow);
            )*};
        }
        check!(i8, u8, i16, u16);
        let without = array::encode(&values, Classes::None, &model).unwrap();
        assert!(without == encode(Layout::Blocks, &values, &[0; 5000], &model));
    }
}
