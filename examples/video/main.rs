//! A small lossy video codec that runs on every engine:
//!
//!     cargo run --release --example video -- [CLIP.y4m [QP]]
//!
//! It codes whole pictures from the one before, in parallel slices. A last picture that is cut
//! short is left out. Start reading at `macroblock.rs` and `slice.rs`.

mod clip;
mod macroblock;
mod picture;
mod residual;
mod slice;
mod transform;

use clip::Clip;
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

/// Returns the stream, and the pictures that it decodes to.
fn encode(
    engine: &impl Engine,
    clip: &Clip,
    qp: u8,
    rates: &Rates,
) -> Result<(Vec<u8>, Vec<Picture>)> {
    let (mut stream, mut pictures, grey) = (Vec::new(), Vec::new(), first_reference(clip));
    for source in &clip.pictures {
        let (reference, count) =
            (pictures.last().unwrap_or(&grey), grey.size().1.div_ceil(SLICE_ROWS));
        let code =
            |index, encoder: &mut _| slice_of(reference, index, qp).encode(encoder, source, rates);
        let strips = slices::encode(engine, count, &mut stream, code)?;
        pictures.push(Picture::stack(&strips));
    }
    Ok((stream, pictures))
}

/// A real codec would take the size and the QP from a header.
fn decode(
    engine: &impl Engine,
    mut stream: &[u8],
    grey: &Picture,
    qp: u8,
    reconstructs: bool,
) -> Result<Vec<Picture>> {
    let mut pictures = Vec::new();
    while !stream.is_empty() {
        let (reference, index) = (pictures.last().unwrap_or(grey), Index::parse(stream)?);
        let strips = index.decode(engine, |index, decoder| {
            slice_of(reference, index, qp).decode(decoder, reconstructs)
        })?;
        pictures.extend(reconstructs.then(|| Picture::stack(&strips)));
        stream = &stream[index.encoded_len()..];
    }
    Ok(pictures)
}

fn run() -> Outcome {
    let mut arguments = std::env::args_os().skip(1);
    let clip = match arguments.next() {
        Some(path) => {
            let read = || Clip::read(std::io::BufReader::new(std::fs::File::open(&path)?));
            read().map_err(|error| format!("{}: {error}", path.display()))?
        }
        None => Clip::generated(),
    };
    let qp = arguments.next().map_or(Some(22), |text| text.to_str()?.parse().ok());
    let qp = qp.filter(|&qp| qp <= 51).ok_or("the QP is from 0 to 51")?;

    // With one set of rates, all engines code the same bins, so their times compare.
    let (default, fast, grey) = (Preset::default(), Preset::fast(), first_reference(&clip));
    let rates = Rates::of(&default);
    let coded = [
        encode(&MCoder, &clip, qp, &rates)?,
        encode(&default, &clip, qp, &rates)?,
        encode(&fast, &clip, qp, &rates)?,
    ];
    let decode = |engine: usize, reconstructs| match engine {
        0 => decode(&MCoder, &coded[0].0, &grey, qp, reconstructs),
        _ => decode([&default, &fast][engine - 1], &coded[engine].0, &grey, qp, reconstructs),
    };

    // The engines take turns on one thread, and each keeps its best times.
    let (mut times, start) = ([[Duration::MAX; 2]; 3], Instant::now());
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    while times[0][0] == Duration::MAX || start.elapsed() < Duration::from_secs(1) {
        for (engine, reconstructs) in (0..3).flat_map(|engine| [(engine, false), (engine, true)]) {
            let (pictures, time) = one_thread.install(|| {
                let start = Instant::now();
                (decode(engine, reconstructs), start.elapsed())
            });
            if pictures? != coded[engine].1 && reconstructs {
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
    for ((name, (stream, pictures)), times) in
        ["m", "pipe-default", "pipe-fast"].iter().zip(&coded).zip(times)
    {
        let [parse, whole] = times.map(|time| 1e3 * time.as_secs_f64());
        println!(
            "{name:12}{:10}{:10.2} {parse:10.2} {whole:10.2}",
            stream.len(),
            clip.psnr(pictures)
        );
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
