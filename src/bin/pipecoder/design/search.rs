//! `pipecoder design code`.

use crate::failure::{Failure, Outcome};
use crate::files;
use indicatif::ProgressBar;
use pipecoder::design::search::Search;
use pipecoder::v2v::{Code, entropy};
use std::time::Duration;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Find the best V2V code for one probability
    Code(CodeArguments),
}

#[derive(clap::Args)]
pub struct CodeArguments {
    /// Probability of the least probable symbol (LPS): above 0, at most 0.5
    #[arg(short, long = "probability", value_name = "P", allow_negative_numbers = true)]
    p: f64,
    /// Most bins in a source word, up to 64
    #[arg(long, value_name = "S")]
    source_height: u32,
    /// Most bits in a code word, up to 12
    #[arg(long, value_name = "C")]
    code_height: u32,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(command: Command) -> Outcome {
    match command {
        Command::Code(arguments) => find_code(arguments),
    }
}

fn find_code(CodeArguments { p, source_height, code_height, json }: CodeArguments) -> Outcome {
    let search = Search::new(source_height, code_height).map_err(Failure::usage)?;
    let spinner = ProgressBar::new_spinner().with_message("searching");
    spinner.enable_steady_tick(Duration::from_millis(100));
    let code = search.best_code(p);
    spinner.finish_and_clear();
    let code = code?;
    files::print(if json { code_as_json(&code, p) } else { code_as_text(&code, p) })
}

fn code_as_json(code: &Code, p: f64) -> String {
    let leaves: Vec<_> = code.leaves().iter().map(|l| [l.mps, l.lps, l.code_len]).collect();
    let (rate, redundancy) = (code.rate(p), code.redundancy(p));
    serde_json::json!({
        "leaves": leaves, "p": p, "rate": rate, "entropy": entropy(p), "redundancy": redundancy,
    })
    .to_string()
}

fn code_as_text(code: &Code, p: f64) -> String {
    let mut text = format!(
        "{} words, source height {}, code height {}\n\
         rate {:.6} bits a bin, entropy {:.6}, redundancy {:.4}%\n\n\
         source word (1 is the LPS) and code word:",
        code.words().len(),
        code.source_height(),
        code.code_height(),
        code.rate(p),
        entropy(p),
        100.0 * code.redundancy(p),
    );
    let digits =
        |bits: &[bool]| -> String { bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect() };
    let width = code.source_height() as usize;
    for word in code.words() {
        text += &format!("\n{:width$}  {}", digits(word.source()), digits(word.code()));
    }
    text
}
