//! The M coder, against its bit-serial twin.
#![no_main]
#![allow(dead_code, reason = "the tests' modules offer more")]

mod calls;
mod engine;
#[path = "../../tests/common/script.rs"]
mod script;
#[path = "../../tests/mcoder/twin.rs"]
mod twin;

use pipecoder::BinEncoder;
use pipecoder::mcoder::{MCoder, max_encoded_len};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (bytes, mut plain) = (engine::check(&MCoder, max_encoded_len, data), twin::Encoder::new());
    script::encode(&calls::from_bytes(data), &mut plain);
    plain.finish().unwrap();
    assert!(bytes == plain.bytes());
});
