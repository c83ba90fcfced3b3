//! Any bytes under any valid settings: bin by bin, in batches, and by the format's own decoder.
#![no_main]

use pipecoder::io::ReadInput;
use pipecoder::pipe::{Decoder, Kernel};
use pipecoder::slices::Index;
use pipecoder::{BinDecoder, Probability};
use pipecoder_fuzz::{settings, stranger};
use std::io::Read;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&[a, b, count, cut], bytes)) = data.split_first_chunk() else { return };
    let (preset, mut rng) =
        (settings::preset(u16::from_le_bytes([a, b]).into()), fastrand::Rng::with_seed(cut.into()));
    let odds = Vec::from_iter(
        (0..usize::from(count).pow(2) / 8).map(|_| Probability::new(rng.u16(..) >> (cut % 8))),
    );

    let (front, back) = bytes.split_at(bytes.len().min(cut.into()));
    let mut single = Decoder::new(ReadInput::new(front.chain(back)), &preset);
    let bins = Vec::from_iter(odds.iter().map(|&odds| single.decode_with(odds)));
    let expected = single.finish().ok().map(|used| (bins, used));
    for kernel in Kernel::available() {
        let (mut batch, mut bins) = (Decoder::new(bytes, &preset), vec![false; odds.len()]);
        batch.set_kernel(kernel);
        batch.decode_batch(&odds, &mut bins);
        assert!(batch.finish().ok().map(|used| (bins, used)) == expected);
    }
    if count % 4 == 0 {
        let file = serde_json::from_str(&preset.to_json()).unwrap();
        let plain = stranger::Stranger::new(&file, bytes).and_then(|mut decoder| {
            Some((
                odds.iter().map(|odds| decoder.explicit(odds.get())).collect::<Option<_>>()?,
                decoder.used,
            ))
        });
        assert!(plain == expected);
    }
    let index = Index::parse(bytes).ok();
    let segments = index
        .map(|index| Vec::from_iter((0..index.count()).filter_map(|number| index.segment(number))));
    assert!(segments == stranger::segments(bytes));
});
