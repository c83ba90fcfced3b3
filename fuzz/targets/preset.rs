//! The parser of preset files. Whatever it accepts must work.
#![no_main]

use pipecoder::cost::Rates;
use pipecoder::pipe::Preset;
use pipecoder::{BinEncoder, Engine};
use pipecoder_fuzz::script;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Ok(preset) = Preset::from_json(data) else { return };
    assert_eq!(Preset::from_json(preset.to_json().as_bytes()).unwrap(), preset);
    assert!(Rates::of(&preset).cost_of_terminate(false) < 1 << 30);
    let (calls, mut encoder) = (script::random(1, 50, true), preset.encoder(Vec::new()));
    script::encode(&calls, &mut encoder);
    encoder.finish().unwrap();
    assert!(script::decode(&calls, &mut preset.decoder(&encoder.output()[..])) == calls);
});
