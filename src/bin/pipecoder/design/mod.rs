//! `pipecoder design`.

mod codes;
mod presets;
mod symbols;

use crate::failure::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(flatten)]
    Codes(codes::Command),
    #[command(flatten)]
    Presets(presets::Command),
    #[command(flatten)]
    Symbols(symbols::Command),
}

pub fn run(command: Command) -> Outcome {
    match command {
        Command::Codes(command) => codes::run(command),
        Command::Presets(command) => presets::run(command),
        Command::Symbols(command) => symbols::run(command),
    }
}
