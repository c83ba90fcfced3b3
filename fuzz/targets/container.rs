//! The parser of containers, also behind checksums that are made right.
#![no_main]
#![allow(dead_code, unused_imports, reason = "the command's modules offer more")]

include!("command.rs");
#[path = "../../tests/common/frames.rs"]
mod frames;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let sealed = frames::sealed(&frames::frames_of(data));
    let unpack = |file: &[u8]| container::unpack(file, &mut std::io::sink(), 1 << 21);
    assert!(unpack(data).is_err() || data == sealed);
    assert!(unpack(&sealed).err().is_none_or(|error| error.kind() != pipecoder::ErrorKind::Io));
});
