//! rANS on four vectors of eight states. It writes the same words as the scalar code.
//!
//! `GATHER` chooses how tables are read. The gather instruction is fast on Intel's CPUs, and slow
//! on AMD's before Zen 3 and under the microcode against Downfall; there eight plain loads win.

use super::tables::Tables;
use super::{
    GROUP_WORDS, Groups, LEAST_STATE, LIMIT_SHIFT, Loops, PRECISION, SLOTS, STATES, States,
    WORD_BITS, make_keys,
};
use std::arch::x86_64::*;
use std::mem::transmute;

const LANES: usize = 8;
const VECTORS: usize = STATES / LANES;
/// A byte shuffle writes 0 where its control has this bit.
const ZERO: u8 = 0x80;

/// A byte shuffle for each set of lanes that renormalise.
#[repr(align(32))]
struct Shuffles([[u8; 32]; 256]);

/// Moves the next words, which both halves of a vector hold, to the low ends of the chosen lanes.
static WORDS_TO_LANES: Shuffles = shuffles(true);
/// Packs the low ends of the chosen lanes at the top of 8 words. Each half of the vector places its
/// own lanes, and the two halves are then ORed.
static LANES_TO_WORDS: Shuffles = shuffles(false);

const fn shuffles(to_lanes: bool) -> Shuffles {
    let (mut controls, mut chosen) = ([[ZERO; 32]; 256], 0_usize);
    while chosen < 256 {
        let mut word = if to_lanes { 0 } else { LANES - chosen.count_ones() as usize };
        let mut lanes = chosen;
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize;
            let (to, from) = match to_lanes {
                true => (4 * lane, 2 * word),
                false => (lane / 4 * 16 + 2 * word, lane % 4 * 4),
            };
            (controls[chosen][to], controls[chosen][to + 1]) = (from as u8, from as u8 + 1);
            (word, lanes) = (word + 1, lanes & (lanes - 1));
        }
        chosen += 1;
    }
    Shuffles(controls)
}

pub fn is_available() -> bool {
    is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt")
}

/// # Panics
/// Unless [`is_available`].
pub fn loops<const GATHER: bool>() -> Loops {
    assert!(is_available());
    Loops {
        // SAFETY: the CPU has the features, by the assertion.
        encode: |tables, keys, states, words, place| unsafe {
            encode::<GATHER>(tables, keys, states, words, place)
        },
        // SAFETY: as above.
        decode: |tables, groups, states, words, place| unsafe {
            decode::<GATHER>(tables, groups, states, words, place)
        },
        // SAFETY: as above.
        prepare: |values, classes, keys| unsafe { prepare(values, classes, keys) },
    }
}

#[target_feature(enable = "avx2")]
fn prepare(values: &[i16], classes: &[u8], keys: &mut [u16]) -> bool {
    make_keys(values, classes, keys)
}

/// The shuffle for the lanes in which `condition` is set, and their number.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn shuffle_for(shuffles: &Shuffles, condition: __m256i) -> (__m256i, usize) {
    let chosen = _mm256_movemask_ps(_mm256_castsi256_ps(condition)) as u8;
    // SAFETY: any 32 bytes are a vector.
    let control = unsafe { transmute::<[u8; 32], __m256i>(shuffles.0[usize::from(chosen)]) };
    (control, chosen.count_ones() as usize)
}

/// Eight plain loads. A broadcast from memory needs no shuffle unit, and blends are cheap.
#[inline]
#[target_feature(enable = "avx2")]
fn load_each(entry: impl Fn(usize) -> u32) -> __m256i {
    let all = |lane: usize| _mm256_set1_epi32(entry(lane) as i32);
    let pair = |lane: usize| _mm256_blend_epi32::<0b1010_1010>(all(lane), all(lane + 1));
    let half = |lane: usize| _mm256_blend_epi32::<0b1100_1100>(pair(lane), pair(lane + 2));
    _mm256_blend_epi32::<0b1111_0000>(half(0), half(4))
}

