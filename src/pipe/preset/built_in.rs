//! The built-in presets.

use super::definition::Definition;
use super::{Preset, paper, trained};
use crate::mux::Mux;

pub(super) static DEFAULT: BuiltIn = BuiltIn::new(trained::DEFAULT);
pub(super) static COMPACT: BuiltIn = BuiltIn::new(trained::COMPACT);
pub(super) static FAST: BuiltIn = BuiltIn::new(trained::FAST);
pub(super) static WIDE: BuiltIn = BuiltIn::new(trained::WIDE);
static SYSTEMATIC: BuiltIn = BuiltIn::new(paper::SYSTEMATIC);
static TMUC: BuiltIn = BuiltIn::new(paper::TMUC);
static S6C6_6: BuiltIn = BuiltIn::new(paper::S6C6_6);
static S6C6_12: BuiltIn = BuiltIn::new(paper::S6C6_12);
pub(super) static STREAM: BuiltIn = BuiltIn::new(Definition {
    name: "stream",
    mux: Mux::chunked().with_bin_ring(4096),
    ..trained::DEFAULT
});

pub(super) static ALL: [&BuiltIn; 9] =
    [&DEFAULT, &COMPACT, &FAST, &WIDE, &SYSTEMATIC, &TMUC, &S6C6_6, &S6C6_12, &STREAM];

/// A definition and, with `std`, its tables once they are built.
pub(super) struct BuiltIn {
    definition: Definition,
    #[cfg(feature = "std")]
    built: std::sync::OnceLock<Preset>,
}

impl BuiltIn {
    const fn new(definition: Definition) -> Self {
        Self {
            definition,
            #[cfg(feature = "std")]
            built: std::sync::OnceLock::new(),
        }
    }

    pub fn name(&self) -> &'static str {
        self.definition.name
    }

    pub fn get(&self) -> Preset {
        let build = || self.definition.build().expect("the built-in presets are valid");
        #[cfg(feature = "std")]
        return self.built.get_or_init(build).clone();
        #[cfg(not(feature = "std"))]
        build()
    }
}

/// One code of `wide`, without the preset's tables. Arrays use these codes.
pub(crate) fn wide_code(coder: usize) -> crate::v2v::Code {
    WIDE.definition.codes[coder].code().expect("the built-in presets are valid")
}
