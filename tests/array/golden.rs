//! Frozen segments and models of format version 2, which every later version must read.
//!
//! `GOLDEN=add cargo test --test array golden` writes those that are missing. It never changes one.

use crate::array_decoder::{self, Segment};
use crate::{FRAME, LAYOUTS};
use pipecoder::array::{self, Decoder, Encoder, Layout, Model};

fn golden(name: &str, make: impl FnOnce() -> Vec<u8>) -> Vec<u8> {
    let path = format!("{}/tests/golden/streams/array-{name}", env!("CARGO_MANIFEST_DIR"));
    if std::env::var_os("GOLDEN").is_some_and(|mode| mode == "add")
        && !std::path::Path::new(&path).exists()
    {
        std::fs::write(&path, make()).unwrap();
    }
    std::fs::read(&path).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// Values in eight classes, from nearly all zeros to the whole range, made by integer arithmetic alone.
/// One in `rarity` gets its class's distribution, and the others are 0.
fn source(count: usize, rarity: u64) -> (Vec<i32>, Vec<u16>) {
    let mut state = 1u64;
    let mut draw = move || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        state >> 32
    };
    let value_and_class = |_| {
        let class = (draw() as u32).leading_zeros().min(7) as usize;
        let geometric = (draw() as u32).leading_zeros() as i32;
        let magnitude = match class {
            0..4 => (geometric - [9, 5, 2, 0][class]).max(0),
            4..7 => geometric << (2 * class - 6) | (draw() % (1 << (2 * class - 6))) as i32,
            _ => (draw() >> (1 + draw() % 31)) as i32,
        };
        let value = if draw() % 2 == 0 { magnitude } else { -magnitude };
        (if draw() % rarity == 0 { value } else { 0 }, class as u16)
    };
    (0..count).map(value_and_class).unzip()
}

fn scales() -> Vec<f64> {
    std::iter::successors(Some(0.11), |scale| Some(scale * 1.13)).take(64).collect()
}

/// A given model is never sent, so the same parameters must give the same model for ever.
#[test]
fn given_models_never_change() {
    let ramps = Vec::from_iter((0..300).map(|class: u32| {
        Vec::from_iter((0..3 + class % 40).map(|place| 1 + (place * (class + 7)).pow(2) % 1000))
    }));
    let tables = |spacing: i32| {
        Vec::from_iter((0..).zip(&ramps).map(|(class, ramp)| (spacing * class - 9, &ramp[..])))
    };
    let cdfs = [0, 40, 900, 64_000, 65_500, 65_535, 65_536, 0, 65_534, 65_535, 65_536, 0, 0, 0];
    let models = [
        ("gaussian", Model::gaussian(&scales())),
        ("laplace", Model::laplace(&scales())),
        ("geometric", Model::two_sided_geometric(&scales())),
        ("frequencies", Model::from_frequencies(&tables(0)[..12])),
        ("many-frequencies", Model::from_frequencies(&tables(-70))),
        ("cdfs", Model::from_cdfs(&cdfs, &[7, 4], &[-2, 0])),
        ("adaptive", Ok(Model::adaptive())),
    ];
    for (name, model) in models {
        let model = model.unwrap();
        let frozen = golden(&format!("{name}.model"), || model.to_bytes());
        assert!(
            Model::from_bytes(&frozen).unwrap() == model && model.to_bytes() == frozen,
            "{name}"
        );
        assert!(array_decoder::Model::load(&frozen).is_some(), "{name}");
    }
}

/// The values are cut into `calls`, which take turns among `models`. Encoders must also go on writing
/// exactly this.
fn check_segment(
    name: &str,
    layout: Layout,
    (values, classes): &(Vec<i32>, Vec<u16>),
    call: usize,
    models: &[Model],
) {
    let calls = || values.chunks(call).zip(classes.chunks(call)).zip(models.iter().cycle());
    let (mut encoder, mut written) = (Encoder::with_layout(layout), Vec::new());
    calls().for_each(|((values, classes), model)| encoder.encode(values, classes, model).unwrap());
    encoder.finish(&mut written).unwrap();
    let frozen = golden(&format!("{name}-{layout:?}.raw").to_lowercase(), || written.clone());
    let (mut decoder, mut plain) = (Decoder::new(&frozen), Segment::new(&frozen));
    for ((values, classes), model) in calls() {
        let mut decoded = vec![0; values.len()];
        decoder.decode(&mut decoded, classes, model).unwrap();
        assert!(
            decoded == values
                && plain.array(classes, &crate::plain_model(model)).unwrap() == values,
            "{name}"
        );
    }
    assert_eq!([decoder.finish().ok(), plain.finish()], [Some(frozen.len()); 2]);
    assert!(written == frozen, "{name}");
}

#[test]
fn segments_of_each_layout_and_model() {
    let dense = source(70_000, 1);
    let fitted = golden("fitted.model", || Model::fit(&dense.0, &dense.1).unwrap().to_bytes());
    let models = [
        Model::from_bytes(&fitted).unwrap(),
        Model::adaptive(),
        Model::gaussian(&scales()).unwrap(),
    ];
    let (mut shifted, frames) = (source(3000, 1), source(FRAME + 100, 300));
    shifted.0[1000..].iter_mut().for_each(|value| *value = value.wrapping_add(5000));
    for layout in LAYOUTS {
        check_segment("fitted", layout, &dense, usize::MAX, &models[..1]);
        check_segment("adaptive", layout, &dense, usize::MAX, &models[1..2]);
        check_segment("centres", layout, &shifted, usize::MAX, &models[1..2]);
        check_segment("turns", layout, &source(2000, 1), 192, &models);
        check_segment("empty", layout, &source(0, 1), 1, &models);
    }
    check_segment("frames", Layout::Blocks, &frames, 400_000, &models[1..2]);
}

#[test]
fn segments_that_must_be_refused() {
    let cases: [(&str, &[u8]); 4] = [
        ("unknown-coder", &[0x00, 0x05, 0x80, 0x80, 0x80, 0x80, 0x01]),
        ("partition-past-the-body", &[0x02, 0x03, 0x01, 0x02, 0x00]),
        ("no-bits", &[0x02, 0x01, 0x00]),
        ("queue-past-the-frame", &[0x03, 0x04, 0x00, 0x01, 0x00, 0x00]),
    ];
    for (name, bytes) in cases {
        let (bytes, model) =
            (golden(&format!("refused-{name}.raw"), || bytes.into()), Model::adaptive());
        let classes = vec![0u16; usize::from(bytes[0] / 2)];
        assert!(
            array::decode(&bytes, &mut vec![0; classes.len()], &classes, &model).is_err(),
            "{name}"
        );
        assert!(crate::decode_plainly(&bytes, &classes, &model).is_none(), "{name}");
    }
}

/// The example of `docs/array-format.md`. Its bytes were worked out from the page.
#[test]
fn the_worked_example() {
    let saved = [b'F', 0x2F, 0x8C, 0xC0, 0x58, 0xF0, 0x09, 0xA5, 0xAF];
    let (model, values) = (Model::from_bytes(&saved).unwrap(), [0, 0, 1, 0, 0, 0, 0, 0, -1, 0]);
    assert_eq!(array::encode(&values, &[0u8; 10], &model).unwrap(), [0x14, 0x03, 0x00, 0x2A, 0x08]);
    assert_eq!(model.to_bytes(), saved);
}
