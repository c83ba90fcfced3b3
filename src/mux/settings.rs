//! The choice of multiplexer, and its settings: chunk sizes, threshold and ring. Together with the
//! codes they decide the bitstream, so both ends must use the same.

use super::Coder;
use crate::Result;
use crate::error::error;
use crate::limits::{
    MAX_CHUNK_BITS, MAX_RING_BITS, MAX_RING_PERIOD, MAX_RING_SLOTS, MAX_THRESHOLD_BITS,
};

/// The largest chunk that a decoder keeps in a register, behind up to 23 bits of a codeword.
pub(super) const SMALL_CHUNK_BITS: u32 = 32;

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
    bin_ring: Option<u32>,
}

impl Mux {
    /// The multiplexer of a kind with its default settings.
    pub const fn new(kind: MuxKind) -> Self {
        let (chunk_bits, growth) = if matches!(kind, MuxKind::Chunked) { (32, 64) } else { (0, 0) };
        Self { kind, chunk_bits, growth, threshold: 0, ring: None, bin_ring: None }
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
    /// chunks it implies a threshold. It replaces a [ring of bins](Self::with_bin_ring).
    #[must_use]
    pub const fn with_ring(self, slots: u32) -> Self {
        Self { ring: Some(slots), bin_ring: None, ..self }
    }

    /// Bounds delay and memory by a ring that turns once in `period` bins. At each turn, a coder
    /// that has taken no chunk since the one before closes its chunk and starts afresh. No chunk
    /// then stays open for more than three periods.
    ///
    /// Unlike a [ring of slots](Self::with_ring), which it replaces, it needs no threshold, so it
    /// costs next to no size or speed. It is for chunks of up to 32 bits.
    #[must_use]
    pub const fn with_bin_ring(self, period: u32) -> Self {
        Self { ring: None, bin_ring: Some(period), ..self }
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

    /// The number of slots, if there is a ring of chunks or code words.
    pub const fn ring(self) -> Option<u32> {
        self.ring
    }

    /// The period in bins, if there is a ring of bins.
    pub const fn bin_ring(self) -> Option<u32> {
        self.bin_ring
    }

    /// Whether chunks are taken on demand and fit a decoder's register.
    pub(super) fn has_small_chunks(self) -> bool {
        let is_on_demand = self.threshold == 0 && self.ring.is_none();
        self.kind == MuxKind::Chunked && is_on_demand && self.chunk_bits <= SMALL_CHUNK_BITS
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
        let Self { kind, chunk_bits, growth, threshold, ring, bin_ring } = self;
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
        if bin_ring.is_some() && !self.has_small_chunks() {
            return invalid(format_args!(
                "a ring of bins needs chunks of up to {SMALL_CHUNK_BITS} bits, \
                 with no threshold and no other ring"
            ));
        }
        if bin_ring.is_some_and(|period| !(1..=MAX_RING_PERIOD).contains(&period)) {
            return invalid(format_args!("a ring of bins has 1 to {MAX_RING_PERIOD} bins"));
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

/// Changes to a [`Mux`], as a command line or a settings file gives them: any may be absent. Each
/// field goes to the `Mux` method of its name.
///
/// ```
/// use pipecoder::pipe::{Mux, MuxOptions};
///
/// let mut options = MuxOptions::default();
/// (options.chunk_bits, options.growth) = (Some(16), Some(8));
/// assert_eq!(options.applied_to(Mux::chunked()), Mux::chunked().with_chunk_bits(16).with_growth(8));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MuxOptions {
    /// A kind other than the base's starts from its own defaults.
    pub kind: Option<MuxKind>,
    /// The size of a chunk. It turns growth off, unless `growth` is given too.
    pub chunk_bits: Option<u32>,
    /// The bytes after which a coder's chunks grow by one.
    pub growth: Option<u32>,
    /// The bits that a coder holds ahead.
    pub threshold: Option<u32>,
    /// The slots of a ring of chunks or code words.
    pub ring: Option<u32>,
    /// The period of a ring of bins. A preset refuses it together with `ring`.
    pub bin_ring: Option<u32>,
}

impl MuxOptions {
    /// `base` with these changes.
    #[must_use]
    pub fn applied_to(self, base: Mux) -> Mux {
        let mux = self.kind.filter(|&kind| kind != base.kind).map_or(base, Mux::new);
        let mux = self.chunk_bits.map_or(mux, |bits| mux.with_chunk_bits(bits));
        let mux = self.growth.map_or(mux, |bytes| mux.with_growth(bytes));
        let mux = self.threshold.map_or(mux, |bits| mux.with_threshold(bits));
        match (self.ring, self.bin_ring) {
            (None, None) => mux,
            (ring, bin_ring) => Mux { ring, bin_ring, ..mux },
        }
    }
}

/// The size of a coder's next chunk.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ChunkSizes {
    /// The bytes of its first chunk, and of a full-grown one.
    least: u64,
    most: u64,
    /// log2 of the growth.
    shift: u32,
}

impl ChunkSizes {
    /// In bytes, for a coder that has had `taken` bytes in this segment.
    #[inline(always)]
    pub fn after(self, taken: u64) -> usize {
        (self.least + (taken >> self.shift)).min(self.most) as usize
    }
}