#[target_feature(enable = "avx2,popcnt")]
fn encode<const GATHER: bool>(
    tables: &Tables,
    keys: &[[u16; STATES]],
    states: &mut States,
    words: &mut [u16],
    mut place: usize,
) -> usize {
    // SAFETY: both types are 128 bytes of plain integers.
    let mut vectors = unsafe { transmute::<States, [__m256i; VECTORS]>(*states) };
    let (ranges, splat) = (&*tables.ranges, |number: u32| _mm256_set1_epi32(number as i32));
    for group in keys.iter().rev() {
        assert!(GROUP_WORDS <= place && place <= words.len());
        for (state, keys) in vectors.iter_mut().zip(group.as_chunks::<LANES>().0).rev() {
            let range = if GATHER {
                // SAFETY: `keys` is 16 bytes, and the table has an entry for every `u16`.
                unsafe {
                    let indices = _mm256_cvtepu16_epi32(_mm_loadu_si128(keys.as_ptr().cast()));
                    _mm256_i32gather_epi32::<4>(ranges.as_ptr().cast(), indices)
                }
            } else {
                load_each(|lane| ranges[usize::from(keys[lane])])
            };
            let frequency = _mm256_srli_epi32::<16>(range);
            let start = _mm256_and_si256(range, splat(0xFFFF));

            let limit = _mm256_slli_epi32::<{ LIMIT_SHIFT as i32 }>(frequency);
            let is_full = _mm256_cmpgt_epi32(*state, _mm256_sub_epi32(limit, splat(1)));
            let (control, count) = shuffle_for(&LANES_TO_WORDS, is_full);
            let halves = _mm256_shuffle_epi8(*state, control);
            let full_words =
                _mm_or_si128(_mm256_castsi256_si128(halves), _mm256_extracti128_si256::<1>(halves));
            // SAFETY: `place` has fallen by at most 24 since the assertion, so 8 words precede it.
            unsafe { _mm_storeu_si128(words.as_mut_ptr().add(place - LANES).cast(), full_words) };
            place -= count;
            let kept = _mm256_srlv_epi32(*state, _mm256_and_si256(is_full, splat(WORD_BITS)));

            // The quotient is below 2^19. Three roundings of 2^-24 each are less than the 2^-21 by
            // which the reciprocal is lowered, so the estimate is the quotient or one less. The
            // division does not depend on the state, so nothing waits for it.
            let lowered_one = _mm256_set1_ps(1.0 - 1.0 / (1 << 21) as f32);
            let reciprocal = _mm256_div_ps(lowered_one, _mm256_cvtepi32_ps(frequency));
            let estimate = _mm256_cvttps_epi32(_mm256_mul_ps(_mm256_cvtepi32_ps(kept), reciprocal));
            let rest = _mm256_sub_epi32(kept, _mm256_mullo_epi32(estimate, frequency));
            // One more in the quotient adds SLOTS and takes the frequency from the remainder.
            let complement = _mm256_sub_epi32(splat(SLOTS), frequency);
            let correction = _mm256_andnot_si256(_mm256_cmpgt_epi32(frequency, rest), complement);
            let base = _mm256_add_epi32(_mm256_slli_epi32::<{ PRECISION as i32 }>(estimate), start);
            *state = _mm256_add_epi32(_mm256_add_epi32(base, rest), correction);
        }
    }
    // SAFETY: as at the start.
    *states = unsafe { transmute::<[__m256i; VECTORS], States>(vectors) };
    place
}

#[target_feature(enable = "avx2,popcnt")]
fn decode<const GATHER: bool>(
    tables: &Tables,
    (classes, values): Groups,
    states: &mut States,
    words: &[u16],
    mut place: usize,
) -> usize {
    // SAFETY: both types are 128 bytes of plain integers.
    let mut vectors = unsafe { transmute::<States, [__m256i; VECTORS]>(*states) };
    let (table, splat) = (&*tables.steps, |number: u32| _mm256_set1_epi32(number as i32));
    let low_bits = |vector| _mm256_and_si256(vector, splat(SLOTS - 1));
    let high_bits = |vector| _mm256_srli_epi32::<{ PRECISION as i32 }>(vector);
    for (classes, values) in classes.iter().zip(values) {
        assert!(words.get(place..).is_some_and(|rest| rest.len() >= GROUP_WORDS));
        let mut steps = vectors;
        for (step, classes) in steps.iter_mut().zip(classes.as_chunks::<LANES>().0) {
            let classes = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(*classes)));
            let class_starts = _mm256_slli_epi32::<{ PRECISION as i32 }>(classes);
            let indices = _mm256_or_si256(class_starts, low_bits(*step));
            *step = if GATHER {
                // SAFETY: an index has 20 bits, and the table 2^20 entries.
                unsafe { _mm256_i32gather_epi32::<4>(table.as_ptr().cast(), indices) }
            } else {
                // Volatile reads keep the indices' way through memory, which is quicker than the
                // eight lane extractions that the compiler would choose.
                let spilled = (&raw const indices).cast::<u32>();
                // SAFETY: `lane` is below 8, and the index is in range as above.
                load_each(|lane| unsafe {
                    *table.get_unchecked(spilled.add(lane).read_volatile() as usize)
                })
            };
        }
        for (state, step) in vectors.iter_mut().zip(steps) {
            let scaled = _mm256_mullo_epi32(high_bits(*state), low_bits(step));
            let stepped = _mm256_add_epi32(scaled, low_bits(high_bits(step)));
            let is_low = _mm256_cmpgt_epi32(splat(LEAST_STATE), stepped);
            let (control, count) = shuffle_for(&WORDS_TO_LANES, is_low);
            // SAFETY: `place` has risen by at most 24 since the assertion, so 8 words follow it.
            let next_words = unsafe { _mm_loadu_si128(words.as_ptr().add(place).cast()) };
            place += count;
            *state = _mm256_or_si256(
                _mm256_sllv_epi32(stepped, _mm256_and_si256(is_low, splat(WORD_BITS))),
                _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(next_words), control),
            );
        }
        for (values, steps) in values.as_chunks_mut::<16>().0.iter_mut().zip(steps.chunks(2)) {
            let symbols = |index: usize| _mm256_srai_epi32::<24>(steps[index]);
            // Packing works within each half, and the permutation restores the order.
            let packed = _mm256_packs_epi32(symbols(0), symbols(1));
            let ordered = _mm256_permute4x64_epi64::<0b11_01_10_00>(packed);
            // SAFETY: both types are 32 bytes of plain integers.
            *values = unsafe { transmute::<__m256i, [i16; 16]>(ordered) };
        }
    }
    // SAFETY: as at the start.
    *states = unsafe { transmute::<[__m256i; VECTORS], States>(vectors) };
    place
}
