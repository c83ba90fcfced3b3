//! The fuzzer's bytes as calls.

use crate::script::Call;
use pipecoder::Probability;

/// Three bytes make a call and say how often it repeats, so that short inputs fill blocks.
pub fn from_bytes(bytes: &[u8]) -> Vec<Call> {
    let run = |&[head, low, high]: &[u8; 3]| {
        let (bin, number) = (head & 1 == 1, u16::from_le_bytes([low, high]));
        let count = u32::from(high) % 33;
        let call = match head >> 1 & 7 {
            0..3 => Call::Context(usize::from(low) % 126, bin),
            3 | 4 => Call::Explicit(Probability::new(number), bin),
            5 => Call::Bypass(bin),
            6 => Call::BypassBits(
                u32::from(number).wrapping_mul(0x9E37_79B1).unbounded_shr(32 - count),
                count,
            ),
            _ => Call::Terminate(bin),
        };
        std::iter::repeat_n(
            call,
            [1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 3, 7, 47, 64, 500, 4000][usize::from(head >> 4)],
        )
    };
    bytes.as_chunks().0.iter().flat_map(run).take(36_000).collect()
}
