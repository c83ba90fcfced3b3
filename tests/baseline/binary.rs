//! The binary engine.

use crate::plain::PlainEncoder;
use crate::{failure, random_bytes};
use fastrand::Rng;
use pipecoder::baseline::arithmetic::{Design, LetterEncoder, Scheme, Table};
use pipecoder::baseline::{Decoder, Encoder, max_encoded_len};
use pipecoder::io::{Input, Output, ReadInput, SliceOutput, WriteOutput};
use pipecoder::{BinDecoder, BinEncoder, Context, ErrorKind, Probability};
use std::io::Read;

#[derive(Clone, Copy, Debug)]
enum Call {
    Context(usize),
    With(Probability),
    Bypass,
    Terminate,
}

type Script = Vec<(Call, bool)>;

fn random_script(rng: &mut Rng, bins: usize) -> Script {
    let mut event = || {
        let rare = rng.u16(..) >> rng.u32(..16);
        let (call, ones) = match rng.usize(..8) {
            0 => (Call::Bypass, 32768),
            1 => (Call::Terminate, 2000),
            2 => (Call::With(Probability::new(rare)), rare.max(2000)),
            3 => (Call::With(Probability::new(!rare)), !rare.max(2000)),
            index => (Call::Context(index - 4), [900, 12000, 35000, 63000][index - 4]),
        };
        (call, rng.u16(..) < ones)
    };
    (0..bins).map(|_| event()).collect()
}

fn play<O: Output>(encoder: &mut Encoder<O>, script: &[(Call, bool)]) -> pipecoder::Result<usize> {
    let mut contexts = [Context::default(); 4];
    for &(call, bin) in script {
        match call {
            Call::Context(index) => encoder.encode(&mut contexts[index], bin),
            Call::With(probability) => encoder.encode_with(probability, bin),
            Call::Bypass => encoder.encode_bypass(bin),
            Call::Terminate => encoder.encode_terminate(bin),
        }
    }
    encoder.finish()
}

fn encode(script: &[(Call, bool)]) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new());
    assert_eq!(play(&mut encoder, script).unwrap(), encoder.output().len());
    encoder.into_output()
}

/// The script's calls with the bins that the decoder gives for them.
fn replay(decoder: &mut Decoder<impl Input>, script: &[(Call, bool)]) -> Script {
    let mut contexts = [Context::default(); 4];
    let mut decode = |call| match call {
        Call::Context(index) => decoder.decode(&mut contexts[index]),
        Call::With(probability) => decoder.decode_with(probability),
        Call::Bypass => decoder.decode_bypass(),
        Call::Terminate => decoder.decode_terminate(),
    };
    script.iter().map(|&(call, _)| (call, decode(call))).collect()
}

fn assert_decodes(decoder: &mut Decoder<impl Input>, script: &[(Call, bool)], length: usize) {
    let decoded = replay(decoder, script);
    assert!(decoded.iter().zip(script).all(|(got, sent)| got.1 == sent.1));
    assert_eq!(decoder.finish().unwrap(), length);
    assert!(decoder.error().is_none());
}

fn lps_and_mps(probability: Probability) -> (u16, bool) {
    let ones = probability.get();
    (ones.min(!ones), ones >= 32768)
}

/// Checks the bytes against the twin's and decodes them. Returns the twin's blocked carries.
fn check_with_twin(script: &[(Call, bool)]) -> usize {
    let (mut twin, mut contexts) = (PlainEncoder::default(), [Context::default(); 4]);
    for &(call, bin) in script {
        let probability = match call {
            Call::Context(index) => {
                let before = contexts[index].probability();
                contexts[index].update(bin);
                before
            }
            Call::With(probability) => probability,
            Call::Terminate => Probability::new(128),
            Call::Bypass => {
                twin.encode_bypass(bin);
                continue;
            }
        };
        let (lps, mps) = lps_and_mps(probability);
        twin.encode(lps, bin == mps);
    }
    let (blocked_carries, bytes) = (twin.blocked_carries, encode(script));
    assert_eq!(bytes, twin.finish());
    assert!(bytes.len() <= max_encoded_len(script.len()));
    for follower in [&[][..], &[0; 9], &[255; 9]] {
        assert_decodes(&mut Decoder::new(&[&bytes, follower].concat()[..]), script, bytes.len());
    }
    blocked_carries
}

