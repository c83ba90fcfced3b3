//! The `pipecoder` command.

mod compare;
mod design;
mod failure;
mod files;
mod plot;
mod trace;

use clap::{Parser, Subcommand};
use failure::Outcome;
use std::process::ExitCode;

/// A PIPE entropy coder: CABAC's contexts and size, at higher speed.
#[derive(Parser)]
#[command(name = "pipecoder", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Compare the engines' size and speed
    Compare(compare::Command),
    /// Encode, decode and describe bin traces
    #[command(subcommand)]
    Trace(trace::Command),
    /// Design codes and presets
    #[command(subcommand)]
    Design(design::Command),
    /// Draw codes, presets and traces as SVG
    #[command(subcommand)]
    Plot(plot::Command),
}

fn run(command: Command) -> Outcome {
    match command {
        Command::Compare(command) => compare::run(command),
        Command::Trace(command) => trace::run(command),
        Command::Design(command) => design::run(command),
        Command::Plot(command) => plot::run(command),
    }
}

fn main() -> ExitCode {
    match run(Cli::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}
