//! `pipecoder design`.

pub mod codes;
mod search;
mod symbols;
pub mod train;

use crate::failure::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(flatten)]
    Codes(codes::Command),
    #[command(flatten)]
    Search(search::Command),
    /// Train a preset on traces
    Train(train::Arguments),
    #[command(flatten)]
    Symbols(symbols::Command),
}

pub fn run(command: Command) -> Outcome {
    match command {
        Command::Codes(command) => codes::run(command),
        Command::Search(command) => search::run(command),
        Command::Train(arguments) => train::run(arguments),
        Command::Symbols(command) => symbols::run(command),
    }
}
