//! Building, saving and loading models.

use crate::errors::fails;
use crate::samples::{self, mixed};
use crate::{array_decoder, encode, round_trip};
use fastrand::Rng;
use pipecoder::ErrorKind::{InvalidSettings, LimitExceeded};
use pipecoder::array::{Classes, Layout, Model};
use pipecoder::limits::MAX_CLASSES;

#[test]
fn a_saved_model_comes_back_equal_and_a_damaged_one_never() {
    let (values, classes) = mixed(1, 5000);
    for model in samples::models(&values, &classes) {
        let bytes = model.to_bytes();
        assert_eq!(Model::from_bytes(&bytes).unwrap(), model);
        assert!(Model::from_bytes(&[&bytes[..], &[0]].concat()).is_err());
        for place in 0..bytes.len() {
            let mut damaged = bytes.clone();
            damaged[place] ^= 1 << (place % 8);
            assert!(
                Model::from_bytes(&damaged).is_err() && Model::from_bytes(&bytes[..place]).is_err()
            );
        }
    }
}

/// With its checksum mended, a changed model is often another valid one, which no designer would make.
#[test]
fn any_model_that_loads_codes_every_value() {
    let ((values, classes), mut rng) = (mixed(2, 300), Rng::with_seed(2));
    let (good, mut loaded) = (Model::laplace(&samples::MIXED_SCALES).unwrap().to_bytes(), 0);
    for _ in 0..300 {
        let mut bytes = good[..good.len() - 4].to_vec();
        bytes[rng.usize(..good.len() - 4)] ^= 1 << rng.u32(..8);
        bytes.extend(array_decoder::crc32(&bytes).to_le_bytes());
        let model = Model::from_bytes(&bytes).ok();
        assert_eq!(model.is_some(), array_decoder::Model::load(&bytes).is_some());
        if let Some(model) = model.filter(|model| model.class_count() >= 8) {
            round_trip(crate::LAYOUTS[loaded % 2], &values, &classes, &model);
            loaded += 1;
        }
    }
    assert!(loaded > 30, "{loaded}");
}

#[test]
fn bad_parameters_are_named() {
    for scale in [f64::NAN, f64::INFINITY, -1.0] {
        fails(Model::gaussian(&[1.0, scale]), InvalidSettings, "class 1 has the scale");
    }
    fails(Model::laplace(&[]), InvalidSettings, "at least one class");
    fails(Model::two_sided_geometric(&vec![1.0; MAX_CLASSES + 1]), LimitExceeded, "65537 classes");
    fails(
        Model::from_frequencies(&[(0, &[1]), (0, &[0, 0])]),
        InvalidSettings,
        "class 1 has no frequency",
    );
    fails(Model::from_frequencies(&[(0, &[])]), InvalidSettings, "class 0 has no frequency");
    fails(Model::from_frequencies(&[(i32::MAX, &[1, 1])]), InvalidSettings, "past the largest");
    fails(Model::from_cdfs(&[0, 5, 9], &[3], &[0, 0]), InvalidSettings, "do not match");
    fails(Model::from_cdfs(&[0, 5, 9], &[4], &[0]), InvalidSettings, "CDF length 4");
    fails(Model::from_cdfs(&[0, 5, 9], &[-1], &[0]), InvalidSettings, "CDF length -1");
    fails(Model::from_cdfs(&[0, 9, 5], &[3], &[0]), InvalidSettings, "falls");
}

#[test]
fn extreme_tables_make_models() {
    let mut rng = Rng::with_seed(3);
    let noise = Vec::from_iter((0..5000).map(|_| rng.u32(..) >> rng.u32(..32)));
    // Halving weights ask for the deepest tree.
    let halving = Vec::from_iter((0..64).map(|place| u32::MAX >> (place / 2)));
    let tables = [(i32::MAX, &[1][..]), (i32::MIN, &[u32::MAX; 9]), (-2500, &noise), (0, &halving)];
    let (values, classes) = samples::draw(3, 500, 4, |rng, _| rng.i32(..) >> rng.u32(..32));
    for count in 1..=4 {
        let model = Model::from_frequencies(&tables[4 - count..]).unwrap();
        let classes = Vec::from_iter(classes.iter().map(|class| class % count as u16));
        round_trip(Layout::Blocks, &values, &classes, &model);
    }
}

#[test]
fn cdfs_are_frequencies_with_an_escape() {
    let from_cdfs = Model::from_cdfs(
        &[0, 9, 60_000, 65_535, 65_536, 0, 65_535, 65_536, 7, 7],
        &[5, 3],
        &[-1, 4],
    );
    let frequencies = Model::from_frequencies(&[(-1, &[9, 59_991, 5535, 1]), (4, &[65_535, 1])]);
    assert_eq!(from_cdfs.unwrap(), frequencies.unwrap());
}

#[test]
fn a_fit_covers_the_classes_up_to_the_highest() {
    assert_eq!(Model::fit::<i8>(&[], Classes::None).unwrap().class_count(), 1);
    let model = Model::fit(&[5, 6], &[3u16, 999]).unwrap();
    assert_eq!((model.class_count(), model.is_adaptive()), (1000, false));
    round_trip(Layout::Blocks, &[1, -2, 3], &[0, 500, 999], &model);
    assert_eq!(Model::adaptive().class_count(), MAX_CLASSES);
}

#[test]
fn the_cost_is_the_size() {
    for count in [0, 1, 900, 150_000] {
        let (values, classes) = mixed(4, count);
        for model in samples::models(&values, &classes) {
            let size = encode(Layout::Blocks, &values, &classes, &model).len();
            assert_eq!(model.cost(&values, &classes).unwrap(), size as u64);
        }
    }
}
