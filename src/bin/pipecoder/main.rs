//! The `pipecoder` command.

mod choice;
mod compare;
mod compress;
mod container;
mod design;
mod engine;
mod failure;
mod files;
mod limits;
mod model;
mod pictures;
mod plot;
#[path = "../../pipe/preset/text.rs"]
mod text;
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
    /// Compress an image losslessly, or any other file
    ///
    /// A PNG comes back with the same pixels, colour information and metadata chunks, but without
    /// interlacing and with a new deflate stream. Every other file comes back byte for byte.
    Compress(compress::Compress),
    /// Restore a compressed file
    Decompress(compress::Decompress),
    /// Design codes and presets
    #[command(subcommand)]
    Design(design::Command),
    /// Draw codes, presets and traces as SVG
    Plot(plot::Command),
}

fn run(command: Command) -> Outcome {
    match command {
        Command::Compare(command) => compare::run(command),
        Command::Trace(command) => trace::run(command),
        Command::Compress(command) => compress::compress(command),
        Command::Decompress(command) => compress::decompress(command),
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
