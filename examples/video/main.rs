//! A small lossy video codec that runs on every engine:
//!
//! ```text
//! cargo run --release --example video -- [CLIP.y4m [QP]]
//! ```
//!
//! It predicts each picture from the one before, in parallel slices. Start reading at
//! `macroblock.rs` and `slice.rs`, which code bin by bin. `arrays.rs` codes the same as arrays.

mod arrays;
mod clip;
mod macroblock;
mod picture;
mod residual;
mod slice;
#[cfg(test)]
mod tests;
mod transform;
mod y4m;

use clip::Clip;
use macroblock::Macroblock;
use picture::Picture;
use pipecoder::cost::Rates;
use pipecoder::mcoder::MCoder;
use pipecoder::pipe::Preset;
use pipecoder::slices::{self, Index};
use pipecoder::{Engine, Result};
use slice::Slice;
use std::process::ExitCode;
use std::time::{Duration, Instant};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Rows of macroblocks in a slice.
const SLICE_ROWS: usize = 5;

fn slice_of(reference: &Picture, index: usize, qp: u8) -> Slice<'_> {
    Slice::new(reference, index * SLICE_ROWS..reference.size().1.min((index + 1) * SLICE_ROWS), qp)
}

fn first_reference(clip: &Clip) -> Picture {
    Picture::grey(clip.width.div_ceil(16), clip.height.div_ceil(16))
}

fn slice_count(picture: &Picture) -> usize {
    picture.size().1.div_ceil(SLICE_ROWS)
}

#[derive(Default)]
struct Coded {
    stream: Vec<u8>,
    /// What the stream decodes to.
    pictures: Vec<Picture>,
    /// By slice.
    macroblocks: Vec<Vec<Macroblock>>,
}

fn encode(engine: &impl Engine, clip: &Clip, qp: u8, rates: &Rates) -> Result<Coded> {
    let (mut coded, grey) = (Coded::default(), first_reference(clip));
    for source in &clip.pictures {
        let reference = coded.pictures.last().unwrap_or(&grey);
        let code =
            |index, encoder: &mut _| slice_of(reference, index, qp).encode(encoder, source, rates);
        let slices = slices::encode(engine, slice_count(&grey), &mut coded.stream, code)?;
        let (strips, macroblocks): (Vec<_>, Vec<_>) = slices.into_iter().unzip();
        coded.pictures.push(Picture::stack(&strips));
        coded.macroblocks.extend(macroblocks);
    }
    Ok(coded)
}

/// A real codec would take the clip's dimensions and the QP from a header.
fn decode(
    engine: &impl Engine,
    mut stream: &[u8],
    clip: &Clip,
    qp: u8,
    reconstructs: bool,
) -> Result<Vec<Picture>> {
    let (mut pictures, grey) = (Vec::new(), first_reference(clip));
    while !stream.is_empty() {
        let (reference, index) = (pictures.last().unwrap_or(&grey), Index::parse(stream)?);
        let strips = index.decode(engine, |index, decoder| {
            slice_of(reference, index, qp).decode(decoder, reconstructs)
        })?;
        pictures.extend(reconstructs.then(|| Picture::stack(&strips)));
        stream = &stream[index.encoded_len()..];
    }
    Ok(pictures)
}

fn decode_arrays(stream: &[u8], clip: &Clip, qp: u8, reconstructs: bool) -> Result<Vec<Picture>> {
    let (mut pictures, grey) = (Vec::new(), first_reference(clip));
    let mut macroblocks = vec![Macroblock::SKIP; grey.size().0 * SLICE_ROWS];
    let mut parser = arrays::Parser::new(stream)?;
    for _ in &clip.pictures {
        let (reference, mut strips) = (pictures.last().unwrap_or(&grey), Vec::new());
        for slice in (0..slice_count(&grey)).map(|index| slice_of(reference, index, qp)) {
            parser.parse(&mut macroblocks[..slice.macroblock_count()])?;
            strips.extend(reconstructs.then(|| slice.rebuild(&macroblocks)));
        }
        pictures.extend(reconstructs.then(|| Picture::stack(&strips)));
    }
    Ok(pictures)
}

fn run() -> Outcome {
    let mut arguments = std::env::args_os().skip(1);
    let clip = match arguments.next() {
        Some(path) => {
            let read = || y4m::read(std::fs::File::open(&path)?);
            read().map_err(|error| format!("{}: {error}", path.display()))?
        }
        None => Clip::generated(),
    };
    let qp = arguments.next().map_or(Some(22), |text| text.to_str()?.parse().ok());
    let qp = qp.filter(|&qp| qp <= 51).ok_or("the QP is from 0 to 51")?;

    // With one set of rates, all engines choose the same macroblocks, so their times compare.
    let (default, fast) = (Preset::default(), Preset::fast());
    let rates = Rates::of(&default);
    let Coded { stream, pictures, macroblocks } = encode(&MCoder, &clip, qp, &rates)?;
    let streams = [
        ("m", stream),
        ("pipe-default", encode(&default, &clip, qp, &rates)?.stream),
        ("pipe-fast", encode(&fast, &clip, qp, &rates)?.stream),
        ("arrays", arrays::encode(&macroblocks)?),
    ];
    let decode = |engine: usize, reconstructs| match (engine, &streams[engine].1) {
        (0, stream) => decode(&MCoder, stream, &clip, qp, reconstructs),
        (1, stream) => decode(&default, stream, &clip, qp, reconstructs),
        (2, stream) => decode(&fast, stream, &clip, qp, reconstructs),
        (_, stream) => decode_arrays(stream, &clip, qp, reconstructs),
    };

    // The engines take turns on one thread, and each keeps its best times.
    let (mut times, start) = ([[Duration::MAX; 2]; 4], Instant::now());
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    while times[0][0] == Duration::MAX || start.elapsed() < Duration::from_secs(1) {
        for (engine, reconstructs) in (0..4).flat_map(|engine| [(engine, false), (engine, true)]) {
            let (decoded, time) = one_thread.install(|| {
                let start = Instant::now();
                (decode(engine, reconstructs), start.elapsed())
            });
            if decoded? != pictures && reconstructs {
                return Err("the decoder's pictures are not the encoder's".into());
            }
            let best = &mut times[engine][usize::from(reconstructs)];
            *best = time.min(*best);
        }
    }
    println!(
        "{} pictures of {} x {} at QP {qp}; each decodes exactly",
        clip.pictures.len(),
        clip.width,
        clip.height
    );
    println!("engine           bytes   PSNR dB   parse ms  decode ms");
    let psnr = clip.psnr(&pictures);
    for ((name, stream), times) in streams.iter().zip(times) {
        let [parse, whole] = times.map(|time| 1e3 * time.as_secs_f64());
        println!("{name:12}{:10}{psnr:10.2} {parse:10.2} {whole:10.2}", stream.len());
    }
    Ok(())
}

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("video: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
