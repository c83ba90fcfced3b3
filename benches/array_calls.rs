//! How the time for a value depends on the length of the array calls:
//! `cargo bench --bench array_calls`.

use pipecoder::Result;
use pipecoder::array::{Decoder, Encoder, Model};
use std::time::Instant;

const VALUES: usize = 1 << 19;
const CALL_LENGTHS: [usize; 6] = [64, 256, 1024, 4096, 16_384, 65_536];
const PASSES: usize = 30;

/// Like a photograph's residuals: Laplace values in six classes, with scales from 0.5 to 16.
fn residuals() -> (Vec<i16>, Vec<u8>) {
    let mut rng = fastrand::Rng::with_seed(1);
    let residual = |_| {
        let (class, sign) = (rng.u8(..6), if rng.bool() { 1.0 } else { -1.0 });
        let magnitude = -(1.0 - rng.f64()).ln() * f64::from(1 << class) / 2.0;
        ((sign * magnitude).round() as i16, class)
    };
    (0..VALUES).map(residual).unzip()
}

fn main() -> Result<()> {
    let (values, classes) = residuals();
    let model = Model::fit(&values, &classes)?;
    let (mut encoder, mut idle_decoder) = (Encoder::new(), Decoder::new([]));
    let (mut bytes, mut decoded) = (Vec::new(), vec![0; VALUES]);
    let mut results = CALL_LENGTHS.map(|_| (0, f64::INFINITY, f64::INFINITY));
    for _ in 0..PASSES {
        for (length, (size, encode, decode)) in CALL_LENGTHS.into_iter().zip(&mut results) {
            bytes.clear();
            decoded.fill(0);
            let start = Instant::now();
            for (values, classes) in values.chunks(length).zip(classes.chunks(length)) {
                encoder.encode(values, classes, &model)?;
            }
            *size = encoder.finish(&mut bytes)?;
            *encode = encode.min(start.elapsed().as_secs_f64());

            let (start, mut decoder) = (Instant::now(), idle_decoder.with_bytes(&bytes));
            for (values, classes) in decoded.chunks_mut(length).zip(classes.chunks(length)) {
                decoder.decode(values, classes, &model)?;
            }
            decoder.finish()?;
            *decode = decode.min(start.elapsed().as_secs_f64());
            assert!(decoded == values);
            idle_decoder = decoder.with_bytes([]);
        }
    }
    println!("| Values in a call | Bytes | Encode, ns a value | Decode |\n|--:|--:|--:|--:|");
    for (length, (size, encode, decode)) in CALL_LENGTHS.into_iter().zip(results) {
        let [encode, decode] = [encode, decode].map(|seconds| 1e9 * seconds / VALUES as f64);
        println!("| {length} | {size} | {encode:.1} | {decode:.1} |");
    }
    Ok(())
}
