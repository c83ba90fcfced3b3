//! Rings on bins whose coders fall idle, and the delay that they promise.

use crate::round_trips::{ask_stranger, check_scripts};
use crate::script::{self, Call};
use crate::{each_mux, encoded, seeded, settings};
use pipecoder::io::{Output, WriteOutput};
use pipecoder::pipe::{Decoder, Encoder, Kernel, Mux, MuxKind, MuxOptions, Preset};
use pipecoder::{BinDecoder, BinEncoder, Context, ErrorKind, Probability};
use proptest::prelude::*;

/// Stretches that each use a few coders much, one seldom, and the others not at all.
fn bursts(seed: u64, length: usize) -> Vec<(Probability, bool)> {
    let (mut rng, mut bins) = (fastrand::Rng::with_seed(seed), Vec::new());
    while bins.len() < length {
        let [first, second, rare] = [(); 3].map(|()| Probability::new(rng.u16(..) >> rng.u32(..5)));
        let (rarity, stretch) = (1 << rng.u32(2..12), 1 << rng.u32(3..14));
        bins.extend((0..rng.usize(..stretch)).map(|_| {
            let odds = [[first, second][rng.usize(..2)], rare][usize::from(rng.u32(..rarity) == 0)];
            (odds, rng.u16(..) < odds.get())
        }));
    }
    bins.truncate(length);
    bins
}

fn calls_of(bins: &[(Probability, bool)]) -> Vec<Call> {
    bins.iter().map(|&(odds, bin)| Call::Explicit(odds, bin)).collect()
}

fn preset_with_ring(seed: u64) -> Preset {
    let has_ring = |mux: Mux| mux.ring().or(mux.bin_ring()).is_some();
    (seed << 8..).map(settings::preset).find(|preset| has_ring(preset.mux())).unwrap()
}

/// An encoder with `threads`, or with one in a build that has no others.
#[cfg_attr(not(feature = "threads"), allow(unused_variables))]
fn encoder_with<O: Output>(output: O, preset: &Preset, threads: usize) -> Encoder<O> {
    #[cfg(feature = "threads")]
    return Encoder::with_threads(output, preset, threads).unwrap();
    #[cfg(not(feature = "threads"))]
    Encoder::new(output, preset)
}

/// The calls that a decoder answers from `bytes` before it runs out.
fn decodable(preset: &Preset, bins: &[(Probability, bool)], bytes: &[u8]) -> usize {
    let mut decoder = Decoder::new(bytes, preset);
    let is_decoded = |&&(odds, bin): &&(_, bool)| {
        let decoded = decoder.decode_with(odds);
        assert!(decoded == bin || decoder.error().is_some());
        decoder.error().is_none()
    };
    bins.iter().take_while(is_decoded).count()
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn idle_coders_match_the_twin_and_the_stranger(seed: u32, length in 0..40_000usize) {
        let (preset, bins) = (preset_with_ring(seed.into()), bursts(seed.into(), length));
        let calls = calls_of(&bins);
        check_scripts(&preset, &[calls.clone(), calls[..length / 9].to_vec()], 0);
        let bytes = encoded(&preset, &calls);
        prop_assert!(bytes.len() <= preset.max_encoded_len(length));
        prop_assert!(ask_stranger(&preset.to_json(), &calls, &bytes) == Some((calls, bytes.len())));

        let (odds, bins): (Vec<_>, Vec<_>) = bins.into_iter().unzip();
        for kernel in Kernel::available() {
            let (mut decoder, mut decoded) = (Decoder::new(&bytes[..], &preset), vec![false; length]);
            decoder.set_kernel(kernel);
            decoder.decode_batch(&odds, &mut decoded);
            prop_assert!(decoded == bins && decoder.finish()? == bytes.len(), "{preset:?}");
        }
    }

    #[test]
    fn sending_early_changes_no_bytes(seed: u64, threads in 1..4usize) {
        let (preset, mut rng) = (settings::preset(seed), fastrand::Rng::with_seed(seed));
        let (bins, gap) = (bursts(seed, 20_000), 1 << rng.u32(1..14));
        let mut encoder = encoder_with(Vec::new(), &preset, threads);
        for &(odds, bin) in &bins {
            encoder.encode_with(odds, bin);
            match rng.u32(..2 * gap) {
                0 => encoder.send_ready()?,
                1 => encoder.shrink_to_fit(),
                _ => {}
            }
        }
        prop_assert_eq!(encoder.finish()?, encoder.output().len());
        prop_assert!(*encoder.output() == encoded(&preset, &calls_of(&bins)), "{preset:?}");
    }

    #[test]
    fn the_decoder_lags_less_than_three_periods(seed: u64, period in 1..700u32, threads in 1..3usize) {
        let preset = settings::preset(seed).with_mux(Mux::chunked().with_bin_ring(period))?;
        let (bins, period) = (bursts(seed, 12_000), period as usize);
        let mut encoder = encoder_with(Vec::new(), &preset, threads);
        for (index, &(odds, bin)) in bins.iter().enumerate() {
            encoder.encode_with(odds, bin);
            let count = index + 1;
            // The lag is greatest just before a checkpoint.
            if (count + 1).is_multiple_of(period * 500usize.div_ceil(period)) {
                encoder.send_ready()?;
                prop_assert!(decodable(&preset, &bins[..count], encoder.output()) + 3 * period > count);
            }
        }
    }
}

