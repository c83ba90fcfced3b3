//! The C interface: any calls with any arguments, on buffers of any size.
#![no_main]

use pipecoder as _;
use std::ffi::{c_char, c_int, c_void};
use std::ptr::null_mut;

type Handle = *mut c_void;

const INTERNAL: i64 = -7;

unsafe extern "C" {
    fn pipecoder_preset_named(name: *const c_char, preset: *mut Handle) -> c_int;
    fn pipecoder_preset_set_mux(
        preset: Handle,
        kind: c_int,
        bits: u32,
        growth: u32,
        threshold: u32,
        ring: u32,
    ) -> c_int;
    fn pipecoder_preset_free(preset: Handle);
    fn pipecoder_encoder_new(
        preset: Handle,
        buffer: *mut u8,
        size: usize,
        threads: u32,
        new: *mut Handle,
    ) -> c_int;
    fn pipecoder_recorder_new(new: *mut Handle) -> c_int;
    fn pipecoder_recorder_replay(recorder: Handle, encoder: Handle, size: *mut usize) -> c_int;
    fn pipecoder_recorder_save(
        recorder: Handle,
        buffer: *mut u8,
        room: usize,
        size: *mut usize,
    ) -> c_int;
    fn pipecoder_encoder_reset(encoder: Handle, buffer: *mut u8, size: usize) -> c_int;
    fn pipecoder_encode(encoder: Handle, context: *mut u8, bin: c_int) -> c_int;
    fn pipecoder_encode_bypass_bits(encoder: Handle, bits: u32, count: u32) -> c_int;
    fn pipecoder_encode_terminate(encoder: Handle, bin: c_int) -> c_int;
    fn pipecoder_encode_batch(
        encoder: Handle,
        odds: *const u16,
        bins: *const u8,
        count: usize,
    ) -> c_int;
    fn pipecoder_encoder_finish(encoder: Handle, size: *mut usize) -> c_int;
    fn pipecoder_encoder_free(encoder: Handle);
    fn pipecoder_decoder_new(
        preset: Handle,
        data: *const u8,
        size: usize,
        threads: u32,
        new: *mut Handle,
    ) -> c_int;
    fn pipecoder_decoder_reset(decoder: Handle, data: *const u8, size: usize) -> c_int;
    fn pipecoder_decode(decoder: Handle, context: *mut u8) -> c_int;
    fn pipecoder_decode_bypass_bits(decoder: Handle, count: u32) -> i64;
    fn pipecoder_decode_terminate(decoder: Handle) -> c_int;
    fn pipecoder_decode_batch(
        decoder: Handle,
        odds: *const u16,
        bins: *mut u8,
        count: usize,
    ) -> c_int;
    fn pipecoder_decode_indexed(
        decoder: Handle,
        contexts: *mut u8,
        known: usize,
        indices: *const u16,
        bins: *mut u8,
        count: usize,
    ) -> c_int;
    fn pipecoder_decoder_finish(decoder: Handle, size: *mut usize) -> c_int;
    fn pipecoder_decoder_free(decoder: Handle);
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&[name, kind, bits, growth, threshold, ring, room], steps)) =
        data.split_first_chunk()
    else {
        return;
    };
    let name = [c"default", c"compact", c"fast", c"wide", c"none"][usize::from(name) % 5];
    let (room, odds) =
        (usize::from(room), Vec::from_iter(data.iter().map(|&byte| u16::from(byte).pow(2))));
    let (mut buffer, mut bins, mut saved) = ([0xEE; 256], [0; 256], [0; 256]);
    let (output, [mut preset, mut encoder, mut recorder, mut decoder]) =
        (buffer.as_mut_ptr(), [null_mut(); 4]);
    // SAFETY: every pointer is null, a live handle, or to at least its count of items.
    unsafe {
        pipecoder_preset_named(name.as_ptr(), &mut preset);
        pipecoder_preset_set_mux(
            preset,
            (kind % 4).into(),
            bits.into(),
            growth.into(),
            threshold.into(),
            ring.into(),
        );
        pipecoder_encoder_new(preset, output, room, 1, &mut encoder);
        pipecoder_recorder_new(&mut recorder);
        pipecoder_decoder_new(preset, data.as_ptr(), data.len(), 1, &mut decoder);
        pipecoder_preset_free(preset);
        for &[step, mut argument] in steps.as_chunks().0.iter().take(300) {
            let (count, size) = (usize::from(argument).min(data.len()), &mut 0);
            let (writer, reader) = [
                (encoder, decoder),
                (encoder, decoder),
                (recorder, decoder),
                (null_mut(), null_mut()),
            ][usize::from(step >> 6)];
            let code = match step % 16 {
                0 => pipecoder_encode(writer, &mut argument, (step & 16).into()),
                1 => pipecoder_encode_bypass_bits(writer, u32::MAX / 7, argument.into()),
                2 => pipecoder_encode_terminate(writer, argument.into()),
                3 => pipecoder_encode_batch(writer, odds.as_ptr(), bins.as_ptr(), count),
                4 => pipecoder_encode_batch(writer, odds.as_ptr(), data.as_ptr(), count),
                5 => pipecoder_encoder_finish(writer, size),
                6 => pipecoder_encoder_reset(writer, output, count.min(room)),
                7 => pipecoder_recorder_replay(recorder, encoder, size),
                8 => pipecoder_recorder_save(writer, saved.as_mut_ptr(), count, size),
                9 => pipecoder_decode(reader, &mut argument),
                10 => pipecoder_decode_bypass_bits(reader, argument.into()).min(0) as c_int,
                11 => pipecoder_decode_terminate(reader),
                12 => pipecoder_decode_batch(reader, odds.as_ptr(), bins.as_mut_ptr(), count),
                13 => pipecoder_decode_indexed(
                    reader,
                    saved.as_mut_ptr(),
                    count,
                    odds.as_ptr(),
                    bins.as_mut_ptr(),
                    count,
                ),
                14 => pipecoder_decoder_finish(reader, size),
                _ => pipecoder_decoder_reset(reader, data[count..].as_ptr(), data.len() - count),
            };
            assert!((INTERNAL + 1..=1).contains(&code.into()));
        }
        pipecoder_encoder_free(encoder);
        pipecoder_encoder_free(recorder);
        pipecoder_decoder_free(decoder);
    }
    assert!(buffer[room..].iter().all(|&byte| byte == 0xEE));
});
