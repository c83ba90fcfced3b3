//! Arrays: any values under any model, any bytes as a segment, and any bytes as a model.
#![no_main]

use pipecoder::array::{Decoder, Encoder, Kernel, Layout, Model, Value};
use pipecoder_fuzz::array_decoder;

/// A model with eight or more classes, from `kind` and the input's `parameters`.
fn model(kind: u8, parameters: &[u8], values: &[i32], classes: &[u16]) -> Option<Model> {
    let scale = |class: usize| (f64::from(*parameters.get(class).unwrap_or(&0)) / 8.0 - 6.0).exp2();
    match kind % 8 {
        0 => Model::gaussian(&Vec::from_iter((0..8).map(scale))).ok(),
        1 => {
            let frequencies = Vec::from_iter(parameters.iter().map(|&byte| 1 << (byte % 32) >> 1));
            let table = |class: usize| {
                (
                    values.get(class).copied().unwrap_or(0),
                    &frequencies[class.min(frequencies.len())..],
                )
            };
            Model::from_frequencies(&Vec::from_iter((0..8).map(table))).ok()
        }
        2 => Some(Model::fit(values, classes).unwrap()),
        // The checksum is made right, or no change would get past it.
        3..6 => {
            let mut bytes = [b"F", parameters].concat();
            bytes.extend(array_decoder::crc32(&bytes).to_le_bytes());
            let model = Model::from_bytes(&bytes).ok();
            assert_eq!(model.is_some(), array_decoder::Model::load(&bytes).is_some());
            model
        }
        _ => Some(Model::adaptive()),
    }
}

fn decode<V: Value>(
    bytes: &[u8],
    classes: &[u16],
    model: &Model,
    call: usize,
    kernel: Kernel,
) -> Option<(Vec<i32>, usize)> {
    let (mut decoder, mut values) = (Decoder::new(bytes), vec![V::default(); classes.len()]);
    decoder.set_kernel(kernel);
    for (values, classes) in values.chunks_mut(call).zip(classes.chunks(call)) {
        decoder.decode(values, classes, model).ok()?;
    }
    Some((values.into_iter().map(Into::into).collect(), decoder.finish().ok()?))
}

fn decode_plainly(
    bytes: &[u8],
    classes: &[u16],
    model: &Model,
    call: usize,
) -> Option<(Vec<i32>, usize)> {
    let model = array_decoder::Model::load(&model.to_bytes()).unwrap();
    let (mut segment, mut values) = (array_decoder::Segment::new(bytes), Vec::new());
    for classes in classes.chunks(call) {
        values.extend(segment.array(classes, &model)?);
    }
    Some((values, segment.finish()?))
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&[kind, flags, call, split], rest)) = data.split_first_chunk() else { return };
    let (parameters, rest) = rest.split_at(rest.len().min(split.into()));
    // Repeating the values reaches partitions, which need thousands of bins.
    let repeats = if flags >= 0xF0 { 16_000 / (rest.len() + 1) + 1 } else { 1 };
    let value_and_class = |&[low, high, shift]: &[u8; 3]| {
        ((i32::from(i16::from_le_bytes([low, high])) << 16) >> (shift / 8), u16::from(shift % 8))
    };
    let triples = rest.as_chunks().0;
    let (values, mut classes): (Vec<_>, Vec<_>) =
        triples.iter().cycle().take(triples.len() * repeats).map(value_and_class).unzip();
    let Some(model) = model(kind, parameters, &values, &classes) else { return };
    classes
        .iter_mut()
        .for_each(|class| *class = (usize::from(*class) % model.class_count()) as u16);
    let layout = if flags & 1 == 0 { Layout::Blocks } else { Layout::Sequential };
    let call = usize::from(call).pow(2) + 1;

    let encode = |kernel| {
        let (mut encoder, mut bytes) = (Encoder::with_layout(layout), Vec::new());
        encoder.set_kernel(kernel);
        for (values, classes) in values.chunks(call).zip(classes.chunks(call)) {
            encoder.encode(values, classes, &model).unwrap();
        }
        encoder.finish(&mut bytes).map(|_| bytes).unwrap()
    };
    let mut bytes = encode(Kernel::best());
    let kernels = Vec::from_iter(Kernel::available());
    let kernel = kernels[usize::from(flags / 2) % kernels.len()];
    assert!(encode(kernel) == bytes);
    assert!(
        decode::<i32>(&bytes, &classes, &model, call, kernel)
            == Some((values.clone(), bytes.len()))
    );

    // Damage from the input's end, or the input itself behind the true count of values.
    match rest.last_chunk() {
        Some(&[low, high, flip]) if flags & 8 == 0 => {
            let place = usize::from(u16::from_le_bytes([low, high])) % bytes.len();
            bytes[place] ^= flip;
        }
        _ => _ = bytes.splice(1.., rest.iter().copied()),
    }
    let wide = decode::<i32>(&bytes, &classes, &model, call, kernel);
    assert!(wide.is_none() || wide == decode_plainly(&bytes, &classes, &model, call));
    let fits =
        |(values, _): &(Vec<i32>, _)| values.iter().all(|&value| u8::try_from(value).is_ok());
    assert!(decode::<u8>(&bytes, &classes, &model, call, Kernel::best()) == wide.filter(fits));
});
