//! Writes presets as the library's source.

use pipecoder::Context;
use pipecoder::pipe::Preset;
use pipecoder::v2v::Code;

const HEAD: &str =
    "//! The trained presets. `cargo run --release --example train_presets` writes this file.

use super::definition::Definition;
use super::definition::Spec::{Leaves, Run};
use crate::mux::Mux;
";

pub fn of(presets: &[Preset]) -> String {
    presets.iter().fold(HEAD.into(), |text, preset| text + &definition(preset))
}

fn definition(preset: &Preset) -> String {
    let coder_of =
        |state| Context::new(state, false).map(|context| (state, preset.coder_of(context)));
    let coder_for = |lps| (lps, preset.coder_for(pipecoder::Probability::new(lps)));
    format!(
        "\npub(super) const {}: Definition = Definition {{\n    name: {:?},\n    codes: &[\n{}    ],\n    \
         states: &[\n{}    ],\n    intervals: &[\n{}    ],\n    mux: Mux::{}(),\n}};\n",
        preset.name().to_uppercase(),
        preset.name(),
        preset.codes().iter().map(spec).collect::<String>(),
        run_starts(
            (0..63).flat_map(coder_of).map(|(state, coder)| (state.into(), coder)).collect()
        ),
        run_starts((0..1 << 15).map(coder_for).collect()),
        preset.mux().kind().name(),
    )
}

fn spec(code: &Code) -> String {
    if Code::run_length(code.source_height()).is_ok_and(|run| run == *code) {
        return format!("        Run({}),\n", code.source_height());
    }
    let leaves =
        code.leaves().into_iter().map(|l| format!("[{}, {}, {}],", l.mps, l.lps, l.code_len));
    format!("        Leaves(&[\n{}        ]),\n", lines(12, leaves.collect()))
}

fn run_starts(mut pairs: Vec<(u16, u8)>) -> String {
    pairs.dedup_by_key(|&mut (_, coder)| coder);
    lines(8, pairs.iter().map(|pair| format!("{pair:?},")).collect())
}

fn lines(indent: usize, items: Vec<String>) -> String {
    items.chunks(7).map(|line| format!("{:indent$}{}\n", "", line.join(" "))).collect()
}
