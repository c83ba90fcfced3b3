use crate::{each_mux, seeded, settings};
use fastrand::Rng;
use pipecoder::pipe::{Decoder, Encoder, Kernel, Preset};
use pipecoder::scaling::{Adaptation, Model};
use pipecoder::{BinDecoder, BinEncoder, Context, ErrorKind, Probability};
use proptest::prelude::*;

/// Probabilities that are sometimes all alike, and bins that follow them.
fn source(rng: &mut Rng, count: usize) -> (Vec<Probability>, Vec<bool>) {
    let (spread, least) = ([1, 3000, 65536][rng.usize(..3)], rng.u32(..65536));
    let draw = |_| {
        let ones = ((least + rng.u32(..spread)) % 65536) as u16;
        (Probability::new(ones), rng.u16(..) < ones)
    };
    (0..count).map(draw).unzip()
}

/// Codes the parts in turn as probabilities, as intervals and bin by bin.
fn check_parts(preset: &Preset, seed: u64, parts: &[usize]) {
    let (probabilities, bins) = source(&mut Rng::with_seed(seed), parts.iter().sum());
    let mut plain = Encoder::new(Vec::new(), preset);
    probabilities.iter().zip(&bins).for_each(|(&odds, &bin)| plain.encode_with(odds, bin));
    let length = plain.finish().unwrap();
    for kernel in Kernel::available() {
        let mut encoder = Encoder::new(Vec::new(), preset);
        let mut decoder = Decoder::new(&plain.output()[..], preset);
        encoder.set_kernel(kernel);
        decoder.set_kernel(kernel);
        let mut start = 0;
        for (turn, &count) in parts.iter().enumerate() {
            let (odds, mut bins) =
                (&probabilities[start..][..count], bins[start..][..count].to_vec());
            let mut decoded = vec![false; count];
            match turn % 3 {
                0 => {
                    encoder.encode_batch(odds, &bins);
                    decoder.decode_batch(odds, &mut decoded);
                }
                1 => {
                    let coders = Vec::from_iter(odds.iter().map(|&odds| preset.coder_for(odds)));
                    bins.iter_mut()
                        .zip(odds)
                        .for_each(|(bin, &odds)| *bin ^= odds >= Probability::HALF);
                    encoder.encode_intervals(&coders, &bins);
                    decoder.decode_intervals(&coders, &mut decoded);
                }
                _ => {
                    odds.iter().zip(&bins).for_each(|(&odds, &bin)| encoder.encode_with(odds, bin));
                    decoded = odds.iter().map(|&odds| decoder.decode_with(odds)).collect();
                }
            }
            assert!(decoded == bins, "{preset:?} {kernel:?} part {turn}");
            start += count;
        }
        assert_eq!((encoder.finish().unwrap(), decoder.finish().unwrap()), (length, length));
        assert!(encoder.output() == plain.output(), "{preset:?} {kernel:?}");
    }
}

#[test]
fn kernels_agree_at_every_tail_length() {
    for preset in each_mux() {
        (0..=130)
            .for_each(|length| check_parts(&preset, length as u64, &[length, length, 3, length]));
    }
}

