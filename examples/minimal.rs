//! Codes a row of small numbers with PIPE, and reads it back.

use pipecoder::binarize::{ExpGolomb, Signed};
use pipecoder::pipe::{Decoder, Encoder, Preset};
use pipecoder::{BinDecoder, BinEncoder, Context};

fn main() -> pipecoder::Result<()> {
    let values: Vec<i64> = (0..1000).map(|index| (index * index % 23 - 11) / 5).collect();
    let (preset, code) = (Preset::default(), Signed::zigzag(ExpGolomb::new(0)?));

    let (mut encoder, mut contexts) = (Encoder::new(Vec::new(), &preset), [Context::default(); 4]);
    for &value in &values {
        code.encode(&mut encoder, &mut contexts, value)?;
    }
    encoder.finish()?;
    let bytes = encoder.into_output();

    let (mut decoder, mut contexts) = (Decoder::new(&bytes[..], &preset), [Context::default(); 4]);
    for &value in &values {
        assert_eq!(code.decode(&mut decoder, &mut contexts)?, value);
    }
    println!("{} values in {} bytes", values.len(), decoder.finish()?);
    Ok(())
}
