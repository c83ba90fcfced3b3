//! Rice codes for many values at once. The `array` module supersedes this.
//!
//! Decoding a unary prefix branches on each bin, and mispredicts where it ends. So the bins are
//! reordered into *rounds*: the first bin of every value, then the second of those that go on, and
//! so forth. The length of a round is known before it starts, and no branch depends on a bin.

use super::bins::{bad_parameter, value_too_large};
use super::{ExpGolomb, IntegerCode};
use crate::{BinDecoder, BinEncoder, Context, Result};
use alloc::{vec, vec::Vec};

/// The unary bins that have contexts.
const ROUNDS: u32 = 12;
/// Neighbours take turns among this many contexts, so that none waits for the update before.
const LANES: usize = 4;
const ESCAPE: ExpGolomb = ExpGolomb { order: 0 };

/// Codes a slice of values whose *classes* are known up front. Each class has a Rice order, and
/// for each round four contexts, which the places take in turn.
///
/// It carries every `u32`.
///
/// Round r has a bin for each value whose quotient is at least r, which says whether it is more.
/// After 12 rounds come the remaining quotients in Exp-Golomb, and then all remainders. A decoder
/// never branches on such a bin, which is where PIPE gains most on an arithmetic coder.
///
/// ```
/// use pipecoder::BinEncoder;
/// use pipecoder::binarize::{BitReader, BitWriter, RiceRounds};
///
/// let (code, mut writer) = (RiceRounds::new(&[0, 4])?, BitWriter::new(Vec::new()));
/// code.clone().encode(&mut writer, &[0, 1, 0], &[2, 40, 0])?;
/// writer.finish()?;
///
/// let mut values = [0; 3];
/// code.clone().decode(&mut BitReader::new(&writer.into_inner()[..]), &[0, 1, 0], &mut values)?;
/// assert_eq!(values, [2, 40, 0]);
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct RiceRounds {
    /// By class.
    orders: Vec<u8>,
    /// By round, class and lane.
    contexts: Vec<Context>,
    /// The values that are in this round: their places, and their contexts with their bins.
    places: Vec<usize>,
    pairs: Vec<(u16, bool)>,
    /// A decoder's remainders.
    words: Vec<u32>,
}

impl RiceRounds {
    /// A class for each order, with contexts at even odds. Fails unless there are 1 to 256 orders,
    /// each at most 31.
    pub fn new(orders: &[u8]) -> Result<Self> {
        if !(1..=256).contains(&orders.len()) || orders.iter().any(|&order| order > 31) {
            return Err(bad_parameter("a code in rounds needs 1 to 256 orders, each at most 31"));
        }
        let contexts = vec![Context::default(); ROUNDS as usize * LANES * orders.len()];
        Ok(Self {
            orders: orders.into(),
            contexts,
            places: Vec::new(),
            pairs: Vec::new(),
            words: Vec::new(),
        })
    }

    /// Lets `code` fill in each round's bins, and leaves the places that outlast the rounds.
    #[inline(always)]
    fn rounds(&mut self, classes: &[u8], mut code: impl FnMut(Round)) {
        let Self { orders, contexts, places, pairs, .. } = self;
        places.clear();
        places.extend(0..classes.len());
        pairs.clear();
        pairs.extend(
            classes.iter().enumerate().map(|(place, &class)| {
                ((usize::from(class) * LANES + place % LANES) as u16, false)
            }),
        );
        for (number, contexts) in (0..).zip(contexts.chunks_mut(LANES * orders.len())) {
            let (round_places, round_pairs) = (&mut places[..], &mut pairs[..]);
            code(Round { number, orders, contexts, places: round_places, pairs: round_pairs });
            // Apart from the decoding, where a store whose address waits for a bin would stall it.
            let mut kept = 0;
            for rank in 0..round_places.len() {
                let (place, pair) = (round_places[rank], round_pairs[rank]);
                (round_places[kept], round_pairs[kept]) = (place, pair);
                kept += usize::from(pair.1);
            }
            places.truncate(kept);
            pairs.truncate(kept);
            if kept == 0 {
                break;
            }
        }
    }

    #[inline(always)]
    fn order(&self, class: u8) -> u32 {
        u32::from(self.orders[usize::from(class)]) % 32
    }

    /// Codes `values`, and adapts the contexts.
    ///
    /// # Panics
    /// If the slices differ in length, or a class is out of range.
    pub fn encode(
        &mut self,
        encoder: &mut (impl BinEncoder + ?Sized),
        classes: &[u8],
        values: &[u32],
    ) -> Result<()> {
        assert_eq!(classes.len(), values.len(), "each value needs a class");
        self.rounds(classes, |Round { number, orders, contexts, places, pairs }| {
            for (&place, (context, bin)) in places.iter().zip(&mut *pairs) {
                *bin = values[place] >> orders[usize::from(*context) / LANES] > number;
            }
            encoder.encode_pairs(contexts, pairs);
        });
        for &place in &self.places {
            let quotient = values[place] >> self.order(classes[place]);
            ESCAPE.encode_bypass(encoder, (quotient - ROUNDS).into())?;
        }
        for (&class, &value) in classes.iter().zip(values) {
            encoder.encode_bypass_bits(value, self.order(class));
        }
        Ok(())
    }

    /// The mirror of [`encode`](Self::encode), with the same panics.
    pub fn decode(
        &mut self,
        decoder: &mut (impl BinDecoder + ?Sized),
        classes: &[u8],
        values: &mut [u32],
    ) -> Result<()> {
        assert_eq!(classes.len(), values.len(), "each value needs a class");
        self.rounds(classes, |Round { number, contexts, places, pairs, .. }| {
            decoder.decode_pairs(contexts, pairs);
            places.iter().for_each(|&place| values[place] = number);
        });
        for &place in &self.places {
            let quotient = ESCAPE.decode_bypass(decoder)?.saturating_add(ROUNDS.into());
            values[place] = quotient.try_into().map_err(|_| value_too_large(decoder))?;
        }
        // Taking all remainders in whole words first leaves no refill to mispredict among them.
        let total: u64 = classes.iter().map(|&class| u64::from(self.order(class))).sum();
        let rest = (total % 32) as u32;
        self.words.clear();
        self.words.extend((0..total / 32).map(|_| decoder.decode_bypass_bits(32)));
        self.words.extend([decoder.decode_bypass_bits(rest).unbounded_shl(32 - rest), 0]);
        let (mut position, mut overflow) = (0u64, 0);
        for (&class, value) in classes.iter().zip(values) {
            let (order, pair) = (self.order(class), &self.words[(position / 32) as usize..][..2]);
            let next = (u64::from(pair[0]) << 32 | u64::from(pair[1])) << (position % 32) >> 32;
            let wide = (u64::from(*value) << 32 | next) >> (32 - order);
            (*value, overflow, position) =
                (wide as u32, overflow | wide >> 32, position + u64::from(order));
        }
        if overflow == 0 { Ok(()) } else { Err(value_too_large(decoder)) }
    }
}

struct Round<'a> {
    number: u32,
    orders: &'a [u8],
    contexts: &'a mut [Context],
    places: &'a [usize],
    pairs: &'a mut [(u16, bool)],
}
