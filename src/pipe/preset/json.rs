//! Preset files. `docs/format.md` defines them.

use super::Preset;
use super::builder::check_size;
use crate::error::error;
use crate::limits::MAX_PRESET_FILE;
use crate::mux::{Mux, MuxKind, MuxOptions};
use crate::v2v::{Code, Leaf, Word};
use crate::{Context, Result};
use serde::{Deserialize, Serialize};

/// Version 2 added `bin_ring`. A file without that key is written as version 1, which any release
/// can load.
const VERSIONS: core::ops::RangeInclusive<u32> = 1..=2;

#[derive(Deserialize)]
struct Versioned {
    version: Option<u32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a preset object")]
struct File {
    #[serde(rename = "version")]
    _version: Option<u32>,
    #[serde(default)]
    name: String,
    mux: Option<MuxEntry>,
    states: Vec<u8>,
    intervals: Option<Vec<(u16, u8)>>,
    codes: Vec<CodeEntry>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with the multiplexer's kind")]
struct MuxEntry {
    kind: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    chunk_bits: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    growth: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    threshold: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ring: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bin_ring: Option<u32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with words or leaves")]
struct CodeEntry {
    words: Option<Vec<(String, String)>>,
    leaves: Option<Vec<[u32; 3]>>,
}

impl MuxEntry {
    fn of(mux: Mux) -> Self {
        let chunked = |value| (mux.kind() == MuxKind::Chunked).then_some(value);
        Self {
            kind: mux.kind().name().into(),
            chunk_bits: chunked(mux.chunk_bits()),
            growth: chunked(mux.growth()),
            threshold: chunked(mux.threshold()),
            ring: mux.ring(),
            bin_ring: mux.bin_ring(),
        }
    }

    fn mux(&self) -> Result<Mux> {
        let Self { ref kind, chunk_bits, growth, threshold, ring, bin_ring } = *self;
        let kind = MuxKind::named(kind).ok_or_else(|| {
            error!(InvalidSettings, "a multiplexer is chunked, interleaved or partitioned")
        })?;
        let options =
            MuxOptions { kind: Some(kind), chunk_bits, growth, threshold, ring, bin_ring };
        Ok(options.applied_to(Mux::chunked()))
    }
}

impl CodeEntry {
    fn bins(&self) -> u64 {
        let in_words = self.words.iter().flatten().map(|(source, _)| source.len() as u64);
        let in_leaves =
            self.leaves.iter().flatten().map(|&[mps, lps, _]| u64::from(mps) + u64::from(lps));
        in_words.chain(in_leaves).sum()
    }

    fn code(&self) -> Result<Code> {
        match (&self.words, &self.leaves) {
            (Some(words), None) => {
                let words = words.iter().map(|(source, code)| Word::parse(source, code));
                Code::new(words.collect::<Result<_>>()?)
            }
            (None, Some(leaves)) => {
                let leaves = leaves.iter().map(|&[mps, lps, bits]| Leaf::new(mps, lps, bits));
                Code::from_leaves(&leaves.collect::<Vec<_>>())
            }
            _ => Err(error!(InvalidSettings, "a code needs either words or leaves")),
        }
    }
}

fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T> {
    serde_json::from_str(text).map_err(|cause| error!(InvalidSettings, "not a preset: {cause}"))
}

fn to_text(value: impl Serialize) -> String {
    serde_json::to_string(&value).expect("plain data always serialises")
}

impl Preset {
    /// Loads and checks a preset file, in UTF-8, UTF-16 or UTF-32.
    ///
    /// ```
    /// use pipecoder::pipe::Preset;
    ///
    /// let text = Preset::fast().to_json();
    /// assert_eq!(Preset::from_json(text.as_bytes())?, Preset::fast());
    /// # Ok::<(), pipecoder::Error>(())
    /// ```
    pub fn from_json(bytes: &[u8]) -> Result<Self> {
        if bytes.len() > MAX_PRESET_FILE {
            return Err(error!(LimitExceeded, "a preset file has at most {MAX_PRESET_FILE} bytes"));
        }
        let text =
            super::text::decode(bytes).map_err(|cause| error!(InvalidSettings, "{cause}"))?;
        if let Ok(Versioned { version: Some(version) }) = parse(&text)
            && !VERSIONS.contains(&version)
        {
            return Err(error!(InvalidSettings, "the preset has version {version}, not 1 or 2"));
        }
        let file: File = parse(&text)?;
        check_size(file.codes.len(), file.codes.iter().map(CodeEntry::bins).sum())?;
        let states = file.states[..].try_into().map_err(|_| {
            error!(InvalidSettings, "\"states\" has {} entries, not 63", file.states.len())
        })?;
        let codes = file.codes.iter().map(CodeEntry::code).collect::<Result<_>>()?;
        let mux = file.mux.as_ref().map_or(Ok(Mux::chunked()), MuxEntry::mux)?;
        let builder = Self::builder(&file.name, codes, states).mux(mux);
        match file.intervals {
            Some(intervals) => builder.intervals(intervals).build(),
            None => builder.build(),
        }
    }

    /// The text of a preset file, with every word spelt out and a line for each code.
    pub fn to_json(&self) -> String {
        let states: Vec<_> = Context::all().step_by(2).map(|state| self.coder_of(state)).collect();
        let digits = |bits: &[bool]| bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect();
        let code_line = |code: &Code| {
            let pair =
                |word: &Word| -> [String; 2] { [digits(word.source()), digits(word.code())] };
            format!(
                "    {{\"words\": {}}}",
                to_text(code.words().iter().map(pair).collect::<Vec<_>>())
            )
        };
        format!(
            "{{\n  \"version\": {},\n  \"name\": {},\n  \"mux\": {},\n  \"states\": {},\n  \
             \"intervals\": {},\n  \"codes\": [\n{}\n  ]\n}}\n",
            if self.mux().bin_ring().is_some() { 2 } else { 1 },
            to_text(self.name()),
            to_text(MuxEntry::of(self.mux())),
            to_text(states),
            to_text(&self.intervals().starts),
            self.codes().iter().map(code_line).collect::<Vec<_>>().join(",\n"),
        )
    }
}
