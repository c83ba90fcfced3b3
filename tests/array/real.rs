//! The real arrays in the folder that `PIPECODER_DATA` names.

use crate::samples::{entropy, percent_over};
use crate::{encode, round_trip};
use pipecoder::array::{Layout, Model};

/// The numbers of a flat little-endian `.npy` file, each of `WIDTH` bytes.
fn load<T, const WIDTH: usize>(name: &str, number: impl Fn([u8; WIDTH]) -> T) -> Vec<T> {
    let data = std::env::var("PIPECODER_DATA").expect("PIPECODER_DATA must name the data folder");
    let file = std::fs::read(format!("{data}/arrays/{name}.npy")).unwrap();
    let start = 10 + usize::from(u16::from_le_bytes([file[8], file[9]]));
    file[start..].as_chunks().0.iter().map(|&bytes| number(bytes)).collect()
}

fn array(name: &str) -> (Vec<i32>, Vec<u16>) {
    let values = load(&format!("{name}.values"), |bytes| i16::from_le_bytes(bytes).into());
    (values, load(&format!("{name}.classes"), |[class]| class.into()))
}

#[test]
#[ignore = "needs PIPECODER_DATA"]
fn fitted_and_adaptive_sizes_are_near_the_entropy() {
    let fitted = ["latents-low", "dct", "latents-high", "residuals", "weights"].map(|name| {
        let (values, classes) = array(name);
        let (model, ideal) = (Model::fit(&values, &classes).unwrap(), entropy(&values, &classes));
        let size = round_trip(Layout::Blocks, &values, &classes, &model) + model.to_bytes().len();
        let learnt = round_trip(Layout::Blocks, &values, &classes, &Model::adaptive());
        let [fitted, adaptive] = [size, learnt].map(|size| percent_over(size, ideal));
        assert!(fitted < 2.5 && adaptive < 3.0, "{name}: {fitted:.2}% and {adaptive:.2}%");
        fitted
    });
    assert!(fitted.iter().sum::<f64>() / 5.0 < 1.25, "{fitted:?}");
}

/// Most bits of sparse latents lie in a few bursts, and what the model has learnt by then is luck.
#[test]
#[ignore = "needs PIPECODER_DATA"]
fn the_adaptive_size_holds_wherever_the_array_starts() {
    let (mut values, mut classes) = array("latents-low");
    let ideal = entropy(&values, &classes);
    for turn in 0..12 {
        values.rotate_left(59_160);
        classes.rotate_left(59_160);
        let size = encode(Layout::Blocks, &values, &classes, &Model::adaptive()).len();
        assert!(percent_over(size, ideal) < 3.0, "turn {turn}: {size}");
    }
}

#[test]
#[ignore = "needs PIPECODER_DATA"]
fn sizes_under_compressais_tables_are_near_its_own() {
    for (name, tables, its_size, most_percent) in [
        ("latents-low", "gaussian", 64_028.0, 1.0),
        ("latents-high", "gaussian", 264_164.0, 1.0),
        ("hyper", "hyper", 492.0, 5.0),
    ] {
        let [cdfs, lengths, offsets] = ["quantized_cdf", "cdf_length", "offset"]
            .map(|table| load(&format!("{tables}.{table}"), i32::from_le_bytes));
        let ((values, classes), model) =
            (array(name), Model::from_cdfs(&cdfs, &lengths, &offsets).unwrap());
        let blocks = round_trip(Layout::Blocks, &values, &classes, &model);
        assert!(percent_over(blocks, its_size) < most_percent, "{name}: {blocks}");
        let sequential = encode(Layout::Sequential, &values, &classes, &model).len();
        assert!(sequential <= blocks + 2 * lengths.len(), "{name}: {sequential}");
    }
}
