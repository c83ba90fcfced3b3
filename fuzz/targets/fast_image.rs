//! The fast image model: any stripe comes back, and no change to its bytes upsets the decoder.
#![no_main]

use pipecoder_fuzz::model::{Layout, fast};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&[width, rows, format, place, ref patch @ ..], body)) =
        data.split_first_chunk::<12>()
    else {
        return;
    };
    let (channels, depth) = (1 + format % 4, 1 << (format / 4 % 5));
    let Ok(layout) = Layout::new(1 + u32::from(width), 1 + u32::from(rows % 64), channels, depth)
    else {
        return;
    };
    let stripe =
        Vec::from_iter(body.iter().copied().chain([0]).cycle().take(layout.raster_len() as usize));
    let (mut coder, mut bytes, mut restored) =
        (fast::Coder::default(), Vec::new(), vec![0; stripe.len()]);
    coder.encode(layout, &stripe, &mut bytes).unwrap();

    let mut damaged = bytes.clone();
    let start = usize::from(place) * bytes.len() / 256;
    damaged[start..].iter_mut().zip(patch).for_each(|(byte, change)| *byte ^= change);
    for garbage in [&damaged, body] {
        let outcome = coder.decode(layout, garbage, &mut restored);
        assert!(outcome.err().is_none_or(|error| error.kind() == pipecoder::ErrorKind::Corrupt));
    }
    coder.decode(layout, &bytes, &mut restored).unwrap();
    assert!(restored == stripe);
});
