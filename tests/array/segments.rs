//! Several arrays in a segment, several segments in a row, frames and threads.

use crate::array_decoder::Segment;
use crate::samples::{self, MIXED_SCALES, mixed};
use crate::{FRAME, LAYOUTS, encode, plain_model};
use fastrand::Rng;
use pipecoder::array::{Decoder, Encoder, Layout, Model};
use std::ops::Range;

/// Cuts `0..count` into pieces of at most `longest`, some of them empty.
fn pieces(rng: &mut Rng, count: usize, longest: usize) -> Vec<Range<usize>> {
    let (mut pieces, mut start) = (Vec::new(), 0);
    while start < count {
        let end = count.min(start + (rng.usize(..=longest) >> rng.u32(..6)));
        pieces.push(start..end);
        start = end;
    }
    pieces
}

#[test]
fn arrays_with_different_models_share_a_segment() {
    let (values, classes) = mixed(1, 20_000);
    let (models, mut rng) = (samples::models(&values, &classes), Rng::with_seed(1));
    let plain_models = Vec::from_iter(models.iter().map(plain_model));
    for layout in LAYOUTS {
        let pieces = pieces(&mut rng, values.len(), 1500);
        let calls = Vec::from_iter(pieces.into_iter().map(|piece| (piece, rng.usize(..9).min(5))));
        let (mut encoder, mut bytes) = (Encoder::with_layout(layout), Vec::new());
        for (piece, model) in calls.iter().cloned() {
            encoder.encode(&values[piece.clone()], &classes[piece], &models[model]).unwrap();
        }
        let length = encoder.finish(&mut bytes).unwrap();
        let (mut decoder, mut plain) = (Decoder::new(&bytes), Segment::new(&bytes));
        for (piece, model) in calls {
            let (values, classes) = (&values[piece.clone()], &classes[piece]);
            let mut decoded = vec![0; values.len()];
            decoder.decode(&mut decoded, classes, &models[model]).unwrap();
            assert!(
                decoded == values && plain.array(classes, &plain_models[model]).unwrap() == values
            );
        }
        assert_eq!((decoder.finish().unwrap(), plain.finish()), (length, Some(length)));
    }
}

/// The sequential layout keeps queues for 16 models at a time, and knows a model by its content.
#[test]
fn sequential_values_may_take_turns_among_many_models() {
    let (values, classes) = mixed(4, 4000);
    for model_count in [2, 16, 17, 40] {
        let model = |index: u32| match index {
            1 => Model::adaptive(),
            _ => Model::from_frequencies(&[(100 * index as i32, &[9, 3, 1][..]); 8]).unwrap(),
        };
        let models = Vec::from_iter((0..model_count).map(model));
        let calls = || values.chunks(25).zip(classes.chunks(25)).zip(models.iter().cycle());
        let (mut encoder, mut bytes) = (Encoder::with_layout(Layout::Sequential), Vec::new());
        calls()
            .for_each(|((values, classes), model)| encoder.encode(values, classes, model).unwrap());
        encoder.finish(&mut bytes).unwrap();
        let (mut decoder, mut plain) = (Decoder::new(&bytes), Segment::new(&bytes));
        for ((values, classes), model) in calls() {
            let (mut decoded, copy) = ([0; 25], Model::from_bytes(&model.to_bytes()).unwrap());
            decoder.decode(&mut decoded[..9], &classes[..9], &copy).unwrap();
            decoder.decode(&mut decoded[9..], &classes[9..], model).unwrap();
            assert!(
                decoded == values && plain.array(classes, &plain_model(model)).unwrap() == values
            );
        }
        assert_eq!(plain.finish(), Some(decoder.finish().unwrap()));
    }
}

#[test]
fn the_sequential_layout_ignores_where_calls_begin() {
    let ((values, classes), mut rng) = (mixed(2, 30_000), Rng::with_seed(2));
    for model in samples::models(&values, &classes) {
        let whole = encode(Layout::Sequential, &values, &classes, &model);
        for longest in [2, 192, 9000] {
            let (mut encoder, mut bytes) = (Encoder::with_layout(Layout::Sequential), Vec::new());
            for piece in pieces(&mut rng, values.len(), longest) {
                encoder.encode(&values[piece.clone()], &classes[piece], &model).unwrap();
            }
            encoder.finish(&mut bytes).unwrap();
            let (mut decoder, mut decoded) = (Decoder::new(&whole), vec![0; values.len()]);
            for piece in pieces(&mut rng, values.len(), longest) {
                decoder.decode(&mut decoded[piece.clone()], &classes[piece], &model).unwrap();
            }
            assert!(bytes == whole && decoded == values, "{model:?}");
            assert_eq!(decoder.finish().unwrap(), whole.len());
        }
    }
}

