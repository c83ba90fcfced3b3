//! Bad bytes, classes and calls.

use crate::samples::{self, MIXED_SCALES, mixed};
use crate::{LAYOUTS, decode_plainly, encode};
use fastrand::Rng;
use pipecoder::array::{self, Classes, Decoder, Encoder, Layout, Model};
use pipecoder::{ErrorKind, Result};

#[track_caller]
pub fn fails<T>(result: Result<T>, kind: ErrorKind, cause: &str) {
    let error = result.err().expect("it must fail");
    assert!(error.kind() == kind && error.to_string().contains(cause), "{error:?}");
}

#[test]
fn every_truncation_is_reported() {
    let ((values, classes), model) = (mixed(1, 600), Model::adaptive());
    for layout in LAYOUTS {
        let bytes = encode(layout, &values, &classes, &model);
        for length in 0..bytes.len() {
            let result = array::decode(&bytes[..length], &mut [0; 600], &classes, &model);
            fails(result, ErrorKind::Truncated, "ends inside");
        }
    }
}

#[test]
fn garbage_is_refused() {
    let ((values, classes), mut rng) = (mixed(2, 3000), Rng::with_seed(2));
    for model in samples::models(&values, &classes) {
        for layout in LAYOUTS {
            // Behind a true header, garbage gets as far as it can.
            let mut bytes = encode(layout, &values, &classes, &model);
            for kept in [0, 4, 5, 8, 12] {
                bytes[kept..].fill_with(|| rng.u8(..));
                assert!(array::decode(&bytes, &mut [0; 3000], &classes, &model).is_err());
                bytes = encode(layout, &values, &classes, &model);
            }
        }
    }
}

/// A segment has no checksum. What the library accepts must at least be what the format says.
#[test]
fn a_changed_bit_is_refused_or_decoded_by_the_format() {
    let (mut rng, mut outcomes) = (Rng::with_seed(3), [0; 2]);
    for (count, rounds) in [(200, 60), (20_000, 6)] {
        let (values, classes) = mixed(3, count);
        for model in [Model::laplace(&MIXED_SCALES).unwrap(), Model::adaptive()] {
            for layout in LAYOUTS {
                let good = encode(layout, &values, &classes, &model);
                for _ in 0..rounds {
                    let (mut bytes, mut decoded) = (good.clone(), vec![0; count]);
                    bytes[rng.usize(..good.len()) >> rng.u32(..4)] ^= 1 << rng.u32(..8);
                    let result = array::decode(&bytes, &mut decoded, &classes, &model);
                    outcomes[usize::from(result.is_ok())] += 1;
                    if let Ok(length) = result {
                        assert!(
                            decode_plainly(&bytes, &classes, &model) == Some((decoded, length))
                        );
                    }
                }
            }
        }
    }
    assert!(outcomes[0] > 20 && outcomes[1] > 20, "{outcomes:?}");
}

#[test]
fn a_header_cannot_ask_for_memory() {
    let huge_body = [0x02, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x7F];
    let too_many_values = [0x82, 0x80, 0x80, 0x01, 0x01, 0x00];
    for bytes in [&huge_body[..], &too_many_values] {
        let result = array::decode(bytes, &mut [0], Classes::None, &Model::adaptive());
        fails(result, ErrorKind::Corrupt, "not an array segment");
    }
}

#[test]
fn bad_classes_change_nothing() {
    let (model, values) = (Model::gaussian(&[1.0, 2.0]).unwrap(), [3, -1, 0]);
    let (mut encoder, mut bytes) = (Encoder::new(), Vec::new());
    let out_of_range = "value 1 is in class 300, but the model's last class is 1";
    fails(encoder.encode(&values, &[0u16, 300, 2], &model), ErrorKind::InvalidValue, out_of_range);
    fails(
        encoder.encode(&values, &[0u8, 1], &model),
        ErrorKind::InvalidValue,
        "3 values but 2 classes",
    );
    fails(model.cost(&values, &[0u8, 1, 2]), ErrorKind::InvalidValue, "class 2");
    fails(Model::fit(&values, &[0u8; 4]), ErrorKind::InvalidValue, "3 values but 4 classes");
    encoder.encode(&values, &[0u8, 1, 1], &model).unwrap();
    encoder.finish(&mut bytes).unwrap();

    let (mut decoder, mut decoded) = (Decoder::new(&bytes), [0; 3]);
    fails(
        decoder.decode(&mut decoded, &[0u16, 300, 2], &model),
        ErrorKind::InvalidValue,
        out_of_range,
    );
    decoder.decode(&mut decoded, &[0u8, 1, 1], &model).unwrap();
    assert_eq!((decoded, decoder.finish().unwrap()), (values, bytes.len()));
}

#[test]
fn the_number_of_values_must_match() {
    let model = Model::adaptive();
    let bytes = encode(Layout::Sequential, &[1; 10], &[0; 10], &model);
    fails(
        array::decode(&bytes, &mut [0; 9], Classes::None, &model),
        ErrorKind::Corrupt,
        "than the 9",
    );
    let mut decoder = Decoder::new(&bytes);
    fails(
        decoder.decode(&mut [0; 11], Classes::None, &model),
        ErrorKind::Truncated,
        "segment's 10",
    );
    fails(decoder.finish(), ErrorKind::Truncated, "segment's 10");
    decoder.reset(&bytes);
    decoder.decode(&mut [0; 10], Classes::None, &model).unwrap();
    assert_eq!(decoder.finish().unwrap(), bytes.len());
}

#[test]
fn a_value_that_the_type_does_not_hold_is_an_error() {
    for (value, layout) in
        [-1, 256, 1000, -70_000].into_iter().flat_map(|value| LAYOUTS.map(|layout| (value, layout)))
    {
        let (values, classes) = ([5, 250, value, 0], [0, 6, 1, 2]);
        let near_the_top = Model::from_frequencies(&[(250, &[1, 1][..]); 8]).unwrap();
        for model in samples::models(&values, &classes).into_iter().chain([near_the_top]) {
            let bytes = encode(layout, &values, &classes, &model);
            let result = array::decode(&bytes, &mut [0u8; 4], &classes, &model);
            fails(result, ErrorKind::Corrupt, &format!("{value} does not fit in u8"));
        }
    }
}
