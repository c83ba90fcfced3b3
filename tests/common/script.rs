//! Random sequences of calls, to run on any engine.

use pipecoder::{BinDecoder, BinEncoder, Context, Probability};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Context(usize, bool),
    Explicit(Probability, bool),
    Bypass(bool),
    BypassBits(u32, u32),
    Terminate(bool),
}

fn contexts() -> Vec<Context> {
    (0..126).map(|byte| Context::from_byte(byte).unwrap()).collect()
}

/// Calls of every kind. With `flushes`, some are terminate bins of value 1.
pub fn random(seed: u64, length: usize, flushes: bool) -> Vec<Call> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let ones = rng.u8(..);
    let call = |_| match (rng.u8(..20), rng.u8(..) < ones) {
        (..10, bin) => Call::Context(rng.usize(..126), bin),
        (..13, bin) => Call::Explicit(Probability::new(rng.u16(..)), bin),
        (..16, bin) => Call::Bypass(bin),
        (..18, _) => {
            let count = rng.u32(..=32);
            Call::BypassBits((rng.u64(..) & ((1 << count) - 1)) as u32, count)
        }
        _ => Call::Terminate(flushes && rng.u8(..8) == 0),
    };
    (0..length).map(call).collect()
}

pub fn encode(calls: &[Call], encoder: &mut impl BinEncoder) {
    let mut contexts = contexts();
    for &call in calls {
        match call {
            Call::Context(index, bin) => encoder.encode(&mut contexts[index], bin),
            Call::Explicit(probability, bin) => encoder.encode_with(probability, bin),
            Call::Bypass(bin) => encoder.encode_bypass(bin),
            // The bits above `count` must not matter.
            Call::BypassBits(value, count) => {
                encoder.encode_bypass_bits(value | (u64::MAX << count) as u32, count)
            }
            Call::Terminate(bin) => encoder.encode_terminate(bin),
        }
    }
}

/// The same calls, with the values that `decoder` gives.
pub fn decode(calls: &[Call], decoder: &mut impl BinDecoder) -> Vec<Call> {
    let mut contexts = contexts();
    let answer = |call: &Call| match *call {
        Call::Context(index, _) => Call::Context(index, decoder.decode(&mut contexts[index])),
        Call::Explicit(odds, _) => Call::Explicit(odds, decoder.decode_with(odds)),
        Call::Bypass(_) => Call::Bypass(decoder.decode_bypass()),
        Call::BypassBits(_, count) => Call::BypassBits(decoder.decode_bypass_bits(count), count),
        Call::Terminate(_) => Call::Terminate(decoder.decode_terminate()),
    };
    calls.iter().map(answer).collect()
}
