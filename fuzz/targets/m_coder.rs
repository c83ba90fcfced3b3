//! The M coder, against its bit-serial twin.
#![no_main]

use pipecoder::BinEncoder;
use pipecoder::mcoder::{MCoder, max_encoded_len};
use pipecoder_fuzz::{calls, engine, mcoder::twin, script};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (bytes, mut plain) = (engine::check(&MCoder, max_encoded_len, data), twin::Encoder::new());
    script::encode(&calls::from_bytes(data), &mut plain);
    plain.finish().unwrap();
    assert!(bytes == plain.bytes());
});
