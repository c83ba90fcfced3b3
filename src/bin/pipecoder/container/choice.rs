//! The engine that codes a container's bins: the M coder, or PIPE with a preset.

use pipecoder::pipe::Preset;

#[derive(Default)]
pub enum Choice {
    M,
    /// PIPE's default preset. Building its tables takes as long as the fast model does for a small
    /// picture, so that waits until there are bins to code.
    #[default]
    DefaultPipe,
    Pipe(Preset),
}

impl Choice {
    /// `None` for the M coder.
    pub fn preset(&self) -> Option<Preset> {
        match self {
            Self::M => None,
            Self::DefaultPipe => Some(Preset::default()),
            Self::Pipe(preset) => Some(preset.clone()),
        }
    }
}

impl std::fmt::Display for Choice {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::M => f.write_str("the M coder"),
            Self::DefaultPipe => f.write_str("PIPE, preset default, chunked"),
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
        match &$choice.preset() {
            None => {
                let $engine = &pipecoder::mcoder::MCoder;
                $body
            }
            Some($engine) => $body,
        }
    };
}
pub(super) use with_engine;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_is_described_as_its_preset_is() {
        assert_eq!(Choice::DefaultPipe.to_string(), Choice::Pipe(Preset::default()).to_string());
    }
}
