//! Coding arrays of integers.

use super::array_models::pipecoder_model;
use super::array_types::{class_extent, classes_of, with_type};
use super::input::Origin;
use super::output::deliver;
use super::pointers::{In, NULL, Out, check_apart};
use super::status::{invalid, status};
use crate::array::{self, Layout};
use core::ffi::{c_int, c_void};
use core::ops::Range;

/// The fast layout, which codes thousands of values at once. The decoder's calls must have the
/// counts of the encoder's.
pub const PIPECODER_LAYOUT_BLOCKS: c_int = 0;
/// The layout in the values' order, which is slower. The decoder may ask for any number of values
/// at a time, as an autoregressive model must.
pub const PIPECODER_LAYOUT_SEQUENTIAL: c_int = 1;

/// Codes several arrays into a segment, and keeps its buffers. One thread at a time may use it.
pub struct pipecoder_array_encoder {
    encoder: array::Encoder,
    /// The segment that was finished last.
    segment: Vec<u8>,
}

/// Decodes a segment's arrays, and keeps its buffers. One thread at a time may use it.
pub struct pipecoder_array_decoder {
    decoder: array::Decoder<Origin>,
    data: Range<usize>,
}

/// Codes one array as a segment, without its model and classes. A large array uses all cores.
///
/// Unless `size` is NULL it gets the segment's length, also when the buffer is too small.
/// pipecoder_model_cost tells that length beforehand, and a pipecoder_array_encoder needs no
/// buffer.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_array_encode(
    values: In<c_void>,
    value_type: c_int,
    classes: In<c_void>,
    class_type: c_int,
    count: usize,
    model: Option<&pipecoder_model>,
    buffer: Out<u8>,
    capacity: usize,
    mut size: Out<usize>,
) -> c_int {
    status(|| {
        let (model, classes) = (&model.ok_or(NULL)?.0, classes_of(&classes, class_type, count)?);
        let bytes =
            with_type!(values, value_type, array::encode(values.items(count)?, classes, model))?;
        deliver(&bytes, &buffer, capacity, &mut size)
    })
}

/// Decodes a segment of one array from the start of `data`, and stores its length in `segment_size`
/// unless that is NULL.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_array_decode(
    data: In<u8>,
    size: usize,
    mut values: Out<c_void>,
    value_type: c_int,
    classes: In<c_void>,
    class_type: c_int,
    count: usize,
    model: Option<&pipecoder_model>,
    mut segment_size: Out<usize>,
) -> c_int {
    status(|| {
        let read = [data.extent(size), class_extent(&classes, class_type, count)];
        let length = with_type!(values, value_type, {
            check_apart(values.extent(count), &read)?;
            let classes = classes_of(&classes, class_type, count)?;
            array::decode(
                data.items(size)?,
                values.integers(count)?,
                classes,
                &model.ok_or(NULL)?.0,
            )
        })?;
        segment_size.offer(length);
        Ok(())
    })
}

/// Makes an encoder of arrays, with one of the PIPECODER_LAYOUT_* numbers. A call on a large array
/// uses up to `threads` threads, or with 0 one for each core. The bytes are the same for any
/// number.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_array_encoder_new(
    layout: c_int,
    threads: u32,
    mut encoder: Out<*mut pipecoder_array_encoder>,
) -> c_int {
    let make = || {
        let mut encoder = array::Encoder::with_layout(match layout {
            PIPECODER_LAYOUT_BLOCKS => Layout::Blocks,
            PIPECODER_LAYOUT_SEQUENTIAL => Layout::Sequential,
            _ => return Err(invalid("no layout has this number")),
        });
        encoder.set_threads(threads as usize);
        Ok(pipecoder_array_encoder { encoder, segment: Vec::new() })
    };
    status(|| encoder.create(make))
}