#[test]
fn the_bound_of_three_periods_is_reached() {
    // A coder writes 7 bits of its first chunk at once. In the second period it opens a word, which
    // takes another chunk. So the first stays unfinished until the third period has passed.
    let (preset, rare) = (Preset::stream(), Probability::new(25_000));
    let period = preset.mux().bin_ring().unwrap() as usize;
    let mut bins = vec![(Probability::HALF, true); 3 * period];
    bins[..8].copy_from_slice(&[0, 1, 0, 1, 0, 0, 0, 0].map(|bin| (rare, bin == 1)));
    bins[period] = (rare, false);
    let mut encoder = Encoder::new(Vec::new(), &preset);
    let mut lag_after = |bins: &[_], start| {
        bins[start..].iter().for_each(|&(odds, bin)| encoder.encode_with(odds, bin));
        encoder.send_ready().unwrap();
        bins.len() - decodable(&preset, bins, encoder.output())
    };
    assert_eq!(lag_after(&bins[..3 * period - 1], 0), 3 * period - 1);
    assert!(lag_after(&bins, 3 * period - 1) < 40);
}

#[test]
fn a_ring_of_slots_holds_back_only_its_slots() {
    for preset in each_mux() {
        let Some(slots) = preset.mux().ring() else { continue };
        let is_of_words = preset.mux().kind() == MuxKind::Interleaved;
        let slot_bits = if is_of_words { 8 } else { preset.mux().chunk_bits() };
        for threads in [1, 2] {
            let output = WriteOutput::new(Vec::new());
            let mut encoder = encoder_with(output, &preset, threads);
            encoder.encode_terminate(false);
            for count in 1..3000 {
                encoder.encode_bypass_bits(count, 8);
                encoder.send_ready().unwrap();
                let sent = encoder.output_mut().get_mut().len() as u32;
                assert!(sent + slots * slot_bits / 8 + 1 >= count, "{preset:?}");
            }
        }
    }
}

#[test]
fn bypass_reads_of_any_width_cross_checkpoints() {
    // The bypass coder is idle in many periods, so its bins are withheld and dropped.
    for period in [7, 33, 100] {
        let preset = Preset::default().with_mux(Mux::chunked().with_bin_ring(period)).unwrap();
        let calls = Vec::from_iter((0..3000u32).flat_map(|step| {
            let width = step * step % 33;
            let bits =
                Call::BypassBits(step.wrapping_mul(0x9E37_79B1).unbounded_shr(32 - width), width);
            std::iter::repeat_n(Call::Context(90, false), step as usize % 7 * 40).chain([bits])
        }));
        let bytes = encoded(&preset, &calls);
        assert!(script::decode(&calls, &mut Decoder::new(&bytes[..], &preset)) == calls);
    }
}

#[test]
fn stream_is_default_until_a_coder_falls_idle() {
    let busy = script::random(1, 30_000, false);
    assert!(encoded(&Preset::stream(), &busy) == encoded(&Preset::default(), &busy));
    let idle =
        [&[Call::Terminate(false)][..], &[Call::Bypass(true); 9000], &[Call::Terminate(false)]];
    let sizes =
        [Preset::stream(), Preset::default()].map(|preset| encoded(&preset, &idle.concat()).len());
    assert_eq!(sizes[0], sizes[1] + 1);
}

/// The example of `docs/format.md`.
#[test]
fn the_worked_example_restarts_a_coder() {
    let preset = Preset::named("systematic").unwrap();
    let mut encoder =
        Encoder::new(Vec::new(), &preset.with_mux(Mux::chunked().with_bin_ring(3)).unwrap());
    for (state, bin) in
        [15, 0, 15, 10, 0, 15, 10, 0, 15].into_iter().zip([0, 1, 1, 0, 0, 0, 0, 1, 0])
    {
        encoder.encode(&mut Context::new(state, false).unwrap(), bin == 1);
    }
    encoder.finish().unwrap();
    assert_eq!(*encoder.output(), [0x05, 0x01, 0x00, 0x01, 0x00]);
}

#[test]
fn one_ring_replaces_the_other_and_both_are_refused() {
    let (stream, mut options) = (Preset::stream(), MuxOptions::default());
    assert_eq!(options.applied_to(stream.mux()), stream.mux());
    options.ring = Some(512);
    assert_eq!(options.applied_to(stream.mux()), Mux::chunked().with_ring(512));
    options.bin_ring = Some(512);
    let bad = [
        options.applied_to(stream.mux()),
        stream.mux().with_threshold(1),
        stream.mux().with_chunk_bits(40),
        Mux::chunked().with_bin_ring(0),
        Mux::chunked().with_bin_ring((1 << 24) + 1),
        Mux::interleaved().with_bin_ring(9),
        Mux::partitioned().with_bin_ring(9),
    ];
    for mux in bad {
        assert_eq!(stream.with_mux(mux).unwrap_err().kind(), ErrorKind::InvalidSettings);
    }
}
