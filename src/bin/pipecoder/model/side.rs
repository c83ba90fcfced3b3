//! Writing a model once for both encoding and decoding, and an adaptive Exp-Golomb code for the
//! counts of drawings and level maps.

use pipecoder::{BinDecoder, BinEncoder, Context, Result};

/// An encoder or a decoder. Each call is given what an encoder writes and returns what a decoder
/// reads, so that a model written against it cannot differ between the two.
pub trait Side {
    /// If not, the values given to it mean nothing.
    const ENCODES: bool;

    fn bin(&mut self, context: &mut Context, bin: bool) -> bool;

    /// The low `count` bits of `value`, as bypass bins.
    fn bits(&mut self, value: u32, count: u32) -> u32;

    /// Fails once a decoder has.
    fn poll(&self) -> Result<()>;

    /// The low `count` bits of `value`, the highest first, each in the context of those before it.
    #[inline]
    fn tree(&mut self, contexts: &mut [Context], value: u32, count: u32) -> u32 {
        let leaf = (0..count).rev().fold(1, |node, shift| {
            2 * node + usize::from(self.bin(&mut contexts[node], value >> shift & 1 == 1))
        });
        leaf as u32 - (1 << count)
    }
}

pub struct Encoding<'a, E>(pub &'a mut E);
pub struct Decoding<'a, D>(pub &'a mut D);

impl<E: BinEncoder> Side for Encoding<'_, E> {
    const ENCODES: bool = true;

    #[inline]
    fn bin(&mut self, context: &mut Context, bin: bool) -> bool {
        self.0.encode(context, bin);
        bin
    }

    fn bits(&mut self, value: u32, count: u32) -> u32 {
        let value = value & !u32::MAX.unbounded_shl(count);
        self.0.encode_bypass_bits(value, count);
        value
    }

    fn poll(&self) -> Result<()> {
        Ok(())
    }
}

impl<D: BinDecoder> Side for Decoding<'_, D> {
    const ENCODES: bool = false;

    #[inline]
    fn bin(&mut self, context: &mut Context, _: bool) -> bool {
        self.0.decode(context)
    }

    fn bits(&mut self, _: u32, count: u32) -> u32 {
        self.0.decode_bypass_bits(count)
    }

    fn poll(&self) -> Result<()> {
        super::poll(self.0)
    }
}

const MAX_OCTAVE: usize = 25;
const MODELLED_BITS: u32 = 3;

/// Exp-Golomb for numbers below 2^26 − 1, with contexts for the prefix and the top of the suffix.
#[derive(Clone, Default)]
pub struct NumberCode {
    prefix: [Context; MAX_OCTAVE],
    suffixes: [[Context; 1 << MODELLED_BITS]; MAX_OCTAVE + 1],
}

impl NumberCode {
    pub fn code(&mut self, side: &mut impl Side, number: u32) -> u32 {
        let (above, mut octave) = (number.saturating_add(1), 0);
        while octave < MAX_OCTAVE && side.bin(&mut self.prefix[octave], above >> octave > 1) {
            octave += 1;
        }
        let modelled = MODELLED_BITS.min(octave as u32);
        let raw = octave as u32 - modelled;
        let top = side.tree(&mut self.suffixes[octave], above >> raw, modelled);
        (1 << octave | top << raw | side.bits(above, raw)) - 1
    }
}