#[test]
fn bytes_equal_the_plain_twins_and_decode_whatever_follows() {
    let mut rng = Rng::with_seed(1);
    for bins in (0..300).chain([5000, 200_000]) {
        check_with_twin(&random_script(&mut rng, bins));
    }
    let every_probability = (0..=u16::MAX).map(|ones| Call::With(Probability::new(ones)));
    check_with_twin(&every_probability.map(|call| (call, rng.bool())).collect::<Script>());
}

#[test]
fn the_engine_is_design_8_with_the_likeliest_letter_last() {
    let scheme = Scheme::new(Table::new(1024, 12).unwrap(), Design::FastLocalQ, 2).unwrap();
    let (mut letters, mut bins) = (LetterEncoder::new(&scheme, vec![]), Encoder::new(vec![]));
    let mut rng = Rng::with_seed(2);
    for lps in 1..32768 {
        let bin = rng.u8(..4) == 0;
        letters.encode(&scheme.steps(&[lps, 65536 - lps]).unwrap(), u8::from(!bin)).unwrap();
        bins.encode_with(Probability::new(lps as u16), bin);
    }
    assert_eq!(letters.finish().unwrap(), bins.finish().unwrap());
    assert_eq!(letters.into_output(), bins.into_output());
}

#[test]
fn the_stream_is_frozen() {
    let calls =
        [Call::Context(0), Call::Bypass, Call::With(Probability::new(999)), Call::Terminate];
    let script: Script = (0..24).map(|at| (calls[at % 4], at % 3 == 0)).collect();
    check_with_twin(&script);
    assert_eq!(encode(&script), [0, 247, 246, 216, 13, 208]);
    assert_eq!(encode(&[]), [0]);
}

#[test]
fn the_least_likely_bins_reach_the_bound() {
    for bins in [0, 1, 2, 204, 205, 1023, 1024, 1025, 1434, 50_000] {
        let script = vec![(Call::With(Probability::new(0)), true); bins];
        check_with_twin(&script);
        assert_eq!(encode(&script).len(), (16 * bins + 5 * bins / 1024 + 2).div_ceil(8));
    }
    assert_eq!(max_encoded_len(usize::MAX / 2), usize::MAX);
}

#[test]
fn bins_that_force_blocked_carries_stay_within_the_bound() {
    // Decoding long runs of ones finds the bins that steer the low end towards them.
    let mut rng = Rng::with_seed(3);
    let mut blocked_carries = 0;
    for _ in 0..400 {
        let mut target = random_bytes(&mut rng, 40);
        target[rng.usize(..4)..].fill(255);
        let calls = random_script(&mut rng, 200);
        blocked_carries += check_with_twin(&replay(&mut Decoder::new(&target[..]), &calls));
    }
    assert!(blocked_carries > 100, "{blocked_carries}");
    assert!(check_with_twin(&vec![(Call::Bypass, true); 5000]) > 250);
}

#[test]
fn size_is_close_to_the_ideal_and_a_bypass_bin_is_one_bit() {
    let mut rng = Rng::with_seed(4);
    for ones in [1300, 6000, 20000, 32768, 60000] {
        let (call, p) = (Call::With(Probability::new(ones)), f64::from(ones) / 65536.0);
        let script: Script = (0..100_000).map(|_| (call, rng.u16(..) < ones)).collect();
        let ideal: f64 = script.iter().map(|event| -if event.1 { p } else { 1.0 - p }.log2()).sum();
        let excess = (8.0 * encode(&script).len() as f64 - ideal) / script.len() as f64;
        assert!((0.0..0.001).contains(&excess), "{ones}: {excess}");
    }
    let script: Script = (0..798).map(|at| (Call::Bypass, at % 3 == 0)).collect();
    assert_eq!(encode(&script).len(), 100);
}

#[test]
fn segments_follow_each_other_on_a_stream() {
    let mut rng = Rng::with_seed(5);
    let scripts = [0, 9000, 1, 0, 77].map(|bins| random_script(&mut rng, bins));
    let mut encoder = Encoder::new(WriteOutput::new(Vec::new()));
    let lengths = scripts.each_ref().map(|script| play(&mut encoder, script).unwrap());
    let bytes = encoder.output_mut().get_mut().clone();
    assert_eq!(bytes, scripts.each_ref().map(|script| encode(script)).concat());
    let mut decoder = Decoder::new(&bytes[..]);
    for (script, length) in scripts.iter().zip(lengths) {
        assert_decodes(&mut decoder, script, length);
    }
    assert_eq!(failure(decoder.finish()), ErrorKind::Truncated);
}

