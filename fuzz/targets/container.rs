//! The parser of containers and all their models, also behind checksums that are made right.
#![no_main]

use pipecoder_fuzz::{container, frames};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let sealed = frames::sealed(frames::version_of(data), &frames::frames_of(data));
    let restoring = container::Restoring { limit: 1 << 18, classes: None };
    let unpack = |mut file: &[u8]| container::unpack(&mut file, &mut std::io::sink(), &restoring);
    // Behind a sound container, only another may follow.
    let end = frames::frames_of(data).iter().position(|frame| frame.0 == b'E');
    let first = frames::sealed(
        frames::version_of(data),
        &frames::frames_of(data)[..end.map_or(0, |end| end + 1)],
    );
    assert!(unpack(data).is_err() || (end.is_some() && data.starts_with(&first)));
    match unpack(&sealed) {
        Ok(summary) => {
            assert_eq!(
                container::describe(&mut &sealed[..]).unwrap().content_len,
                summary.content_len
            )
        }
        Err(error) => assert!(error.kind() != pipecoder::ErrorKind::Io),
    }
});
