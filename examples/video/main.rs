//! A small lossy video codec that runs on every engine:
//!
//! ```text
//! cargo run --release --example video -- [CLIP.y4m [QP]]
//! ```
//!
//! It predicts each picture from the one before, in parallel slices. Start reading at
//! `macroblock.rs` and `slice.rs`.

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
            let read = || Clip::read(std::fs::File::open(&path)?);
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

#[cfg(test)]
mod tests {
    use super::*;

    fn y4m(width: usize, height: usize, tags: &str) -> Vec<u8> {
        let mut file = format!("YUV4MPEG2 W{width} H{height} F25:1{tags}\n").into_bytes();
        for time in 0..3 {
            let count = width * height + 2 * width.div_ceil(2) * height.div_ceil(2);
            file.extend(b"FRAME Xnote\n");
            file.extend((0..count).map(|at| (at % width * 5 + at / width * time) as u8));
        }
        file
    }

    #[test]
    fn odd_sizes_and_extra_tags_decode_to_the_encoders_pictures() {
        let (preset, tags) =
            (Preset::default(), " Ip A1:1 C420mpeg2 XYSCSS=420MPEG2 XCOLORRANGE=FULL");
        for (width, height, qp, least_psnr) in
            [(1, 1, 22, 38.0), (33, 97, 0, 55.0), (17, 5, 51, 15.0)]
        {
            let clip = Clip::read(&y4m(width, height, tags)[..]).unwrap();
            assert!(clip.pictures == Clip::read(&y4m(width, height, "")[..]).unwrap().pictures);
            let (stream, pictures) = encode(&preset, &clip, qp, &Rates::of(&preset)).unwrap();
            assert!(
                decode(&preset, &stream, &first_reference(&clip), qp, true).unwrap() == pictures
            );
            assert!(clip.psnr(&pictures) > least_psnr);
        }
    }

    #[test]
    fn bad_clips_name_their_cause() {
        let whole = y4m(8, 8, "");
        let huge = b"YUV4MPEG2 W99999999999 H99999999999 F1:1\n";
        let cases = [
            (&whole[..whole.len() - 1], "picture 2"),
            (&y4m(8, 8, " C444"), "4:2:0"),
            (huge, "samples"),
            (b"", "header"),
        ];
        for (file, cause) in cases {
            assert!(
                Clip::read(file).is_err_and(|error| error.to_string().contains(cause)),
                "{cause}"
            );
        }
    }
}
