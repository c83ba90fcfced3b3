//! A table coder's partition has two halves, which are coded side by side.
//!
//! Each look-up needs the result of the one before, so one stream of words leaves most of the CPU
//! idle. Two independent streams fill those gaps.
//!
//! The first half has a multiple of [`GRAIN`] bins. Its last word and its padding give fewer than that
//! many more, so the decoder finds the number by rounding down, and it need not be sent.

use super::decode_table::{Cursor, DecodeTable, ROUND_BINS, ROUND_BITS, STORE_BINS};
use super::encode_table::{EncodeTable, MAX_WORD_BITS};
use super::sink::Sink;
use crate::bits::{Packer, SLACK, peek};
use crate::simd::Kernel;
use alloc::vec::Vec;
use core::ops::Range;

const GRAIN: usize = 512;
/// More bins than a last word and seven bits of padding can add.
pub(super) const SURPLUS: usize = 8 * STORE_BINS;
const _: () = assert!(SURPLUS <= GRAIN);
/// The rounds between two checks for room.
const ROUNDS: usize = 64;

/// Encodes the first `count` of the padded `bins` into the two `sinks`.
pub(super) fn encode<S: Sink>(
    kernel: Kernel,
    table: &EncodeTable,
    bins: &[u8],
    count: usize,
    [first, second]: [&mut S; 2],
) {
    const PIECE_BYTES: usize = 512;
    let middle = count / 2 / GRAIN * GRAIN;
    let pieces = bins[..middle / 8].chunks(PIECE_BYTES).zip(bins[middle / 8..].chunks(PIECE_BYTES));
    let mut nodes = [0; 2];
    for (early, late) in pieces {
        let most_bits = 8 * PIECE_BYTES * MAX_WORD_BITS;
        nodes = kernel.vectorized(
            #[inline(always)]
            |_| {
                let (strides, [mut a, mut b]) = (table.strides(), nodes);
                first.with_room(
                    most_bits,
                    #[inline(always)]
                    |first| {
                        second.with_room(
                            most_bits,
                            #[inline(always)]
                            |second| {
                                for (early, late) in
                                    early.as_chunks::<4>().0.iter().zip(late.as_chunks::<4>().0)
                                {
                                    strides.encode(early, &mut a, first);
                                    strides.encode(late, &mut b, second);
                                }
                            },
                        )
                    },
                );
                [a, b]
            },
        );
    }
    // The second half has up to two grains more. Each half's last word is completed with MPS.
    for ((sink, node), rest) in
        [first, second].into_iter().zip(nodes).zip([0..0, 2 * middle..count])
    {
        sink.with_room((rest.len() + 1) * MAX_WORD_BITS, |room| {
            let mut node = table.encode(bins, rest, node, room);
            while node != 0 {
                node = table.step(0, node, room);
            }
        });
    }
}

/// Decodes all whole words of both `halves`, which are places in `bits`, into the first of `buffers`,
/// and returns their number of bins. It gives up soon after `most_bins`.
pub(super) fn decode(
    kernel: Kernel,
    table: &DecodeTable,
    bits: &[u8],
    halves: [Range<usize>; 2],
    mut buffers: [&mut Vec<u8>; 2],
    most_bins: usize,
) -> Option<usize> {
    let mut cursors =
        halves.each_ref().map(|half| Cursor { bit: half.start, bins: Packer::default() });
    loop {
        if cursors[0].bins.position + cursors[1].bins.position > most_bins {
            return None;
        }
        for (buffer, cursor) in buffers.iter_mut().zip(cursors) {
            make_room(buffer, cursor.bins.position + ROUNDS.max(ROUND_BITS) * ROUND_BINS);
        }
        let rounds =
            [0, 1].map(|half| ((halves[half].end - cursors[half].bit) / ROUND_BITS).min(ROUNDS));
        let [first, second] = buffers.each_mut().map(|buffer| &mut buffer[..]);
        let [a, b] = &mut cursors;
        match rounds {
            [0, 0] => break,
            [rounds, 0] => run_rounds(kernel, table, bits, rounds, [(a, first)]),
            [0, rounds] => run_rounds(kernel, table, bits, rounds, [(b, second)]),
            _ => {
                run_rounds(kernel, table, bits, rounds[0].min(rounds[1]), [(a, first), (b, second)])
            }
        }
    }
    for ((cursor, buffer), half) in cursors.iter_mut().zip(&mut buffers).zip(halves) {
        loop {
            let word = table.first(peek(bits, cursor.bit));
            cursor.bit += usize::from(word.bit_count);
            if cursor.bit > half.end {
                break;
            }
            cursor.bins.put(buffer, word.bins, word.bin_count.into());
        }
    }
    let ([first, second], middle) = (buffers, cursors[0].bins.position / GRAIN * GRAIN);
    let (count, second) =
        (middle + cursors[1].bins.position, &second[..cursors[1].bins.position.div_ceil(8)]);
    make_room(first, count);
    first[middle / 8..][..second.len()].copy_from_slice(second);
    (count <= most_bins).then_some(count)
}

/// Makes `buffer` long enough for `bins`, and for whole-word loads and stores that start among them.
#[inline(always)]
pub(super) fn make_room(buffer: &mut Vec<u8>, bins: usize) {
    let needed = bins / 8 + 3 * SLACK;
    if buffer.len() < needed {
        buffer.resize(needed.max(buffer.len() + 256), 0);
    }
}

fn run_rounds<const STREAMS: usize>(
    kernel: Kernel,
    table: &DecodeTable,
    bits: &[u8],
    rounds: usize,
    streams: [(&mut Cursor, &mut [u8]); STREAMS],
) {
    match table.look_ups_per_store {
        4 => run::<4, STREAMS>(kernel, table, bits, rounds, streams),
        2 => run::<2, STREAMS>(kernel, table, bits, rounds, streams),
        _ => run::<1, STREAMS>(kernel, table, bits, rounds, streams),
    }
}

fn run<const PER_STORE: usize, const STREAMS: usize>(
    kernel: Kernel,
    table: &DecodeTable,
    bits: &[u8],
    rounds: usize,
    streams: [(&mut Cursor, &mut [u8]); STREAMS],
) {
    kernel.vectorized(
        #[inline(always)]
        move |_| {
            let mut streams = streams.map(|(cursor, bins)| (*cursor, cursor, bins));
            for _ in 0..rounds {
                for (copy, _, bins) in &mut streams {
                    table.round::<PER_STORE>(bits, copy, bins);
                }
            }
            streams.into_iter().for_each(|(copy, cursor, _)| *cursor = copy);
        },
    );
}
