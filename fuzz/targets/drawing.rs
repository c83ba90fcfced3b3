//! The model for drawings and the level maps, without the container's choice of a smaller model.
#![no_main]

use pipecoder::{BinEncoder, Engine, pipe::Preset};
use pipecoder_fuzz::model::side::{Decoding, Encoding};
use pipecoder_fuzz::model::{Layout, LevelMap, drawing};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[width, format, ref body @ ..] = data else { return };
    let Ok(layout) =
        Layout::new(u32::from(width % 40) + 1, 1, format % 4 + 1, 1 << (format / 4 % 5))
    else {
        return;
    };
    let (engine, rows) = (Preset::default(), &body[..body.len() - body.len() % layout.row_len()]);
    if rows.is_empty() {
        return;
    }
    let (mut bytes, mut restored) = (Vec::new(), vec![0; rows.len()]);
    // Any bytes decode or are refused.
    let _ = drawing::decode(&mut engine.decoder(body), layout, &mut restored);
    let mut map = LevelMap::default();
    if map.code(&mut Decoding(&mut engine.decoder(body)), layout).is_ok() {
        let _ = map.restore(layout, rows, &mut restored);
    }

    drawing::encode(&engine, layout, rows, &mut bytes).unwrap();
    let used = drawing::decode(&mut engine.decoder(&bytes[..]), layout, &mut restored).unwrap();
    assert!(used == bytes.len() && restored == rows);

    let (mut map, mut read, mut mapped) =
        (LevelMap::for_rows(layout, rows), LevelMap::default(), Vec::new());
    if !map.is_identity() {
        let mut encoder = engine.encoder(Vec::new());
        map.code(&mut Encoding(&mut encoder), layout).and_then(|()| encoder.finish()).unwrap();
        read.code(&mut Decoding(&mut engine.decoder(&encoder.output()[..])), layout).unwrap();
        map.apply(layout, rows, &mut mapped);
        restored.fill(0);
        read.restore(layout, &mapped, &mut restored).unwrap();
        assert!(read == map && restored == rows);
    }
});
