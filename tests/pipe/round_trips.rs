use crate::script::{self, Call};
use crate::stranger::Stranger;
use crate::twin::Twin;
use crate::{encoded, seeded, settings};
use pipecoder::pipe::{Decoder, Encoder, Kernel, Preset};
use pipecoder::{BinDecoder, BinEncoder};
use proptest::prelude::*;

/// The stranger's answers to `calls`, and the bytes that it used.
pub fn ask_stranger(preset: &str, calls: &[Call], bytes: &[u8]) -> Option<(Vec<Call>, usize)> {
    let preset = serde_json::from_str(preset).unwrap();
    let (mut decoder, mut contexts) = (Stranger::new(&preset, bytes)?, Vec::from_iter(0..126));
    let answer = |call: &Call| {
        Some(match *call {
            Call::Context(index, _) => Call::Context(index, decoder.context(&mut contexts[index])?),
            Call::Explicit(odds, _) => Call::Explicit(odds, decoder.explicit(odds.get())?),
            Call::Bypass(_) => Call::Bypass(decoder.bypass(1)? == 1),
            Call::BypassBits(_, count) => Call::BypassBits(decoder.bypass(count)?, count),
            Call::Terminate(_) => Call::Terminate(decoder.terminate()?),
        })
    };
    Some((calls.iter().map(answer).collect::<Option<_>>()?, decoder.used))
}

fn check_segments(preset: &Preset, seed: u64, lengths: &[usize]) {
    let scripts =
        lengths.iter().zip(seed..).map(|(&length, seed)| script::random(seed, length, true));
    check_scripts(preset, &Vec::from_iter(scripts), seed as usize % 10);
}

/// Compares a segment for each script with the twin's, and decodes them with other bytes behind.
pub fn check_scripts(preset: &Preset, scripts: &[Vec<Call>], bytes_behind: usize) {
    let mut twin = Twin::new(preset);
    let code_all = |calls: &Vec<Call>| {
        script::encode(calls, &mut twin);
        twin.finish().unwrap()
    };
    let sizes: Vec<_> = scripts.iter().map(code_all).collect();
    for kernel in Kernel::available() {
        let mut encoder = Encoder::new(Vec::new(), preset);
        let followed = [&twin.output[..], &vec![0xFF; bytes_behind]].concat();
        let mut decoder = Decoder::new(&followed[..], preset);
        encoder.set_kernel(kernel);
        decoder.set_kernel(kernel);
        for (calls, &size) in scripts.iter().zip(&sizes) {
            script::encode(calls, &mut encoder);
            assert_eq!(encoder.finish().unwrap(), size, "{preset:?}");
            assert!(script::decode(calls, &mut decoder) == *calls, "{preset:?}");
            assert_eq!(decoder.finish().unwrap(), size, "{preset:?}");
        }
        assert!(*encoder.output() == twin.output, "{preset:?}");
        assert_eq!(decoder.input().len(), bytes_behind);
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn segments_match_the_twin_and_decode(seed: u32, lengths in prop::collection::vec(0..600usize, 1..4)) {
        check_segments(&settings::preset(seed.into()), seed.into(), &lengths);
    }

    #[test]
    fn a_stranger_decodes_them(seed: u64, length in 0..500usize) {
        let (preset, calls) = (settings::preset(seed), script::random(seed, length, true));
        let bytes = encoded(&preset, &calls);
        prop_assert!(ask_stranger(&preset.to_json(), &calls, &bytes) == Some((calls, bytes.len())));
    }

    #[test]
    fn garbage_decodes_as_the_format_says(seed: u64, bytes in prop::collection::vec(0..=255u8, 0..300), small: bool) {
        // Small bytes make plausible partition lengths.
        let bytes = Vec::from_iter(bytes.iter().map(|byte| if small { byte % 32 } else { *byte }));
        let (preset, calls) = (settings::preset(seed), script::random(seed, 60, true));
        let mut decoder = Decoder::new(&bytes[..], &preset);
        let answers = script::decode(&calls, &mut decoder);
        let ours = decoder.finish().ok().map(|used| (answers, used));
        prop_assert!(ours == ask_stranger(&preset.to_json(), &calls, &bytes));
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn words_and_chunks_carry_across_blocks(seed: u32, length in 6_000..30_000usize) {
        check_segments(&settings::preset(seed.into()), seed.into(), &[length, 10]);
    }
}
