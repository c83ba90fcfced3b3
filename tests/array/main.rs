//! The array coder.

#[path = "../common/array_decoder/mod.rs"]
mod array_decoder;
mod errors;
mod golden;
mod models;
mod real;
mod round_trips;
mod samples;
mod scales;
mod segments;
mod sizes;

use array_decoder::Segment;
use pipecoder::array::{Decoder, Encoder, Kernel, Layout, Model, Value};

const LAYOUTS: [Layout; 2] = [Layout::Blocks, Layout::Sequential];
/// The values in a frame.
const FRAME: usize = 1 << 20;

fn encode<V: Value>(layout: Layout, values: &[V], classes: &[u16], model: &Model) -> Vec<u8> {
    let (mut encoder, mut bytes) = (Encoder::with_layout(layout), Vec::new());
    encoder.encode(values, classes, model).unwrap();
    assert_eq!(encoder.finish(&mut bytes).unwrap(), bytes.len());
    bytes
}

fn plain_model(model: &Model) -> array_decoder::Model {
    array_decoder::Model::load(&model.to_bytes()).unwrap()
}

/// What the format's own decoder makes of a segment of one array.
fn decode_plainly(bytes: &[u8], classes: &[u16], model: &Model) -> Option<(Vec<i32>, usize)> {
    let mut segment = Segment::new(bytes);
    Some((segment.array(classes, &plain_model(model))?, segment.finish()?))
}

/// Checks that all kernels write the same bytes, and that they and the format's own decoder read them.
fn round_trip<V: Value>(layout: Layout, values: &[V], classes: &[u16], model: &Model) -> usize {
    let bytes = encode(layout, values, classes, model);
    for kernel in Kernel::available() {
        let what = format!("{} values, {layout:?}, {model:?}, {}", values.len(), kernel.name());
        let (mut encoder, mut again) = (Encoder::with_layout(layout), Vec::new());
        encoder.set_kernel(kernel);
        encoder.encode(values, classes, model).unwrap();
        encoder.finish(&mut again).unwrap();
        let (mut decoder, mut decoded) = (Decoder::new(&bytes), vec![V::default(); values.len()]);
        decoder.set_kernel(kernel);
        decoder.decode(&mut decoded, classes, model).expect(&what);
        assert!(again == bytes && decoded == values, "{what}");
        assert_eq!(decoder.finish().expect(&what), bytes.len());
    }
    let wide = values.iter().map(|&value| value.into()).collect();
    assert!(decode_plainly(&bytes, classes, model) == Some((wide, bytes.len())), "{model:?}");
    bytes.len()
}
