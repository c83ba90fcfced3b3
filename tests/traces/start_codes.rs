//! The recipe for segments in NAL units, from "Start codes" in `docs/c.md`.

use crate::real::traces;
use pipecoder::pipe::{Encoder, Preset};
use pipecoder::trace::Player;
use pipecoder::{BinEncoder, Context};

const MASK: u8 = 0xB2;

/// The emulation-prevention bytes that a NAL unit needs for these bytes, each XORed with `mask`.
fn escapes(bytes: &[u8], mask: u8) -> usize {
    let (mut zeros, mut count) = (0, 0);
    for byte in bytes.iter().map(|byte| byte ^ mask) {
        if zeros == 2 && byte <= 3 {
            (zeros, count) = (0, count + 1);
        }
        zeros = if byte == 0 { zeros + 1 } else { 0 };
    }
    count
}

fn presets() -> [(&'static str, Preset); 4] {
    ["default", "compact", "fast", "stream"].map(|name| (name, Preset::named(name).unwrap()))
}

#[test]
fn the_mask_hides_the_runs_of_a_still_picture() {
    for (name, preset) in presets() {
        let (mut encoder, mut skip_flag) = (Encoder::new(Vec::new(), &preset), Context::default());
        (0..100_000).for_each(|block| encoder.encode(&mut skip_flag, block % 9973 != 0));
        encoder.finish().unwrap();
        let [plain, masked] = [0, MASK].map(|mask| escapes(encoder.output(), mask));
        assert!(plain > 20 && masked == 0, "{name}: {plain} without the mask, {masked} with it");
    }
}

#[test]
#[ignore = "needs PIPECODER_DATA"]
fn masked_segments_need_as_few_escapes_as_cabac() {
    let (traces, mut player) = (traces(), Player::new());
    let segments = || traces.iter().flat_map(|(_, trace)| trace.segments());
    let cabac: usize = segments().map(|segment| escapes(segment.reference(), 0)).sum();
    let bytes: usize = segments().map(|segment| segment.reference().len()).sum();
    println!("{} segments, {bytes} bytes, CABAC {cabac}", segments().count());
    for (name, preset) in presets() {
        let (mut encoder, mut plain, mut masked) = (Encoder::new(Vec::new(), &preset), 0, 0);
        for segment in segments() {
            player.encode(segment, &mut encoder);
            encoder.finish().unwrap();
            let bytes = encoder.reset(Vec::new());
            plain += escapes(&bytes, 0);
            masked += escapes(&bytes, MASK);
        }
        println!("{name}: {plain} without the mask, {masked} with it");
        // Random bytes need one in 2^22, so a few may come by chance.
        assert!(masked <= cabac + 3 + (bytes >> 21), "{name}");
    }
}