/// Hands out `piece` bytes a call, and fails once they are used up, as a stalled peer would.
struct Trickle<'a> {
    bytes: &'a [u8],
    piece: usize,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        match self.bytes.read(&mut buffer[..self.piece])? {
            0 => Err(std::io::ErrorKind::TimedOut.into()),
            count => Ok(count),
        }
    }
}

#[test]
fn a_reader_is_never_asked_for_a_byte_behind_the_segment() {
    let mut rng = Rng::with_seed(9);
    for bins in 0..600 {
        let script = random_script(&mut rng, bins);
        let (bytes, piece) = (encode(&script), 1 + bins % 11);
        let stream = [&bytes[..], &bytes, b"rest"].concat();
        let mut decoder = Decoder::new(ReadInput::new(Trickle { bytes: &stream, piece }));
        (0..2).for_each(|_| assert_decodes(&mut decoder, &script, bytes.len()));
        let mut rest = [0; 4];
        let used = decoder.reset(ReadInput::new(Trickle { bytes: &bytes, piece }));
        used.into_inner().read_exact(&mut rest).unwrap();
        assert_eq!(&rest, b"rest");
        assert_decodes(&mut decoder, &script, bytes.len());
        assert_eq!(failure(decoder.finish()), ErrorKind::Io);
    }
}

#[test]
fn other_data_may_stand_between_segments() {
    let script = random_script(&mut Rng::with_seed(10), 99);
    let mut encoder = Encoder::new(Vec::new());
    let length = play(&mut encoder, &script).unwrap();
    encoder.output_mut().extend(b"raw");
    assert_eq!(play(&mut encoder, &script).unwrap(), length);
    let mut decoder = Decoder::new(&encoder.output()[..]);
    assert_decodes(&mut decoder, &script, length);
    *decoder.input_mut() = decoder.input().strip_prefix(b"raw").unwrap();
    assert_decodes(&mut decoder, &script, length);
    assert!(decoder.into_input().is_empty());
}

#[test]
fn every_cut_is_reported_as_truncated_until_a_reset() {
    let mut rng = Rng::with_seed(6);
    for bins in 0..250 {
        let script = random_script(&mut rng, bins);
        let bytes = encode(&script);
        for cut in 0..bytes.len() {
            let mut decoder = Decoder::new(&bytes[..cut]);
            replay(&mut decoder, &script);
            assert_eq!(failure(decoder.finish()), ErrorKind::Truncated);
            assert_eq!(decoder.error().unwrap().kind(), ErrorKind::Truncated);
            decoder.reset(&bytes);
            assert_decodes(&mut decoder, &script, bytes.len());
        }
    }
}

#[test]
fn garbage_is_refused_unless_an_encoder_would_write_it() {
    let mut rng = Rng::with_seed(7);
    let mut refused = 0;
    for bins in 0..3000 {
        let garbage = random_bytes(&mut rng, 700);
        let mut decoder = Decoder::new(&garbage[..]);
        let script = replay(&mut decoder, &random_script(&mut rng, bins % 300));
        match decoder.finish() {
            Ok(length) => assert_eq!(encode(&script), garbage[..length]),
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::Corrupt);
                refused += 1;
            }
        }
    }
    assert!((2000..3000).contains(&refused), "{refused}");
}

#[test]
fn a_loop_that_polls_for_errors_ends() {
    for (byte, ones) in [(0, 0), (255, 0), (0x5a, 0), (0x5a, 30000)] {
        let input = [byte; 20];
        let mut decoder = Decoder::new(&input[..]);
        // No bin costs under 1/1024 bit.
        assert!((0..=160 * 1024).any(|_| {
            decoder.decode_with(Probability::new(ones));
            decoder.error().is_some()
        }));
    }
}

#[test]
fn a_full_output_is_an_error_until_a_reset() {
    let script = random_script(&mut Rng::with_seed(8), 9000);
    let bytes = encode(&script);
    for room in [0, 511, 512, bytes.len() - 1] {
        let (mut small, mut exact) = (vec![0; room], vec![0; bytes.len()]);
        let mut encoder = Encoder::new(SliceOutput::new(&mut small));
        assert_eq!(failure(play(&mut encoder, &script)), ErrorKind::OutputFull);
        assert_eq!(failure(encoder.finish()), ErrorKind::OutputFull);
        encoder.encode_terminate(true);
        assert!(bytes.starts_with(encoder.reset(SliceOutput::new(&mut exact)).written()));
        play(&mut encoder, &script).unwrap();
        assert_eq!(encoder.output().written(), bytes);
    }
}
