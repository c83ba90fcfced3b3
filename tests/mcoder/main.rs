//! The M coder against its bit-serial twin, and on bad input.

#[path = "../common/script.rs"]
mod script;
#[cfg(feature = "std")]
mod streams;
mod twin;
mod x264;

use pipecoder::io::SliceOutput;
use pipecoder::mcoder::{Decoder, Encoder, max_encoded_len};
use pipecoder::{BinDecoder, BinEncoder, Context, ErrorKind, Probability};
use script::Call;

fn encoded(calls: &[Call]) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new());
    script::encode(calls, &mut encoder);
    assert_eq!(encoder.finish().unwrap(), encoder.output().len());
    encoder.into_output()
}

/// Checks the bytes against the twin's and decodes them. Returns the twin.
fn check(calls: &[Call]) -> twin::Encoder {
    let bytes = encoded(calls);
    let mut twin = twin::Encoder::new();
    script::encode(calls, &mut twin);
    twin.finish().unwrap();
    assert_eq!(bytes, twin.bytes());
    for after in [&[][..], &[0xFF; 3], &[0xFF; 20]] {
        let input = [&bytes, after].concat();
        let mut decoder = Decoder::new(&input[..]);
        assert_eq!(script::decode(calls, &mut decoder), calls);
        assert_eq!(decoder.finish().unwrap(), bytes.len());
        assert_eq!(decoder.into_input(), after);
    }
    twin
}

#[test]
fn random_calls_match_the_twin() {
    for seed in 0..2000 {
        check(&script::random(seed, seed as usize % 400, seed % 3 == 0));
    }
}

#[test]
fn the_twin_decodes_the_encoders_bytes() {
    for seed in 0..200 {
        let calls = script::random(seed, 300, false);
        let bytes = encoded(&calls);
        let mut twin = twin::Decoder::new(&bytes);
        assert_eq!(script::decode(&calls, &mut twin), calls);
        assert!(twin.decode_terminate());
        assert_eq!(twin.finish().unwrap(), bytes.len());
    }
}

#[test]
fn finish_flushes_once() {
    let (end, nothing) = (Call::Terminate(true), Call::BypassBits(0, 0));
    for calls in [&[][..], &[end], &[end, nothing], &[nothing]] {
        assert_eq!(check(calls).bytes(), [0xFE, 0x80]);
    }
    // Whole words of zeros bring the encoder's register back to its first value.
    for zeros in 0..200 {
        check(&[vec![end], vec![Call::Bypass(false); zeros]].concat());
    }
}

/// Calls whose code word starts with `target` and then `after`. Up to the end of `target`, none
/// puts an edge of the interval on it.
fn calls_that_close_in_on(target: &[u8], after: &[u8]) -> Vec<Call> {
    let bytes = [target, after].concat();
    let mut decoder = twin::Decoder::new(&bytes);
    let mut calls = Vec::new();
    for call in script::random(target.len() as u64, 8 * bytes.len() + 64, false) {
        if decoder.bits_read < 8 * bytes.len() && !matches!(call, Call::Terminate(_)) {
            let call = match call {
                Call::Context(byte, bin) => {
                    Call::Explicit(Context::from_byte(byte as u8).unwrap().probability(), bin)
                }
                stateless => stateless,
            };
            let mut trial = decoder.clone();
            let answer = script::decode(&[call], &mut trial);
            if !trial.is_on_edge() {
                calls.extend(answer);
                decoder = trial;
            }
        }
    }
    calls
}

#[test]
fn carries_run_through_long_chains() {
    // A code word just above or below a half keeps the encoder undecided.
    for (first, fill) in [(0x80, 0x00), (0x7F, 0xFF)] {
        for length in (1..40).chain([5000]) {
            let target = [vec![first], vec![fill; length]].concat();
            let twin = check(&calls_that_close_in_on(&target, &[0x55; 8]));
            assert!(twin.longest_outstanding + 48 >= 8 * length, "{first:X}, {length}");
        }
    }
}

#[test]
fn segments_follow_each_other() {
    let scripts: Vec<_> =
        (0..60).map(|seed| script::random(seed, seed as usize % 20, true)).collect();
    let mut encoder = Encoder::new(vec![7]);
    for calls in &scripts {
        script::encode(calls, &mut encoder);
        assert_eq!(encoder.finish().unwrap(), encoded(calls).len());
    }
    let mut decoder = Decoder::new(&encoder.output()[1..]);
    for calls in &scripts {
        assert_eq!(&script::decode(calls, &mut decoder), calls);
        assert_eq!(decoder.finish().unwrap(), encoded(calls).len());
    }
    assert!(decoder.error().is_none() && decoder.input().is_empty());
}

