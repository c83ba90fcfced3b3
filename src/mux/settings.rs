//! The choice of multiplexer, and its settings.

use super::Coder;
use crate::Result;
use crate::error::error;
use crate::limits::{MAX_CHUNK_BITS, MAX_RING_BITS, MAX_RING_SLOTS, MAX_THRESHOLD_BITS};

/// How the coders' bits are joined into one stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MuxKind {
    /// In chunks, in the order in which the decoder needs them: small and fast.
    Chunked,
    /// Code word by code word, in the decoder's order: the smallest.
    Interleaved,
    /// Lengths, then each coder's bits in one piece: the fastest.
    Partitioned,
}

impl MuxKind {
    /// `chunked`, `interleaved` or `partitioned`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Chunked => "chunked",
            Self::Interleaved => "interleaved",
            Self::Partitioned => "partitioned",
        }
    }

    /// The kind with this [`name`](Self::name), in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        let all = [Self::Chunked, Self::Interleaved, Self::Partitioned];
        all.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(name))
    }
}

/// A multiplexer with its settings. Encoder and decoder must use the same. They are checked when
/// they join a [`Preset`](crate::pipe::Preset).
///
/// ```
/// use pipecoder::pipe::{Mux, Preset};
///
/// let streaming = Preset::default().with_mux(Mux::chunked().with_chunk_bits(8).with_ring(512))?;
/// assert_eq!(streaming.mux().ring(), Some(512));
/// assert!(Preset::default().with_mux(Mux::partitioned().with_ring(512)).is_err());
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mux {
    kind: MuxKind,
    chunk_bits: u32,
    growth: u32,
    threshold: u32,
    ring: Option<u32>,
}

impl Mux {
    /// The multiplexer of a kind with its default settings.
    pub const fn new(kind: MuxKind) -> Self {
        let (chunk_bits, growth) = if matches!(kind, MuxKind::Chunked) { (32, 64) } else { (0, 0) };
        Self { kind, chunk_bits, growth, threshold: 0, ring: None }
    }

    /// Chunks that grow from 8 to 32 bits, by a byte for each 64 bytes, with no threshold or ring.
    pub const fn chunked() -> Self {
        Self::new(MuxKind::Chunked)
    }

    /// Interleaved code words, with no ring.
    pub const fn interleaved() -> Self {
        Self::new(MuxKind::Interleaved)
    }

    /// One partition for each coder.
    pub const fn partitioned() -> Self {
        Self::new(MuxKind::Partitioned)
    }

    /// Gives all chunks this size, a multiple of 8. It turns growth off.
    #[must_use]
    pub const fn with_chunk_bits(self, chunk_bits: u32) -> Self {
        Self { chunk_bits, growth: 0, ..self }
    }

    /// Starts each coder with chunks of one byte, and adds a byte for each `bytes` that it has
    /// had, up to the chunk size. Short segments then waste less. `bytes` is a power of two, or 0
    /// for no growth.
    #[must_use]
    pub const fn with_growth(self, bytes: u32) -> Self {
        Self { growth: bytes, ..self }
    }

    /// Makes a coder hold this many bits, or its longest code word if that is more, before each
    /// word. With 0 it takes a chunk only when it holds no whole word, which is smallest.
    #[must_use]
    pub const fn with_threshold(self, bits: u32) -> Self {
        Self { threshold: bits, ..self }
    }

    /// Keeps at most `slots` chunks or code words open, which bounds delay and memory. With
    /// chunks it implies a threshold.
    #[must_use]
    pub const fn with_ring(self, slots: u32) -> Self {
        Self { ring: Some(slots), ..self }
    }

    /// The kind.
    pub const fn kind(self) -> MuxKind {
        self.kind
    }

    /// The size of a full-grown chunk, or 0 without chunks.
    pub const fn chunk_bits(self) -> u32 {
        self.chunk_bits
    }

    /// The value given to [`with_growth`](Self::with_growth).
    pub const fn growth(self) -> u32 {
        self.growth
    }

    /// The value given to [`with_threshold`](Self::with_threshold).
    pub const fn threshold(self) -> u32 {
        self.threshold
    }

    /// The number of slots, if there is a ring.
    pub const fn ring(self) -> Option<u32> {
        self.ring
    }

    /// The bits that `coder` holds before a word, or 0 if it takes chunks on demand.
    pub(crate) fn threshold_of(self, coder: &Coder) -> u32 {
        if self.threshold == 0 && self.ring.is_none() {
            return 0;
        }
        self.threshold.max(coder.code_height)
    }

    pub(crate) fn chunk_sizes(self) -> ChunkSizes {
        let most = u64::from(self.chunk_bits / 8);
        match self.growth.checked_ilog2() {
            Some(shift) => ChunkSizes { least: 1, most, shift },
            None => ChunkSizes { least: most, most, shift: 0 },
        }
    }

    pub(crate) fn check(self, coders: &[Coder]) -> Result<()> {
        let Self { kind, chunk_bits, growth, threshold, ring } = self;
        let invalid = |message: core::fmt::Arguments| Err(error!(InvalidSettings, "{message}"));
        let name = kind.name();
        if kind != MuxKind::Chunked && (chunk_bits, growth, threshold) != (0, 0, 0) {
            return invalid(format_args!("the {name} multiplexer has no chunks or threshold"));
        }
        if kind == MuxKind::Partitioned && ring.is_some() {
            return invalid(format_args!("the {name} multiplexer has no ring"));
        }
        let size_is_valid = chunk_bits % 8 == 0 && (8..=MAX_CHUNK_BITS).contains(&chunk_bits);
        if kind == MuxKind::Chunked && !size_is_valid {
            return invalid(format_args!(
                "a chunk has {chunk_bits} bits; it needs a multiple of 8 from 8 to {MAX_CHUNK_BITS}"
            ));
        }
        if growth != 0 && !growth.is_power_of_two() {
            return invalid(format_args!("the growth is {growth}; it must be 0 or a power of two"));
        }
        if threshold > MAX_THRESHOLD_BITS {
            return invalid(format_args!("a threshold is at most {MAX_THRESHOLD_BITS} bits"));
        }
        let Some(slots) = ring else { return Ok(()) };
        if slots > MAX_RING_SLOTS || u64::from(slots) * u64::from(chunk_bits) > MAX_RING_BITS {
            return invalid(format_args!(
                "a ring has at most {MAX_RING_SLOTS} slots and {MAX_RING_BITS} bits"
            ));
        }
        // Or a coder would flush the very chunks that it is reserving.
        let held = coders.iter().map(|coder| self.threshold_of(coder)).max().unwrap_or(0);
        let least = match kind {
            MuxKind::Chunked => held.div_ceil(8 * self.chunk_sizes().after(0) as u32),
            _ => 1,
        };
        if slots < least {
            return invalid(format_args!(
                "a ring of {slots} slots is too small; these codes and settings need {least}"
            ));
        }
        Ok(())
    }
}

/// The size of a coder's next chunk.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ChunkSizes {
    least: u64,
    most: u64,
    shift: u32,
}

impl ChunkSizes {
    /// In bytes, for a coder that has had `taken` bytes in this segment.
    #[inline(always)]
    pub fn after(self, taken: u64) -> usize {
        (self.least + (taken >> self.shift)).min(self.most) as usize
    }
}
