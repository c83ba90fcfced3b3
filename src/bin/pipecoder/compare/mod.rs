use crate::failure::Outcome;

#[derive(clap::Args)]
pub struct Command {}

pub fn run(_: Command) -> Outcome {
    Ok(())
}