/// Adds an array to the segment. If it fails, it adds nothing.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_array_encoder_encode(
    encoder: Option<&mut pipecoder_array_encoder>,
    values: In<c_void>,
    value_type: c_int,
    classes: In<c_void>,
    class_type: c_int,
    count: usize,
    model: Option<&pipecoder_model>,
) -> c_int {
    status(|| {
        let (model, classes) = (&model.ok_or(NULL)?.0, classes_of(&classes, class_type, count)?);
        let encoder = &mut encoder.ok_or(NULL)?.encoder;
        with_type!(values, value_type, encoder.encode(values.items(count)?, classes, model))
    })
}

/// Ends the segment, and stores where its bytes are and their number. They belong to the encoder,
/// and last until its next finish or until it is freed. The next array starts a new segment.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_array_encoder_finish(
    encoder: Option<&mut pipecoder_array_encoder>,
    mut data: Out<*const u8>,
    mut size: Out<usize>,
) -> c_int {
    status(|| {
        let pipecoder_array_encoder { encoder, segment } = encoder.ok_or(NULL)?;
        if data.is_null() || size.is_null() {
            return Err(NULL);
        }
        segment.clear();
        size.offer(encoder.finish(segment)?);
        data.offer(segment.as_ptr());
        Ok(())
    })
}

/// Forgets the arrays since the last finish.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_array_encoder_reset(
    encoder: Option<&mut pipecoder_array_encoder>,
) -> c_int {
    status(|| encoder.ok_or(NULL).map(|handle| handle.encoder.reset()))
}

/// Frees an encoder of arrays, or does nothing with NULL.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_array_encoder_free(encoder: Option<Box<pipecoder_array_encoder>>) {
    drop(encoder);
}

/// Makes a decoder of the array segments at the start of `data`, which must last until the decoder
/// is reset or freed. It finds the layout in the bytes. `threads` is as for the encoder.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_array_decoder_new(
    data: In<u8>,
    size: usize,
    threads: u32,
    mut decoder: Out<*mut pipecoder_array_decoder>,
) -> c_int {
    let make = || {
        let mut decoder = array::Decoder::new(Origin::buffer(&data, size)?);
        decoder.set_threads(threads as usize);
        Ok(pipecoder_array_decoder { decoder, data: data.extent(size) })
    };
    status(|| decoder.create(make))
}

/// Forgets any error, and starts afresh on `data`.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_array_decoder_reset(
    decoder: Option<&mut pipecoder_array_decoder>,
    data: In<u8>,
    size: usize,
) -> c_int {
    status(|| {
        let handle = decoder.ok_or(NULL)?;
        handle.decoder.reset(Origin::buffer(&data, size)?);
        handle.data = data.extent(size);
        Ok(())
    })
}

/// Decodes the segment's next `count` values, given the encoder's classes and model. An error in
/// the data stays until a reset. A segment has no checksum, so damage can also give other values.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_array_decoder_decode(
    decoder: Option<&mut pipecoder_array_decoder>,
    mut values: Out<c_void>,
    value_type: c_int,
    classes: In<c_void>,
    class_type: c_int,
    count: usize,
    model: Option<&pipecoder_model>,
) -> c_int {
    status(|| {
        let pipecoder_array_decoder { decoder, data } = decoder.ok_or(NULL)?;
        let read = [data.clone(), class_extent(&classes, class_type, count)];
        with_type!(values, value_type, {
            check_apart(values.extent(count), &read)?;
            let classes = classes_of(&classes, class_type, count)?;
            decoder.decode(values.integers(count)?, classes, &model.ok_or(NULL)?.0)
        })
    })
}

/// Checks that the segment has been decoded whole, and stores its length in `size` unless that is
/// NULL. The next call starts on the segment behind it.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_array_decoder_finish(
    decoder: Option<&mut pipecoder_array_decoder>,
    mut size: Out<usize>,
) -> c_int {
    status(|| decoder.ok_or(NULL)?.decoder.finish().map(|length| size.offer(length)))
}

/// Frees a decoder of arrays, or does nothing with NULL.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_array_decoder_free(decoder: Option<Box<pipecoder_array_decoder>>) {
    drop(decoder);
}