#[test]
fn a_coder_may_have_two_intervals_or_none() {
    let fast = Preset::fast();
    for intervals in [vec![(0, 3), (5000, 1), (9000, 3), (30_000, 2)], vec![(0, 2)]] {
        let builder = Preset::builder("odd", fast.codes().into(), [1; Context::STATES]);
        let preset = builder.intervals(intervals).mux(fast.mux()).build().unwrap();
        (0..9).for_each(|seed| check_parts(&preset, seed, &[9000, 100, 70, 5000]));
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn batches_and_single_bins_mix(seed: u64, parts in prop::collection::vec(0..12_000usize, 1..6)) {
        check_parts(&settings::preset(seed), seed, &parts);
    }

    #[test]
    fn pairs_are_single_bins(seed: u64, length in 0..40_000usize) {
        let (preset, mut rng) = (settings::preset(seed), Rng::with_seed(seed));
        let pairs = Vec::from_iter((0..length).map(|_| (rng.u16(..9), rng.u8(..7) == 0)));
        let mut contexts = [[Context::default(); 9]; 3];
        let [mut batch, mut plain] = [(); 2].map(|()| Encoder::new(Vec::new(), &preset));
        batch.encode_pairs(&mut contexts[0], &pairs);
        pairs.iter().for_each(|&(index, bin)| plain.encode(&mut contexts[1][usize::from(index)], bin));
        prop_assert_eq!(batch.finish()?, plain.finish()?);
        let mut decoded = Vec::from_iter(pairs.iter().map(|&(index, _)| (index, false)));
        Decoder::new(&batch.output()[..], &preset).decode_pairs(&mut contexts[2], &mut decoded);
        prop_assert!(batch.output() == plain.output() && decoded == pairs);
        prop_assert_eq!(contexts, [contexts[1]; 3]);
    }

    #[test]
    fn scaled_models_follow_their_rule(seed: u64, period in 1..600u16, stride in 1..9u16, cut in 0..3000usize) {
        let (preset, mut rng, stride) = (Preset::fast(), Rng::with_seed(seed), stride.min(period));
        let (indices, bins): (Vec<_>, Vec<_>) = (0..3000).map(|_| (rng.u16(..5), rng.u8(..5) == 0)).unzip();
        let reduced = (Adaptation::reduced(period, stride)?, period.into(), stride.into());
        for (adaptation, period, stride) in [reduced, (Adaptation::NEVER, usize::MAX, 1)] {
            let [mut live, mut frozen] = [[Context::default(); 4]; 2];
            let model = Model::new(&live, adaptation).with_fixed(Probability::new(9));
            let [mut plain, mut encoder] = [(); 2].map(|()| Encoder::new(Vec::new(), &preset));
            for (place, (index, &bin)) in indices.iter().map(|&i| usize::from(i)).zip(&bins).enumerate() {
                frozen = if place % period == 0 { live } else { frozen };
                plain.encode_with(frozen.get(index).map_or(Probability::new(9), |c| c.probability()), bin);
                if place % period % stride == 0 && index < 4 {
                    live[index].update(bin);
                }
            }
            let mut split = model.clone();
            split.encode(&mut encoder, &indices[..cut], &bins[..cut]);
            split.encode(&mut encoder, &indices[cut..], &bins[cut..]);
            prop_assert_eq!(encoder.finish()?, plain.finish()?);
            let mut decoded = vec![false; bins.len()];
            model.clone().decode(&mut Decoder::new(&plain.output()[..], &preset), &indices, &mut decoded);
            prop_assert!(encoder.output() == plain.output() && decoded == bins);
        }
    }
}

#[test]
fn a_model_that_adapts_to_every_bin_is_plain_contexts() {
    let (indices, bins) = ([0, 0, 1, 0, 1].repeat(99), [true, true, false, true, true].repeat(99));
    let (mut context, preset) = (Context::default(), Preset::default());
    let mut model = Model::new(&[context], Adaptation::EVERY_BIN).with_fixed(Probability::HALF);
    let mut encoder = Encoder::new(Vec::new(), &preset);
    model.clone().encode(&mut encoder, &indices, &bins);
    encoder.finish().unwrap();
    let mut decoded = vec![false; bins.len()];
    model.decode(&mut Decoder::new(&encoder.output()[..], &preset), &indices, &mut decoded);
    (0..297).for_each(|_| context.update(true));
    assert_eq!((decoded, model.contexts()), (bins, &[context][..]));
}

#[test]
fn an_interval_of_no_coder_is_an_error() {
    let preset = Preset::fast();
    let coders = [0, preset.codes().len() as u8];
    let (mut encoder, mut decoder) =
        (Encoder::new(Vec::new(), &preset), Decoder::new(&[0; 9][..], &preset));
    encoder.encode_intervals(&coders, &[false; 2]);
    decoder.decode_intervals(&coders, &mut [false; 2]);
    assert_eq!(encoder.finish().unwrap_err().kind(), ErrorKind::InvalidValue);
    assert_eq!(decoder.finish().unwrap_err().kind(), ErrorKind::InvalidValue);
}

#[test]
fn the_wide_preset_is_within_a_percent_of_the_entropy() {
    let preset = Preset::wide();
    for ones in 65..=32768u16 {
        let code = &preset.codes()[usize::from(preset.coder_for(Probability::new(ones)))];
        if ones < 1200 || ones % 16 == 0 {
            assert!(code.redundancy(f64::from(ones) / 65536.0) < 0.01, "{ones}");
        }
    }
}
