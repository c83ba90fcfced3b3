//! Coding a block or a level map as a segment of bins, on the engine that the container names.

use super::choice::with_engine;
use super::frames::{Frame, Kind};
use super::{Choice, corrupt};
use crate::model::side::{Decoding, Encoding};
use crate::model::{Layout, LevelMap, Model, drawing};
use pipecoder::io::SliceOutput;
use pipecoder::{BinDecoder, BinEncoder, Engine, ErrorKind, Result};

/// Appends a segment that codes `block`. It is `None` if that would take more bytes than the block.
pub fn encode(
    choice: &Choice,
    model: Model,
    block: &[u8],
    mut frame: Frame,
) -> Result<Option<Frame>> {
    let start = frame.payload.len();
    // A fixed room bounds the memory, whatever the settings make of the block.
    frame.payload.resize(block.len().max(start), 0);
    let outcome = with_engine!(choice, |engine| {
        let mut encoder = engine.encoder(SliceOutput::new(&mut frame.payload[start..]));
        model.encode(&mut encoder, block)?;
        encoder.finish()
    });
    match outcome {
        Ok(length) => Ok(Some(Frame { payload: frame.payload[..start + length].into(), ..frame })),
        Err(error) if error.kind() == ErrorKind::OutputFull => Ok(None),
        Err(error) => Err(error),
    }
}

pub fn decode(choice: &Choice, model: Model, bytes: &[u8], block: &mut [u8]) -> Result<()> {
    let used = with_engine!(choice, |engine| {
        let mut decoder = engine.decoder(bytes);
        let decoded = model.decode(&mut decoder, block.len());
        decoded.map(|decoded| block.copy_from_slice(&decoded)).and_then(|()| decoder.finish())
    });
    check_end(bytes, used)
}

pub fn encode_drawing(
    choice: &Choice,
    layout: Layout,
    rows: &[u8],
    output: &mut Vec<u8>,
) -> Result<()> {
    with_engine!(choice, |engine| drawing::encode(engine, layout, rows, output))
}

pub fn decode_drawing(
    choice: &Choice,
    layout: Layout,
    bytes: &[u8],
    rows: &mut [u8],
) -> Result<()> {
    let used =
        with_engine!(choice, |engine| drawing::decode(&mut engine.decoder(bytes), layout, rows));
    check_end(bytes, used)
}

pub fn encode_levels(choice: &Choice, layout: Layout, mut map: LevelMap) -> Result<Frame> {
    let mut payload = Vec::new();
    with_engine!(choice, |engine| {
        let mut encoder = engine.encoder(&mut payload);
        map.code(&mut Encoding(&mut encoder), layout)?;
        encoder.finish()
    })?;
    Ok(Frame { kind: Kind::Levels, payload })
}

pub fn decode_levels(choice: &Choice, layout: Layout, bytes: &[u8]) -> Result<LevelMap> {
    let mut map = LevelMap::default();
    let used = with_engine!(choice, |engine| {
        let mut decoder = engine.decoder(bytes);
        map.code(&mut Decoding(&mut decoder), layout).and_then(|()| decoder.finish())
    });
    check_end(bytes, used).map(|()| map)
}

/// A frame has passed its checksum, so segments that run past it are corrupt and not truncated.
pub fn check_end(bytes: &[u8], used: Result<usize>) -> Result<()> {
    match used {
        Ok(used) if used == bytes.len() => Ok(()),
        Err(error) if error.kind() != ErrorKind::Truncated => Err(error),
        _ => Err(corrupt("a block's bins do not end where its frame does")),
    }
}
