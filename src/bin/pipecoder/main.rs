//! The `pipecoder` command. It uses the library as any other program would.
//!
//! | Module | Job |
//! |---|---|
//! | `compare`, `compress`, `design`, `plot`, `trace` | the subcommands |
//! | `container` | the file format of `compress`, and the choice of a model for each block |
//! | `model` | the models that turn bytes and pixels into bins or arrays |
//! | `arrays`, `pictures` | reading `.npy`, PNG and PNM files |
//! | `files` | opening inputs, and writing outputs safely |

mod arrays;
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
mod size;
#[path = "../../pipe/preset/text.rs"]
mod text;
mod trace;

use clap::{CommandFactory, Parser, Subcommand};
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
    /// Compress images, integer arrays (.npy) or any other files, losslessly
    ///
    /// A PNG comes back with the same pixels, colour information and metadata chunks, but without
    /// interlacing and with a new deflate stream. Every other file comes back byte for byte.
    Compress(compress::Compress),
    /// Restore compressed files
    Decompress(compress::Decompress),
    /// Decode compressed files and check their checksums, without writing anything
    Test(compress::Reading),
    /// Say what compressed files hold, without decoding them
    Info(compress::Info),
    /// Design codes and presets
    #[command(subcommand)]
    Design(design::Command),
    /// Draw codes, presets and traces as SVG
    Plot(plot::Command),
    /// Print a script that completes this command's arguments in a shell
    Completions {
        /// The shell that will run the script
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

fn run(command: Command) -> Outcome {
    match command {
        Command::Compare(command) => compare::run(command),
        Command::Trace(command) => trace::run(command),
        Command::Compress(command) => compress::compress(command),
        Command::Decompress(command) => compress::decompress(command),
        Command::Test(command) => compress::test(command),
        Command::Info(command) => compress::info(command),
        Command::Design(command) => design::run(command),
        Command::Plot(command) => plot::run(command),
        Command::Completions { shell } => {
            // Into memory first, since the generator panics on a closed pipe.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "pipecoder", &mut script);
            files::print(String::from_utf8_lossy(&script).trim_end())
        }
    }
}

fn main() -> ExitCode {
    files::interrupts::block_ignored_signals();
    match run(Cli::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_and_argument_has_help() {
        Cli::command().debug_assert();
        let mut commands = vec![Cli::command()];
        while let Some(command) = commands.pop() {
            assert!(command.get_about().is_some(), "{command}");
            for argument in command.get_arguments() {
                assert!(argument.get_help().is_some(), "{command} {}", argument.get_id());
            }
            commands.extend(command.get_subcommands().cloned());
        }
    }
}
