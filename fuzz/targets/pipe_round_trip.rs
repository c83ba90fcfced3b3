//! Any calls over presets, multiplexers, rings, batches and threads, against the plain encoder.
#![no_main]

use pipecoder::pipe::{Decoder, Encoder, Kernel};
use pipecoder::{BinDecoder, BinEncoder, Probability};
use pipecoder_fuzz::{calls, script, settings, twin};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&[a, b, threads, count], rest)) = data.split_first_chunk() else { return };
    let (preset, calls) =
        (settings::preset(u16::from_le_bytes([a, b]).into()), calls::from_bytes(rest));
    let pairs = rest
        .iter()
        .cycle()
        .take(usize::from(count) * 20)
        .map(|&byte| (Probability::new(u16::from(byte) * 257), byte % 3 == 0));
    let (odds, bins): (Vec<_>, Vec<_>) = pairs.unzip();
    let kernel = Kernel::available().nth(usize::from(threads >> 6)).unwrap_or_else(Kernel::best);
    let threads = usize::from(threads % 32).saturating_sub(28) + 1;

    let (mut plain, mut fast) =
        (twin::Twin::new(&preset), Encoder::with_threads(Vec::new(), &preset, threads).unwrap());
    fast.set_kernel(kernel);
    let segments = [&calls[..], &calls[..calls.len().min(9)]];
    for calls in segments {
        let write = |encoder: &mut dyn BinEncoder| {
            encoder.encode_batch(&odds, &bins);
            encoder.finish().unwrap()
        };
        script::encode(calls, &mut plain);
        script::encode(calls, &mut fast);
        if count % 2 == 1 {
            fast.send_ready().unwrap();
        }
        if count % 3 == 1 {
            fast.shrink_to_fit();
        }
        let length = write(&mut fast);
        assert!(
            length == write(&mut plain)
                && length <= preset.max_encoded_len(32 * calls.len() + bins.len())
        );
    }
    assert!(*fast.output() == plain.output);

    let (mut decoder, mut decoded) = (
        Decoder::with_threads(&plain.output[..], &preset, threads).unwrap(),
        vec![false; bins.len()],
    );
    decoder.set_kernel(kernel);
    for calls in segments {
        assert!(script::decode(calls, &mut decoder) == calls);
        decoder.decode_batch(&odds, &mut decoded);
        assert!(decoded == bins && decoder.finish().is_ok());
    }
    assert!(decoder.input().is_empty());
});