#[test]
fn raw_bytes_fit_after_a_terminate_bin() {
    let mut encoder = Encoder::new(Vec::new());
    encoder.encode_terminate(true);
    encoder.output_mut().extend(b"pcm");
    encoder.encode_bypass_bits(5, 3);
    assert_eq!(encoder.finish().unwrap(), 4);

    let mut decoder = Decoder::new(&encoder.output()[..]);
    assert!(decoder.decode_terminate());
    assert_eq!(decoder.input_mut().split_off(..3).unwrap(), b"pcm");
    assert_eq!(decoder.decode_bypass_bits(3), 5);
    assert_eq!(decoder.finish().unwrap(), 4);
}

#[test]
fn truncation_at_every_length_is_reported() {
    for seed in 0..40 {
        let calls = script::random(seed, 5 * seed as usize, seed % 2 == 0);
        let bytes = encoded(&calls);
        for length in 0..bytes.len() {
            let mut decoder = Decoder::new(&bytes[..length]);
            script::decode(&calls, &mut decoder);
            assert_eq!(decoder.finish().unwrap_err().kind(), ErrorKind::Truncated);
            assert_eq!(decoder.error().unwrap().kind(), ErrorKind::Truncated);
            decoder.reset(&bytes);
            assert_eq!(script::decode(&calls, &mut decoder), calls);
            assert_eq!(decoder.finish().unwrap(), bytes.len());
        }
    }
}

#[test]
fn impossible_segments_are_corrupt() {
    for bytes in [[0xFF, 0x80], [0xFF, 0x00], [0xFE, 0x00], [0x12, 0x80]] {
        assert_eq!(Decoder::new(&bytes[..]).finish().unwrap_err().kind(), ErrorKind::Corrupt);
    }
}

#[test]
fn garbage_that_decodes_is_what_the_encoder_writes() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for seed in 0..20_000 {
        let byte = |_| if rng.bool() { rng.u8(..) } else { rng.u8(0xFD..) };
        let bytes: Vec<u8> = (0..seed % 50).map(byte).collect();
        let mut decoder = Decoder::new(&bytes[..]);
        let calls = script::decode(&script::random(seed, seed as usize % 23, false), &mut decoder);
        if let Ok(length) = decoder.finish() {
            // The decoder does not look at the bits that follow a code word's stop bit in its byte.
            let flushes =
                (1..calls.len()).filter(|&count| calls[count - 1] == Call::Terminate(true));
            let (expected, mut seen) = (encoded(&calls), bytes[..length].to_vec());
            for count in flushes.chain([calls.len()]) {
                let last = encoded(&calls[..count]).len() - 1;
                seen[last] &= u8::MAX << expected[last].trailing_zeros();
            }
            assert_eq!(seen, expected);
            accepted += 1;
        }
    }
    assert!(accepted > 20);
}

#[test]
fn the_worst_inputs_reach_the_size_bounds() {
    let least_likely = Call::Explicit(Probability::new(0), true);
    assert_eq!(Context::from_probability(Probability::new(0)).state(), 62);
    for bins in 0..100 {
        assert_eq!(check(&vec![Call::Terminate(true); bins]).bytes().len(), max_encoded_len(bins));
        let length = check(&vec![least_likely; bins]).bytes().len();
        assert!((5 * bins / 8..=2 + 3 * bins / 4).contains(&length));
    }
    let kinds = [least_likely, Call::Terminate(true), Call::Terminate(false)];
    for mix in 0..3usize.pow(7) {
        let calls: Vec<_> = (0..7).map(|at| kinds[mix / 3usize.pow(at) % 3]).collect();
        assert!((0..=7).all(|bins| encoded(&calls[..bins]).len() <= max_encoded_len(bins)));
    }
    assert_eq!(max_encoded_len(usize::MAX), usize::MAX);
}

#[test]
fn a_slice_needs_no_spare_room() {
    let calls = script::random(3, 100, true);
    let bytes = encoded(&calls);
    for room in 0..=bytes.len() {
        let mut buffer = vec![0; room];
        let mut encoder = Encoder::new(SliceOutput::new(&mut buffer));
        script::encode(&calls, &mut encoder);
        match encoder.finish() {
            Ok(_) => assert_eq!(encoder.output().written(), bytes),
            Err(error) => assert!(error.kind() == ErrorKind::OutputFull && room < bytes.len()),
        }
    }
}

#[test]
fn reset_drops_an_unfinished_segment() {
    let calls = script::random(4, 100, false);
    let mut encoder = Encoder::new(Vec::new());
    script::encode(&calls, &mut encoder);
    assert!(encoded(&calls).starts_with(&encoder.reset(Vec::new())));
    script::encode(&calls, &mut encoder);
    encoder.finish().unwrap();
    assert_eq!(encoder.into_output(), encoded(&calls));
}
