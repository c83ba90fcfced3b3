//! Codes the latents of a learned image codec with a hyperprior.
//!
//! Such a codec sends two tensors. The small hyper-latent comes first, and a network turns it into a
//! scale for each element of the large latent. Here a formula stands in for the network, and the
//! latent is drawn from the Gaussians that it predicts.

use pipecoder::Result;
use pipecoder::array::{Classes, Decoder, Encoder, Model, ScaleTable};
use std::time::Instant;

/// Each element of the hyper-latent describes this many of the latent.
const PATCH: usize = 64;
const LATENT_LEN: usize = 192 * 64 * 64;

/// The stand-in for the network. Both sides must get exactly the same classes, so a real codec needs a
/// network whose arithmetic is the same on every machine.
fn predict_scales(hyper: &[i8]) -> Vec<f32> {
    let scale = |level: i8, place: usize| {
        0.05 + f32::from(level).powi(2) * (0.25 + place as f32 / PATCH as f32)
    };
    hyper.iter().flat_map(|&level| (0..PATCH).map(move |place| scale(level, place))).collect()
}

fn draw_gaussian(rng: &mut fastrand::Rng, scale: f32) -> f32 {
    scale * (-2.0 * (1.0 - rng.f32()).ln()).sqrt() * (std::f32::consts::TAU * rng.f32()).cos()
}

fn main() -> Result<()> {
    let mut rng = fastrand::Rng::with_seed(1);
    let hyper = Vec::from_iter((0..LATENT_LEN / PATCH).map(|_| draw_gaussian(&mut rng, 1.5) as i8));
    let scales = predict_scales(&hyper);
    let latent =
        Vec::from_iter(scales.iter().map(|&scale| draw_gaussian(&mut rng, scale).round() as i16));

    // Built once, on both sides: 64 classes, each 13% wider than the last.
    let levels =
        Vec::from_iter(std::iter::successors(Some(0.11), |scale| Some(scale * 1.13)).take(64));
    let gaussians = Model::gaussian(&levels)?;
    let table = ScaleTable::new(&Vec::from_iter(levels.iter().map(|&scale| scale as f32)))?;
    let (mut encoder, mut classes) = (Encoder::new(), vec![0u8; LATENT_LEN]);

    // Nothing is known about the hyper-latent, so its model learns as it goes.
    let (start, mut bytes) = (Instant::now(), Vec::new());
    encoder.encode(&hyper, Classes::None, &Model::adaptive())?;
    table.classify(&scales, &mut classes)?;
    encoder.encode(&latent, &classes, &gaussians)?;
    encoder.finish(&mut bytes)?;
    let encoding = start.elapsed();

    let (mut decoder, mut decoded_hyper) = (Decoder::new(&bytes), vec![0; hyper.len()]);
    decoder.decode(&mut decoded_hyper, Classes::None, &Model::adaptive())?;
    let (scales, mut decoded) = (predict_scales(&decoded_hyper), vec![0i16; LATENT_LEN]);
    let start = Instant::now();
    table.classify(&scales, &mut classes)?;
    decoder.decode(&mut decoded, &classes, &gaussians)?;
    decoder.finish()?;
    let decoding = start.elapsed();
    assert!(decoded_hyper == hyper && decoded == latent);

    let (size, latent_size) = (bytes.len(), gaussians.cost(&latent, &classes)?);
    println!("{LATENT_LEN} latents in {size} bytes, of which {latent_size} are the latent's own");
    println!("encoded in {encoding:.1?}, decoded in {decoding:.1?}");
    Ok(())
}