#[test]
fn segments_delimit_themselves_and_leave_nothing_behind() {
    let arrays = [5000, 0, 70_000, 3].map(|count| mixed(count as u64, count));
    for (layout, model) in LAYOUTS
        .into_iter()
        .zip([Model::adaptive(), Model::adaptive()])
        .chain([(Layout::Blocks, Model::laplace(&MIXED_SCALES).unwrap())])
    {
        let (mut encoder, mut bytes, mut lengths) =
            (Encoder::with_layout(layout), Vec::new(), Vec::new());
        for (values, classes) in &arrays {
            encoder.encode(&[9, 9, 9], &[1u8, 2, 3], &model).unwrap();
            encoder.reset();
            encoder.encode(values, classes, &model).unwrap();
            lengths.push(encoder.finish(&mut bytes).unwrap());
            assert!(bytes.ends_with(&encode(layout, values, classes, &model)));
        }
        bytes.extend([0xFF; 9]);
        // A decoder that was left inside a segment starts afresh too.
        let mut decoder = Decoder::new(&bytes[..]);
        let _ = decoder.decode(&mut [0; 100], &arrays[0].1[..100], &model);
        let mut decoder = decoder.with_bytes(bytes.clone());
        for ((values, classes), length) in arrays.iter().zip(lengths) {
            let mut decoded = vec![0; values.len()];
            decoder.decode(&mut decoded, classes, &model).unwrap();
            assert!(decoded == *values && decoder.finish().unwrap() == length);
        }
    }
}

/// Sparse, so that millions of values are quick even for the format's own decoder.
fn frames_of_values(count: usize) -> (Vec<i16>, Vec<u16>) {
    let mut rng = Rng::with_seed(3);
    let value = |_| if rng.u8(..) < 4 { rng.i16(-90..90) } else { 0 };
    ((0..count).map(value).collect(), (0..count).map(|place| (place / 1000 % 2) as u16).collect())
}

#[test]
fn threads_do_not_change_the_bytes() {
    let (values, classes) = frames_of_values(3 * FRAME + 500);
    let fitted = Model::fit(&values[..99_999], &classes[..99_999]).unwrap();
    // Calls begin and end inside frames and at their edges.
    for (model, ends) in [
        (Model::adaptive(), vec![0, 700, 3 * FRAME - 1, 3 * FRAME + 500]),
        (fitted.clone(), vec![0, 2 * FRAME]),
        (fitted, vec![0, FRAME, 3 * FRAME + 1]),
    ] {
        let (calls, mut first) = (ends.windows(2).map(|ends| ends[0]..ends[1]), None);
        for threads in [1, 2, 5] {
            let (mut encoder, mut bytes) = (Encoder::new(), Vec::new());
            encoder.set_threads(threads);
            for call in calls.clone() {
                encoder.encode(&values[call.clone()], &classes[call], &model).unwrap();
            }
            encoder.finish(&mut bytes).unwrap();
            let mut decoder = Decoder::new(&bytes);
            decoder.set_threads(threads);
            for call in calls.clone() {
                let mut decoded = vec![1; call.len()];
                decoder.decode(&mut decoded, &classes[call.clone()], &model).unwrap();
                assert!(decoded == values[call]);
            }
            assert_eq!(decoder.finish().unwrap(), bytes.len());
            assert!(*first.get_or_insert(bytes.clone()) == bytes);
        }
    }
}

#[test]
fn arrays_run_on_across_a_frames_end() {
    let (values, classes) = frames_of_values(FRAME + 300);
    for (layout, count) in [(Layout::Blocks, FRAME), (Layout::Sequential, FRAME + 300)] {
        let (values, classes, model) = (&values[..count], &classes[..count], Model::adaptive());
        let bytes = encode(layout, values, classes, &model);
        let (mut decoder, mut decoded) = (Decoder::new(&bytes), vec![1; count]);
        let call = if layout == Layout::Sequential { 1000 } else { count };
        for (values, classes) in decoded.chunks_mut(call).zip(classes.chunks(call)) {
            decoder.decode(values, classes, &model).unwrap();
        }
        assert!(decoded == values && decoder.finish().unwrap() == bytes.len());
        let (plain, length) = crate::decode_plainly(&bytes, classes, &model).unwrap();
        assert!(
            plain.into_iter().eq(values.iter().map(|&value| i32::from(value)))
                && length == bytes.len()
        );
    }
}

/// The counter sees only this thread, so the coders get no others.
#[test]
fn memory_does_not_grow_with_the_array_and_is_reused() {
    let (values, classes) = frames_of_values(6 * FRAME);
    for model in [Model::laplace(&[0.2, 0.3]).unwrap(), Model::adaptive()] {
        let (mut bytes, mut decoded) = (Vec::with_capacity(FRAME), vec![0i16; values.len()]);
        let (mut encoder, mut decoder) = (Encoder::new(), Some(Decoder::new([])));
        encoder.set_threads(1);
        decoder.as_mut().unwrap().set_threads(1);
        let mut code = |count: usize| {
            allocation_counter::measure(|| {
                bytes.clear();
                encoder.encode(&values[..count], &classes[..count], &model).unwrap();
                encoder.finish(&mut bytes).unwrap();
                let mut reused = decoder.take().unwrap().with_bytes(&bytes);
                reused.decode(&mut decoded[..count], &classes[..count], &model).unwrap();
                decoder = Some(reused.with_bytes([]));
            })
        };
        let first = code(FRAME - 1);
        assert!(first.bytes_max < 6 << 20, "{first:?}");
        // The decoder lists its frames.
        assert!(code(FRAME - 1).bytes_total < 1000);
        let long = code(6 * FRAME);
        assert!(long.bytes_max < 2 * bytes.len() as u64, "{long:?}");
    }
}
