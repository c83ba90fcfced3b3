//! What holds for every arithmetic engine.

use crate::{calls, script};
use pipecoder::{BinDecoder, BinEncoder, Engine};

/// Round-trips `data` as calls, and decodes it as a stream. It returns the calls' segment.
pub fn check(engine: &impl Engine, max_encoded_len: fn(usize) -> usize, data: &[u8]) -> Vec<u8> {
    let (calls, mut bytes) = (calls::from_bytes(data), Vec::new());
    let mut encoder = engine.encoder(&mut bytes);
    script::encode(&calls, &mut encoder);
    let length = encoder.finish().unwrap();
    drop(encoder);
    let bins = calls.iter().map(|call| {
        if let script::Call::BypassBits(_, count) = call { *count as usize } else { 1 }
    });
    assert!(length == bytes.len() && length <= max_encoded_len(bins.sum()));

    let decode = |bytes: &[u8]| {
        let mut decoder = engine.decoder(bytes);
        (script::decode(&calls, &mut decoder), decoder.finish().ok())
    };
    assert!(decode(&[&bytes, data].concat()) == (calls.clone(), Some(length)));
    assert!(decode(&bytes[..length - 1]) != (calls.clone(), Some(length)));
    assert!(decode(data).1.is_none_or(|used| used <= data.len()));
    bytes
}
