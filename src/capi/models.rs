//! Presets, contexts and rates.

use super::pointers::{In, NULL, Out};
use super::status::{invalid, status, value};
use crate::cost::Rates;
use crate::pipe::{Mux, Preset};
use crate::{Context, Probability, mcoder};
use core::ffi::{c_char, c_int};

/// PIPE's codes and multiplexer. Threads may share one, and it may be freed while coders that were
/// made from it live. Where a function takes a preset, NULL means the M coder.
pub struct pipecoder_preset(pub(super) Preset);

/// An engine's cost for each bin. Threads may share one.
pub struct pipecoder_rates(pub(super) Rates);

/// The cost of one bit.
pub const PIPECODER_ONE_BIT: u32 = 32768;
const _: () = assert!(PIPECODER_ONE_BIT == crate::cost::ONE_BIT);

/// Chunks in the decoder's order.
pub const PIPECODER_CHUNKED: c_int = 0;
/// Code words in the decoder's order.
pub const PIPECODER_INTERLEAVED: c_int = 1;
/// Lengths, then each coder's bits.
pub const PIPECODER_PARTITIONED: c_int = 2;

/// Makes a built-in preset: "default", "compact", "fast", "stream", "wide" and so on.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_preset_named(
    name: In<c_char>,
    mut preset: Out<*mut pipecoder_preset>,
) -> c_int {
    status(|| preset.create(|| Preset::named(name.text()?).map(pipecoder_preset)))
}

/// Makes a preset from the bytes of a preset file.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_preset_from_json(
    json: In<u8>,
    size: usize,
    mut preset: Out<*mut pipecoder_preset>,
) -> c_int {
    status(|| preset.create(|| Preset::from_json(json.items(size)?).map(pipecoder_preset)))
}

/// Changes a preset's multiplexer. A setting of 0 means none; with chunks, a `chunk_bits` and
/// `growth` of 0 together mean the default sizes.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_preset_set_mux(
    preset: Option<&mut pipecoder_preset>,
    kind: c_int,
    chunk_bits: u32,
    growth: u32,
    threshold: u32,
    ring: u32,
) -> c_int {
    status(|| {
        let mux = match kind {
            PIPECODER_CHUNKED => Mux::chunked(),
            PIPECODER_INTERLEAVED => Mux::interleaved(),
            PIPECODER_PARTITIONED => Mux::partitioned(),
            _ => return Err(invalid("no multiplexer has this number")),
        };
        let sized = mux.with_chunk_bits(chunk_bits).with_growth(growth);
        let mux =
            if (chunk_bits, growth) == (0, 0) { mux } else { sized }.with_threshold(threshold);
        let preset = &mut preset.ok_or(NULL)?.0;
        *preset = preset.with_mux(if ring == 0 { mux } else { mux.with_ring(ring) })?;
        Ok(())
    })
}

/// Gives a preset's chunks a ring that turns once in `period` bins, as "stream" has. No chunk then
/// stays open for more than three periods. It replaces a ring of slots.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_preset_set_bin_ring(
    preset: Option<&mut pipecoder_preset>,
    period: u32,
) -> c_int {
    status(|| {
        let preset = &mut preset.ok_or(NULL)?.0;
        *preset = preset.with_mux(preset.mux().with_bin_ring(period))?;
        Ok(())
    })
}

/// Frees a preset, or does nothing with NULL.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_preset_free(preset: Option<Box<pipecoder_preset>>) {
    drop(preset);
}

/// The most bytes that a segment of `bins` bins can take, or SIZE_MAX if that is more.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_max_encoded_size(
    preset: Option<&pipecoder_preset>,
    bins: usize,
) -> usize {
    preset.map_or(mcoder::max_encoded_len(bins), |preset| preset.0.max_encoded_len(bins))
}

/// A context from an H.264 table's m and n. A context is the byte `state << 1 | mps`, with a state
/// from 0 to 62.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_context_from_h264(m: i8, n: i8, qp: c_int) -> u8 {
    Context::from_h264(m, n, qp).to_byte()
}

/// A context from an HEVC table's initValue.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_context_from_hevc(init_value: u8, qp: c_int) -> u8 {
    Context::from_hevc(init_value, qp).to_byte()
}

/// The context nearest to a probability. A probability is that of a 1, in units of 2^-16.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_context_from_probability(probability: u16) -> u8 {
    Context::from_probability(Probability::new(probability)).to_byte()
}

/// Adapts a context to a bin, as coding it would.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_context_update(mut context: Out<u8>, bin: c_int) -> c_int {
    status(|| context.contexts(1).map(|contexts| contexts[0].update(bin != 0)))
}

/// Makes an engine's rates. It takes about a millisecond.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_rates_new(
    preset: Option<&pipecoder_preset>,
    mut rates: Out<*mut pipecoder_rates>,
) -> c_int {
    let make = || preset.map_or_else(Rates::m_coder, |preset| Rates::of(&preset.0));
    status(|| rates.create(|| Ok(pipecoder_rates(make()))))
}

/// Returns the cost of a bin with a context, in units of 1 / PIPECODER_ONE_BIT, or an error.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_cost(rates: Option<&pipecoder_rates>, context: u8, bin: c_int) -> i32 {
    value(|| Ok(rates.ok_or(NULL)?.0.cost(Context::from_byte(context)?, bin != 0) as i32))
}

/// Returns the cost of a bin with a probability, or an error.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_cost_with(
    rates: Option<&pipecoder_rates>,
    probability: u16,
    bin: c_int,
) -> i32 {
    value(|| Ok(rates.ok_or(NULL)?.0.cost_with(Probability::new(probability), bin != 0) as i32))
}

/// Frees rates, or does nothing with NULL.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_rates_free(rates: Option<Box<pipecoder_rates>>) {
    drop(rates);
}
