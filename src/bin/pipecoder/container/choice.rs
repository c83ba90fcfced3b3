//! The engine that codes a container's bins: the M coder, or PIPE with a preset.

use pipecoder::pipe::Preset;

pub enum Choice {
    M,
    Pipe(Preset),
}

impl Default for Choice {
    fn default() -> Self {
        Self::Pipe(Preset::default())
    }
}

impl std::fmt::Display for Choice {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::M => f.write_str("the M coder"),
            Self::Pipe(preset) => {
                let (name, mux) = (preset.name().escape_debug(), preset.mux().kind().name());
                write!(f, "PIPE, preset {name}, {mux}")
            }
        }
    }
}

/// Evaluates `$body` with `$engine` bound to the chosen [`pipecoder::Engine`], whose type differs.
macro_rules! with_engine {
    ($choice:expr, |$engine:ident| $body:expr) => {
        match $choice {
            Choice::M => {
                let $engine = &pipecoder::mcoder::MCoder;
                $body
            }
            Choice::Pipe($engine) => $body,
        }
    };
}
pub(super) use with_engine;
