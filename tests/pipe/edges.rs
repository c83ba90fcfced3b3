use crate::script::{self, Call};
use crate::{each_mux, encoded, seeded, settings};
use pipecoder::io::SliceOutput;
use pipecoder::pipe::{Decoder, Encoder, Mux, MuxKind, Preset};
use pipecoder::v2v::Code;
use pipecoder::{BinDecoder, BinEncoder, Context, ErrorKind, Probability};
use proptest::prelude::*;

fn round_trip(preset: &Preset, calls: &[Call]) -> usize {
    let bytes = encoded(preset, calls);
    let mut decoder = Decoder::new(&bytes[..], preset);
    assert!(script::decode(calls, &mut decoder) == calls, "{preset:?}");
    assert_eq!(decoder.finish().unwrap(), bytes.len());
    bytes.len()
}

#[test]
fn no_bins_take_no_bytes_but_for_partition_lengths() {
    for preset in each_mux() {
        let lengths =
            usize::from(preset.mux().kind() == MuxKind::Partitioned) * preset.codes().len();
        assert_eq!(round_trip(&preset, &[]), lengths);
    }
}

#[test]
fn one_bin_in_every_state_leaves_the_other_coders_unused() {
    for preset in each_mux() {
        for (index, bin) in (0..126).flat_map(|index| [(index, false), (index, true)]) {
            let length = round_trip(&preset, &[Call::Context(index, bin)]);
            assert!(preset.mux() != Mux::chunked() || length == 1);
        }
    }
}

#[test]
fn only_lps_at_state_62() {
    let surprise = Call::Explicit(Context::new(62, false).unwrap().probability(), true);
    for preset in each_mux() {
        assert!(round_trip(&preset, &[surprise; 40_000]) > 20_000);
    }
}

#[test]
fn a_word_stays_open_over_many_blocks() {
    let rare = Call::Terminate(false);
    let calls = [&[rare][..], &[Call::BypassBits(0xDEAD_BEEF, 32); 3000], &[rare; 70]].concat();
    each_mux().iter().for_each(|preset| assert!(round_trip(preset, &calls) >= 12_000));
}

#[test]
fn truncation_at_every_length_is_an_error() {
    let calls = script::random(5, 300, true);
    for preset in each_mux() {
        let bytes = encoded(&preset, &calls);
        for length in (0..bytes.len()).step_by(1 + bytes.len() / 1000) {
            let mut decoder = Decoder::new(&bytes[..length], &preset);
            script::decode(&calls, &mut decoder);
            assert_eq!(decoder.error().map(|error| error.kind()), Some(ErrorKind::Truncated));
            decoder.decode_batch(&[Probability::new(99); 200], &mut [false; 200]);
            assert_eq!(decoder.finish().unwrap_err().kind(), ErrorKind::Truncated);
            decoder.reset(&bytes);
            assert!(script::decode(&calls, &mut decoder) == calls && decoder.finish().is_ok());
        }
    }
}

#[test]
fn false_partition_lengths_are_refused() {
    let preset = Preset::fast();
    let kind_of = |bytes: &[u8]| {
        let padded = [bytes, &[0; 40]].concat();
        let mut decoder = Decoder::new(&padded[..], &preset);
        decoder.decode_bypass();
        decoder.finish().unwrap_err().kind()
    };
    assert_eq!(kind_of(&[0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x7F]), ErrorKind::Truncated);
    assert_eq!([&[0xFF; 9][..], &[0x81, 0], &[0]].map(kind_of), [ErrorKind::Corrupt; 3]);
}

#[test]
fn a_slice_of_the_exact_size_is_enough_and_a_reset_forgets_failure() {
    let calls = script::random(6, 9000, true);
    for preset in each_mux() {
        let bytes = encoded(&preset, &calls);
        let (mut short, mut exact) = (vec![0; bytes.len() - 1], vec![0; bytes.len()]);
        let mut encoder = Encoder::new(SliceOutput::new(&mut short), &preset);
        script::encode(&calls, &mut encoder);
        assert_eq!(encoder.finish().unwrap_err().kind(), ErrorKind::OutputFull);
        script::encode(&calls, &mut encoder);
        encoder.reset(SliceOutput::new(&mut exact));
        script::encode(&calls, &mut encoder);
        assert_eq!(encoder.finish().unwrap(), bytes.len());
        assert!(exact == bytes);
    }
}

#[test]
fn bad_settings_are_refused() {
    let bad = [
        Mux::chunked().with_chunk_bits(0),
        Mux::chunked().with_chunk_bits(12),
        Mux::chunked().with_chunk_bits(u32::MAX - 7),
        Mux::chunked().with_growth(3),
        Mux::chunked().with_threshold(u32::MAX),
        Mux::chunked().with_chunk_bits(8).with_threshold(64).with_ring(7),
        Mux::chunked().with_ring(u32::MAX),
        Mux::interleaved().with_ring(0),
        Mux::interleaved().with_chunk_bits(8),
        Mux::partitioned().with_ring(9),
    ];
    for mux in bad {
        assert_eq!(Preset::default().with_mux(mux).unwrap_err().kind(), ErrorKind::InvalidSettings);
    }
    let builder = |count| Preset::builder("", vec![Code::three_bin(); count], [0; 63]);
    assert_eq!(builder(31).build().unwrap().codes().len(), 32);
    assert_eq!(builder(32).build().unwrap_err().kind(), ErrorKind::LimitExceeded);
    assert!(builder(0).build().is_err());
    for intervals in
        [vec![], vec![(1, 0)], vec![(0, 0), (0, 0)], vec![(0, 1)], vec![(0, 0), (32768, 0)]]
    {
        assert!(builder(1).intervals(intervals).build().is_err());
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    /// Each coder's dearest word over and over, then all coders in turn, which fills rings.
    #[test]
    fn adversarial_bins_stay_within_the_bound(seed: u64, bins in 0..400usize) {
        let preset = settings::preset(seed);
        let count = preset.codes().len();
        let mut scripts = vec![(0..bins).map(|place| ((place % count) as u8, place % 3 == 0)).unzip()];
        for (coder, code) in preset.codes().iter().enumerate() {
            let dearest = code.words().iter().max_by_key(|word| 10_000 * word.code().len() / word.source().len());
            let symbols = dearest.unwrap().source().iter().copied().cycle().take(bins);
            scripts.push((vec![coder as u8; bins], Vec::from_iter(symbols)));
        }
        let mut encoder = Encoder::new(Vec::new(), &preset);
        for (coders, symbols) in scripts {
            encoder.encode_intervals(&coders, &symbols);
            prop_assert!(encoder.finish()? <= preset.max_encoded_len(bins));
        }
    }
}
