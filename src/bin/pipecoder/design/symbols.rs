//! `pipecoder design stem` and `pipecoder design tsg`.

use crate::failure::Outcome;
use crate::files;
use clap::ValueEnum;
use pipecoder::binarize::GroupSizes;
use pipecoder::design::symbols::{Distribution, Prior, TwoSidedGeometric, optimal_stem};
use serde_json::json;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Find the optimal unary-stem code for a geometric source known from a few samples
    Stem(Stem),
    /// Find the optimal prefix code for a two-sided geometric source
    Tsg(Tsg),
}

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Stem {
    /// What is believed about the source's ratio before any sample
    #[arg(long, ignore_case = true)]
    prior: PriorName,
    /// The number of samples seen, or their total weight: 0 to 1e12
    #[arg(long, value_name = "N")]
    samples: f64,
    /// The sum of the samples: 0 to 1e9 for each
    #[arg(long, value_name = "S")]
    sum: f64,
    /// The sizes that a group may have
    #[arg(long, ignore_case = true, default_value = "any")]
    sizes: SizesName,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum PriorName {
    Uniform,
    Dirichlet,
}

#[derive(Clone, Copy, ValueEnum)]
enum SizesName {
    /// Every size
    Any,
    /// 2^k and 3*2^k
    ThreeDyadic,
    /// 2^k
    Dyadic,
}

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Tsg {
    /// The decay in P(x) ~ T^|x + D|: above 0, at most 0.999999999
    #[arg(long, value_name = "T")]
    theta: f64,
    /// How far the centre is below 0: 0 to 1
    #[arg(long, value_name = "D")]
    offset: f64,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(command: Command) -> Outcome {
    match command {
        Command::Stem(options) => stem(&options),
        Command::Tsg(options) => tsg(&options),
    }
}

fn stem(options: &Stem) -> Outcome {
    let prior = match options.prior {
        PriorName::Uniform => Prior::Uniform,
        PriorName::Dirichlet => Prior::Dirichlet,
    };
    let allowed = match options.sizes {
        SizesName::Any => GroupSizes::Any,
        SizesName::ThreeDyadic => GroupSizes::ThreeDyadic,
        SizesName::Dyadic => GroupSizes::Dyadic,
    };
    let source = Distribution::posterior(prior, options.samples, options.sum)?;
    let code = optimal_stem(&source, allowed)?;
    let sizes = code.group_sizes();
    let (entropy, rate) = (source.entropy(), source.stem_rate(sizes.iter().copied())?);
    if options.json {
        return files::print(json!({"entropy": entropy, "rate": rate, "group_sizes": sizes}));
    }
    let sizes: Vec<String> = sizes.iter().map(u64::to_string).collect();
    files::print(format_args!("group sizes  {}, then doubling", sizes.join(", ")))?;
    print_rates(entropy, rate)
}

fn tsg(options: &Tsg) -> Outcome {
    let source = TwoSidedGeometric::new(options.theta, options.offset)?;
    let code = source.optimal_code()?;
    let (kind, order, mirrored) = (code.kind().to_string(), code.order(), code.is_mirrored());
    let (entropy, rate) = (source.entropy(), source.rate(&code));
    if options.json {
        return files::print(json!({
            "type": kind, "order": order, "mirrored": mirrored, "rate": rate, "entropy": entropy,
        }));
    }
    let note = if mirrored { ", mirrored" } else { "" };
    files::print(format_args!("code         type {kind}, order {order}{note}"))?;
    print_rates(entropy, rate)
}

fn print_rates(entropy: f64, rate: f64) -> Outcome {
    files::print(format_args!("entropy      {entropy:.6} bits per value"))?;
    files::print(format_args!("rate         {rate:.6} bits per value"))?;
    files::print(format_args!("redundancy   {:.6} bits per value", rate - entropy))
}
