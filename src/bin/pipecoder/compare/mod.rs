//! `pipecoder compare`.

mod codecs;
mod race;
pub mod traces;

use crate::engine::Threads;
use crate::failure::{Failure, Outcome};
use crate::limits::MAX_WHOLE_FILE;
use crate::model::Model;
use crate::{files, pictures};
use codecs::Job;
use pipecoder::limits::MAX_THREADS;
use pipecoder::pipe::Kernel;
use pipecoder::trace::Trace;
use race::{Entry, Row};
use serde_json::json;
use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

const GENERATED_BINS: usize = 2_000_000;
const BUDGET: Duration = Duration::from_millis(2500);

#[derive(clap::Args)]
pub struct Command {
    /// A trace, an image or any other file; without one, a generated source
    file: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// The batch row's kernel: portable, avx2 or avx512
    #[arg(long, value_parser = |name: &str| Kernel::named(name).ok_or("this CPU has no such kernel"))]
    kernel: Option<Kernel>,
    #[command(flatten)]
    threads: Threads,
}

pub fn run(Command { file, json, kernel, threads }: Command) -> Outcome {
    threads.start_pool()?;
    let (threads, kernel) =
        (rayon::current_num_threads().min(MAX_THREADS), kernel.unwrap_or_else(Kernel::best));
    let report = |source: String, bins: usize, mut entries: Vec<Entry>| {
        if bins == 0 {
            return Err(Failure::data(format_args!("{source} has no bins to compare")));
        }
        let rows = race::run(&mut entries, BUDGET)?;
        let setting = format!("{source}: {bins} bins; {threads} threads, kernel {}", kernel.name());
        if json {
            let _ = writeln!(std::io::stderr(), "{setting}");
            return files::print(as_json(&source, bins, &rows));
        }
        files::print(format_args!("{setting}\n\n{}", as_table(bins, &rows)))
    };
    let Some(path) = file else {
        let trace = Trace::generate(1, GENERATED_BINS);
        let source = "a built-in, generated source with the statistics of video".into();
        return report(source, trace.bin_count(), traces::entries(&trace, threads, kernel)?);
    };
    let (bytes, name) = (files::read(&path, MAX_WHOLE_FILE)?, path.display());
    if Trace::is_trace(&bytes) {
        let trace = Trace::parse(&bytes).map_err(|error| Failure::in_file(&path, error))?;
        return report(
            format!("the trace {name}"),
            trace.bin_count(),
            traces::entries(&trace, threads, kernel)?,
        );
    }
    let picture = pictures::parse(&bytes);
    let (kind, job) = match &picture {
        Some(picture) => {
            ("image", Job { model: Model::Rows(picture.layout), raw: &picture.raster })
        }
        None => ("byte", Job { model: Model::Bytes, raw: &bytes }),
    };
    let (bins, entries) = job.entries(threads, kernel)?;
    report(format!("{name} through the {kind} model"), bins, entries)
}

fn as_json(source: &str, bins: usize, rows: &[Row]) -> String {
    let per_bin = |time: Duration| time.as_secs_f64() * 1e9 / bins as f64;
    let row = |row: &Row| {
        let (encode, decode) = (per_bin(row.encode), per_bin(row.decode));
        json!({"name": row.name, "bytes": row.bytes, "encode_ns_per_bin": encode, "decode_ns_per_bin": decode})
    };
    json!({"source": source, "bins": bins, "rows": Vec::from_iter(rows.iter().map(row))})
        .to_string()
}

/// The first row is the yardstick.
fn as_table(bins: usize, rows: &[Row]) -> String {
    let speed = |time: Duration, yardstick: Duration| {
        format!(
            "{:14.0} {:8.2}x",
            bins as f64 / time.as_secs_f64() / 1e6,
            yardstick.div_duration_f64(time)
        )
    };
    let mut text =
        "engine             bytes   over m  encode Mbin/s  speed-up  decode Mbin/s  speed-up\n"
            .to_string();
    for row in rows {
        let over = 100.0 * (row.bytes as f64 / rows[0].bytes as f64 - 1.0);
        let (encode, decode) =
            (speed(row.encode, rows[0].encode), speed(row.decode, rows[0].decode));
        text += &format!("{:13}{:11} {over:+7.2}% {encode} {decode}\n", row.name, row.bytes);
    }
    text + "\nEvery round trip was checked. pipe-batch is given its probabilities, and runs no model."
}
