//! What each trained preset is made from.

use super::sources::{Outcome, Source};
use pipecoder::design::presets::{Candidates, CodeLimits, LpsRates, Statistics};
use pipecoder::pipe::{Mux, Preset};

pub struct Recipe {
    name: &'static str,
    limits: CodeLimits,
    coders: usize,
    mux: Mux,
    /// The weight of a trace with short segments, where a long one has 1.
    short_weight: f64,
    /// The lowest explicit probability to cover, in place of training on the states.
    covers: Option<f64>,
}

pub fn all() -> [Recipe; 4] {
    let small = CodeLimits::default();
    let recipe = |name, limits, coders, mux| Recipe {
        name,
        limits,
        coders,
        mux,
        short_weight: 0.5,
        covers: None,
    };
    [
        recipe("default", small, 6, Mux::chunked()),
        recipe("compact", CodeLimits::new(48, 10).words(48).run(48), 12, Mux::interleaved()),
        recipe("fast", small, 4, Mux::partitioned()),
        Recipe { covers: Some(0.00098), ..recipe("wide", small.run(1024), 22, Mux::chunked()) },
    ]
}

impl Recipe {
    pub fn candidates(&self) -> Outcome<Candidates> {
        Ok(Candidates::search(self.limits, |_, _| {})?)
    }

    pub fn train<'a>(
        &self,
        candidates: &Candidates,
        sources: impl IntoIterator<Item = &'a Source>,
    ) -> Outcome<Preset> {
        let weight = |source: &Source| if source.is_long() { 1.0 } else { self.short_weight };
        let weighted: Vec<_> =
            sources.into_iter().map(|source| (source.counts(), weight(source))).collect();
        let statistics = Statistics::new(
            weighted.iter().map(|(counts, weight)| (counts, *weight)),
            LpsRates::Measured,
        )?;
        let coder = match self.covers {
            Some(lowest) => candidates.cover(self.coders, lowest, &statistics)?,
            None => candidates.train(self.coders, &statistics)?,
        };
        Ok(coder.to_preset(self.name, self.mux)?)
    }
}
