//! Saying what a container holds: `pipecoder info`, and the line of `--verbose`.

use super::batch::{self, Sources};
use crate::container::{self, Summary};
use crate::failure::Outcome;
use crate::files;
use serde_json::json;
use std::io::BufReader;
use std::path::Path;

#[derive(clap::Args)]
pub struct Info {
    #[command(flatten)]
    sources: Sources,
    /// Print JSON, a line for each file
    #[arg(long)]
    json: bool,
}

pub fn info(Info { sources, json }: Info) -> Outcome {
    batch::for_each(&sources.paths()?, |path| {
        let summary = container::describe(&mut BufReader::new(files::open(path)?))
            .map_err(|error| super::blame(path, error))?;
        files::print(if json { as_json(path, &summary) } else { as_text(path, &summary) })
    })
}

fn ratio(original: u64, summary: &Summary) -> f64 {
    original as f64 / summary.packed_len as f64
}

pub(super) fn line(path: &Path, summary: &Summary, bytes_in: u64, bytes_out: u64) -> String {
    format!(
        "{}: {}; {bytes_in} -> {bytes_out} bytes, ratio {:.3}",
        path.display(),
        summary.models().join(" and "),
        ratio(summary.file_len, summary),
    )
}

fn as_text(path: &Path, summary: &Summary) -> String {
    let classes = if summary.needs_classes { "\n  classes     needed to decompress" } else { "" };
    format!(
        "{}\n  format      version {}\n  content     {}\n  model       {}\n  engine      {}{classes}\n  \
         original    {} bytes\n  compressed  {} bytes\n  ratio       {:.3}",
        path.display(),
        summary.version,
        summary.content(),
        summary.models().join(" and "),
        summary.engine,
        summary.content_len,
        summary.packed_len,
        ratio(summary.content_len, summary),
    )
}

fn as_json(path: &Path, summary: &Summary) -> String {
    let object = json!({
        "file": path.to_string_lossy(),
        "version": summary.version,
        "content": summary.content(),
        "models": summary.models(),
        "engine": summary.engine,
        "needs_classes": summary.needs_classes,
        "content_bytes": summary.content_len,
        "compressed_bytes": summary.packed_len,
        "ratio": ratio(summary.content_len, summary),
    });
    object.to_string()
}
