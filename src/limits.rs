//! The limits of the coding engines. Input past one is refused before any work is done.

/// Most bins in a source word of a V2V code.
pub const MAX_SOURCE_HEIGHT: u32 = 2048;
/// Most bits in a code word of a V2V code.
pub const MAX_CODE_HEIGHT: u32 = 24;
/// Most words in a V2V code.
pub const MAX_CODE_WORDS: usize = 4096;
/// Most coders in a preset, the one for bypass bins included.
pub const MAX_CODERS: usize = 32;
/// Most bits in a chunk.
pub const MAX_CHUNK_BITS: u32 = 1 << 16;
/// Largest threshold of the chunked multiplexer, in bits.
pub const MAX_THRESHOLD_BITS: u32 = 1 << 20;
/// Most slots in a ring.
pub const MAX_RING_SLOTS: u32 = 1 << 20;
/// Most bits in all the chunks of a ring.
pub const MAX_RING_BITS: u64 = 1 << 30;
/// Most bins in the period of a ring of bins.
pub const MAX_RING_PERIOD: u32 = 1 << 24;
/// Most bins in all the source words of a preset.
pub const MAX_PRESET_BINS: u64 = 1 << 22;
/// Most bytes in a preset's name.
pub const MAX_PRESET_NAME: usize = 255;
/// Most bytes in a preset file.
pub const MAX_PRESET_FILE: usize = 1 << 24;
/// Most threads in one encoder or decoder.
pub const MAX_THREADS: usize = 256;
/// Most segments in a trace or behind one index.
pub const MAX_SEGMENTS: usize = 1 << 24;
/// Most classes in an array model.
pub const MAX_CLASSES: usize = 1 << 16;
/// Most values in one class's table of frequencies.
pub const MAX_TABLE_VALUES: usize = 1 << 24;
