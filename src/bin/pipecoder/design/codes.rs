//! `pipecoder design family`.

use crate::failure::{Failure, Outcome};
use crate::files;
use indicatif::{ProgressBar, ProgressFinish};
use pipecoder::design::codes::{Family, Limits, Member};
use pipecoder::v2v::Leaf;
use serde_json::{Value, json};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Find the best codes of a class, each with its interval of probabilities
    Family {
        #[command(flatten)]
        class: Class,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

#[derive(clap::Args)]
#[group(required = true, multiple = true)]
pub struct Class {
    /// At most N words
    #[arg(long, value_name = "N")]
    leaves: Option<u32>,
    /// At most S bins in a source word
    #[arg(long, value_name = "S")]
    source_height: Option<u32>,
    /// At most C bits in a code word
    #[arg(long, value_name = "C")]
    code_height: Option<u32>,
    /// Exactly BITS bits in every code word
    #[arg(long, value_name = "BITS")]
    #[arg(conflicts_with_all = ["leaves", "source_height", "code_height", "f2v"])]
    tunstall: Option<u32>,
    /// Exactly BINS bins in every source word
    #[arg(long, value_name = "BINS", conflicts_with_all = ["leaves", "source_height"])]
    f2v: Option<u32>,
}

impl Class {
    pub fn family(&self) -> Outcome<Family> {
        let family = match (self.tunstall, self.f2v) {
            (Some(bits), _) => Family::tunstall(bits),
            (_, Some(bins)) => Family::fixed_to_variable(bins, self.code_height),
            _ => self.search(),
        };
        // Nothing but the arguments goes in, so they are at fault for any error.
        family.map_err(Failure::usage)
    }

    fn search(&self) -> pipecoder::Result<Family> {
        const STEPS: u64 = 1000;
        let mut limits = Limits::new();
        limits = self.leaves.map_or(limits, |leaves| limits.leaves(leaves));
        limits = self.source_height.map_or(limits, |bins| limits.source_height(bins));
        limits = self.code_height.map_or(limits, |bits| limits.code_height(bits));
        // The bar draws on standard error, and only if that is a terminal.
        let bar = ProgressBar::new(STEPS).with_finish(ProgressFinish::AndClear);
        Family::optimal_with_progress(limits, |done| bar.set_position((done * STEPS as f64) as u64))
    }
}

pub fn run(command: Command) -> Outcome {
    let Command::Family { class, json } = command;
    let family = class.family()?;
    if json {
        let codes: Vec<_> = family.members().iter().map(to_json).collect();
        return files::print(json!({ "codes": codes }));
    }
    files::print("p from       p to         redundancy  words  leaves as (MPS,LPS):bits")?;
    family.members().iter().try_for_each(|member| files::print(to_row(member)))
}

fn to_json(member: &Member) -> Value {
    let leaves: Vec<_> =
        member.code().leaves().iter().map(|l| [l.mps, l.lps, l.code_len]).collect();
    json!({ "p_lo": member.p_lo(), "p_hi": member.p_hi(), "leaves": leaves })
}

/// The redundancy is that in the middle of the interval.
fn to_row(member: &Member) -> String {
    let (low, high, leaves) = (member.p_lo(), member.p_hi(), member.code().leaves());
    let percent = 100.0 * member.code().redundancy((low + high) / 2.0);
    let describe = |run: &[Leaf]| {
        let repeats = if run.len() > 1 { format!("{}x", run.len()) } else { String::new() };
        format!("{repeats}({},{}):{}", run[0].mps, run[0].lps, run[0].code_len)
    };
    let runs: Vec<_> = leaves.chunk_by(Leaf::eq).map(describe).collect();
    format!("{low:.9}  {high:.9}  {percent:9.3}%  {:5}  {}", leaves.len(), runs.join(" "))
}
