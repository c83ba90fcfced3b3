//! rANS without vector instructions, and without a branch that depends on the data.

use super::tables::{RECIPROCAL_SHIFT, Tables};
use super::{
    Groups, LEAST_STATE, Loops, PRECISION, SLOTS, STATES, States, WORD_BITS, key_of, make_keys,
};
use std::hint::select_unpredictable;

pub const ONE_TABLE: Loops = Loops { encode, decode: decode::<true>, prepare: make_keys };
pub const TWO_TABLES: Loops = Loops { encode, decode: decode::<false>, prepare: make_keys };

fn encode(
    tables: &Tables,
    keys: &[[u16; STATES]],
    states: &mut States,
    words: &mut [u16],
    place: usize,
) -> usize {
    keys.iter().rev().fold(place, |place, keys| encode_group(tables, keys, states, words, place))
}

fn decode<const ONE_TABLE: bool>(
    tables: &Tables,
    (classes, values): Groups,
    states: &mut States,
    words: &[u16],
    place: usize,
) -> usize {
    classes.iter().zip(values).fold(place, |place, (classes, values)| {
        decode_group::<ONE_TABLE>(tables, classes, values, states, words, place)
    })
}

/// A loop over `0..count`, unrolled by 8, which the compiler does not do by itself.
#[inline(always)]
fn for_each_state(count: usize, mut step: impl FnMut(usize)) {
    for first in (0..count / 8).map(|round| 8 * round) {
        macro_rules! steps {
            ($($offset:literal)*) => { $(step(first + $offset);)* };
        }
        steps!(0 1 2 3 4 5 6 7);
    }
    (count / 8 * 8..count).for_each(step);
}

/// Encodes up to 32 values, the last first, into the words before `place`.
#[inline(always)]
pub fn encode_group(
    tables: &Tables,
    keys: &[u16],
    states: &mut States,
    words: &mut [u16],
    mut place: usize,
) -> usize {
    assert!(STATES <= place && place <= words.len());
    let divisors = &*tables.divisors;
    for_each_state(
        keys.len(),
        #[inline(always)]
        |from_last| {
            let lane = keys.len() - 1 - from_last;
            let (state, key) = (&mut states[lane], keys[lane]);
            let divisor = &divisors[usize::from(key)];
            // The word is always stored, and kept only if `place` moves.
            // SAFETY: `place` has fallen by at most 31 since the assertion.
            *unsafe { words.get_unchecked_mut(place - 1) } = *state as u16;
            let is_full = *state >= divisor.limit;
            place -= usize::from(is_full);
            let kept = select_unpredictable(is_full, *state >> WORD_BITS, *state);
            // (kept / f) · SLOTS + kept % f + start, with kept % f = kept − (kept / f) · f.
            let quotient = ((u64::from(kept) * divisor.reciprocal) >> RECIPROCAL_SHIFT) as u32;
            *state = kept + u32::from(divisor.start) + quotient * u32::from(divisor.complement);
        },
    );
    place
}

/// Decodes up to 32 values from the words at `place`.
#[inline(always)]
pub fn decode_group<const ONE_TABLE: bool>(
    tables: &Tables,
    classes: &[u8],
    values: &mut [i16],
    states: &mut States,
    words: &[u16],
    mut place: usize,
) -> usize {
    assert!(words.get(place..).is_some_and(|rest| rest.len() >= STATES));
    let (steps, symbols, ranges) = (&*tables.steps, &*tables.symbols, &*tables.ranges);
    for_each_state(
        classes.len(),
        #[inline(always)]
        |lane| {
            let (state, class, value) = (&mut states[lane], classes[lane], &mut values[lane]);
            let slot = *state % SLOTS;
            let index = usize::from(class) << PRECISION | slot as usize;
            let (symbol, frequency, offset) = if ONE_TABLE {
                let step = steps[index];
                ((step >> 24) as u8, step % SLOTS, (step >> PRECISION) % SLOTS)
            } else {
                let range = ranges[usize::from(key_of(class, symbols[index]))];
                (symbols[index], range >> 16, slot - (range & 0xFFFF))
            };
            *value = (symbol as i8).into();
            let stepped = (*state >> PRECISION) * frequency + offset;
            // SAFETY: `place` has risen by at most 31 since the assertion.
            let word = *unsafe { words.get_unchecked(place) };
            let is_low = stepped < LEAST_STATE;
            *state = select_unpredictable(is_low, stepped << WORD_BITS | u32::from(word), stepped);
            place += usize::from(is_low);
        },
    );
    place
}
