//! The ring of bins and the preset `stream`, of format version 2.

use crate::stranger::Stranger;
use crate::{check_stream, check_with_stranger, golden, published_preset};
use pipecoder::pipe::{Decoder, Encoder, Mux, Preset};
use pipecoder::{BinDecoder, BinEncoder, Probability};

#[test]
fn a_short_ring_restarts_coders_all_the_time() {
    let preset = Preset::default().with_mux(Mux::chunked().with_bin_ring(100)).unwrap();
    let file = serde_json::from_str(&preset.to_json()).unwrap();
    check_with_stranger(&file, &check_stream("default-bin-ring", &preset));
}

/// Ten periods, in which the probabilities drift through all coders and leave each idle in turn.
fn drift() -> impl Iterator<Item = (u16, bool)> {
    (0..41_000u32).map(|index| {
        let noise = index.wrapping_mul(0x9E37_79B1);
        let ones = if index % 3001 == 0 { noise >> 17 } else { index * 3 % 32_768 / 2 + index / 3 };
        (ones as u16, noise.wrapping_mul(noise | 1) >> 16 < ones)
    })
}

#[test]
#[cfg(feature = "cli")] // It brings the checksum.
fn the_file_of_stream_is_unchanged() {
    let file = published_preset("stream");
    let checksum = format!("stream {:08x}\n", crc32fast::hash(file.to_string().as_bytes()));
    assert!(golden("stream-preset.txt", || checksum.clone().into()) == checksum.as_bytes());
}

#[test]
fn the_preset_stream() {
    let file = published_preset("stream");
    let encoded = |preset| {
        let mut encoder = Encoder::new(Vec::new(), &preset);
        drift().for_each(|(ones, bin)| encoder.encode_with(Probability::new(ones), bin));
        encoder.finish().unwrap();
        encoder.into_output()
    };
    let bytes = golden("stream.raw", || encoded(Preset::stream()));
    assert!(bytes == encoded(Preset::stream()) && bytes != encoded(Preset::default()));

    let mut decoder = Decoder::new(&bytes[..], &Preset::stream());
    let mut stranger = Stranger::new(&file, &bytes).unwrap();
    for (ones, bin) in drift() {
        assert!(
            decoder.decode_with(Probability::new(ones)) == bin
                && stranger.explicit(ones) == Some(bin)
        );
    }
    assert_eq!((decoder.finish().unwrap(), stranger.used), (bytes.len(), bytes.len()));
}
