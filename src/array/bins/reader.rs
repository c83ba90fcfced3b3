//! Hands out a frame's bins by coder.

use super::coders::{CODERS, Kind, Route, Tables};
use super::decode_table::{DecodeTable, STORE_BINS};
use super::halves::{self, SURPLUS, make_room};
use super::run_code::RunCode;
use crate::array::shape::MAX_BINS_PER_VALUE;
use crate::bits::{Packer, SLACK, load, low_bits, peek};
use crate::simd::{Kernel, ROW};
use crate::{Error, ErrorKind, Result, varint};
use alloc::vec::Vec;
use core::ops::Range;

pub const MISMATCH: Error =
    Error::new(ErrorKind::Corrupt, "an array's bytes do not fit its model and classes");

/// The most bins that are copied without vectors.
const SHORT_LIST: usize = 16 * ROW;

/// What a coder has decoded and not yet handed out.
#[derive(Default)]
struct Queue {
    /// The bins of the raw and the table coders, packed from the low end.
    bytes: Vec<u8>,
    taken: usize,
    end: Packer,
    /// A run-length coder keeps just the rest of its word: this many bins, of which the last may be
    /// an LPS.
    run_bins: usize,
    ends_in_lps: bool,
    /// The unread bits of its partition, as places in the body. Only a run-length coder leaves any.
    partition: Option<Range<usize>>,
}

impl Queue {
    #[inline(always)]
    fn len(&self) -> usize {
        self.end.position - self.taken
    }
}

pub struct BinReader {
    pub kernel: Kernel,
    tables: Tables<DecodeTable>,
    /// A padded copy of the frame's streams, but for the raw partition.
    body: Vec<u8>,
    /// The unread bits of the common stream. Its start passes its end if the bytes are corrupt.
    common: Range<usize>,
    queues: [Queue; CODERS],
    /// The bins of a second half, until they are appended to the first.
    second_half: Vec<u8>,
}

impl BinReader {
    pub fn new(kernel: Kernel) -> Self {
        Self {
            kernel,
            tables: Tables::default(),
            body: Vec::new(),
            common: 0..0,
            queues: Default::default(),
            second_half: Vec::new(),
        }
    }

    /// Starts on the body of a frame of `value_count` values, and decodes its partitions.
    pub fn start(&mut self, body: &[u8], value_count: usize) -> Result<()> {
        let mut rest = body.iter();
        let mut number = || varint::read(|| rest.next().copied().ok_or(MISMATCH));
        let (partitioned, mut lengths) = (number()?, [[0; 2]; CODERS]);
        let is_partitioned = |coder: usize| partitioned >> coder & 1 == 1;
        for coder in (0..CODERS).filter(|&coder| is_partitioned(coder)) {
            lengths[coder] =
                [number()?, if matches!(Kind::of(coder), Kind::Table(_)) { number()? } else { 0 }];
        }
        if partitioned >> CODERS != 0
            || lengths.as_flattened().iter().sum::<u64>() > rest.len() as u64
        {
            return Err(MISMATCH);
        }
        let (raw, streams) = rest.as_slice().split_at(lengths[0][0] as usize);
        self.body.clear();
        self.body.reserve(streams.len() + 2 * SLACK);
        self.body.extend_from_slice(streams);
        self.body.extend_from_slice(&[0; 2 * SLACK]);

        // Garbage could otherwise expand to 44 bins a bit.
        let mut spare_bins = value_count * MAX_BINS_PER_VALUE + CODERS * SURPLUS;
        let mut start = 0;
        let mut next_stream = |length: u64| {
            start += 8 * length as usize;
            start - 8 * length as usize..start
        };
        for (coder, (queue, lengths)) in self.queues.iter_mut().zip(lengths).enumerate() {
            (queue.taken, queue.end, queue.run_bins) = (0, Packer::default(), 0);
            queue.partition = is_partitioned(coder).then_some(0..0);
            match Kind::of(coder) {
                _ if !is_partitioned(coder) => {}
                Kind::Raw => {
                    make_room(&mut queue.bytes, 8 * raw.len());
                    queue.bytes[..raw.len()].copy_from_slice(raw);
                    queue.end.position = 8 * raw.len();
                }
                Kind::Table(table) => {
                    let (streams, buffers) =
                        (lengths.map(&mut next_stream), [&mut queue.bytes, &mut self.second_half]);
                    let count = halves::decode(
                        self.kernel,
                        self.tables.get(table),
                        &self.body,
                        streams,
                        buffers,
                        spare_bins,
                    );
                    queue.end.position = count.ok_or(MISMATCH)?;
                    spare_bins -= queue.end.position;
                }
                Kind::Run(_) => queue.partition = Some(next_stream(lengths[0])),
            }
        }
        self.common = start..8 * streams.len();
        Ok(())
    }

    /// Checks that only the rest of each last word, and padding, is left.
    pub fn finish(&self) -> Result<()> {
        let is_padding = |bits: &Range<usize>| {
            bits.start <= bits.end
                && bits.len() < 8
                && peek(&self.body, bits.start) & low_bits(bits.len() as u32) == 0
        };
        let is_used_up = |(coder, queue): (usize, &Queue)| match (Kind::of(coder), &queue.partition)
        {
            (Kind::Raw, _) => queue.len() < 8,
            // Each bit of the padding may have been decoded as a word.
            (Kind::Table(_), _) => queue.len() < SURPLUS,
            (Kind::Run(_), bits) => bits.as_ref().is_none_or(is_padding),
        };
        if is_padding(&self.common) && self.queues.iter().enumerate().all(is_used_up) {
            Ok(())
        } else {
            Err(MISMATCH)
        }
    }

    /// Fills `masks` with `count` bins and then zeros, and returns the number of ones.
    #[inline(always)]
    pub fn take_masks(&mut self, route: Route, masks: &mut [u64], count: usize) -> Result<usize> {
        debug_assert!(count > 0 && masks.len() == count.div_ceil(ROW));
        let flips = route.flips();
        if let Kind::Run(run) = Kind::of(route.coder()) {
            masks.fill(flips);
            self.flip_lps(route.coder(), RunCode::new(run), masks, count)?;
        } else {
            let (bytes, start) = self.take(route.coder(), count)?;
            let (bytes, shift) = (&bytes[start / 8..], start % 8);
            if count <= SHORT_LIST {
                return Ok(copy_short_list(bytes, shift, flips, masks, count));
            }
            // The second load, a byte further on, adds the bits that the shift pushes out of reach.
            let loads = bytes.as_chunks().0.iter().zip(bytes[1..].as_chunks().0);
            for (mask, (&first, &second)) in masks.iter_mut().zip(loads) {
                *mask = (u64::from_le_bytes(first) >> shift
                    | u64::from_le_bytes(second) << (8 - shift))
                    ^ flips;
            }
        }
        masks[(count - 1) / ROW] &= u64::MAX >> (count.wrapping_neg() % ROW);
        Ok(masks.iter().map(|mask| mask.count_ones() as usize).sum())
    }

    /// Takes `count` raw bits, and returns a padded buffer and their place in it.
    #[inline(always)]
    pub fn take_raw(&mut self, count: usize) -> Result<(&[u8], usize)> {
        self.take(0, count)
    }

    #[inline(always)]
    fn take(&mut self, coder: usize, count: usize) -> Result<(&[u8], usize)> {
        self.refill(coder, count)?;
        let queue = &mut self.queues[coder];
        queue.taken += count;
        Ok((&queue.bytes, queue.taken - count))
    }

    /// Makes the raw or a table coder hold `count` bins, and takes no word more than that needs.
    #[inline(always)]
    fn refill(&mut self, coder: usize, count: usize) -> Result<()> {
        let queue = &mut self.queues[coder];
        if queue.len() >= count {
            return Ok(());
        }
        if queue.partition.is_some() {
            return Err(MISMATCH);
        }
        make_room(&mut queue.bytes, queue.taken + count + STORE_BINS);
        let (wanted, mut end, mut position) = (queue.taken + count, queue.end, self.common.start);
        let table = if let Kind::Table(table) = Kind::of(coder) {
            Some(self.tables.get(table))
        } else {
            None
        };
        while end.position < wanted && position <= self.common.end {
            let (bits, missing) = (peek(&self.body, position), wanted - end.position);
            if let Some(table) = table {
                let several = table.several(bits);
                let words = if usize::from(several.bin_count) <= missing {
                    several
                } else {
                    table.first(bits)
                };
                end.put(&mut queue.bytes, words.bins, words.bin_count.into());
                position += usize::from(words.bit_count);
            } else {
                let count = missing.min(56);
                end.put(&mut queue.bytes, bits & low_bits(count as u32), count as u32);
                position += count;
            }
        }
        (queue.end, self.common.start) = (end, position);
        if position > self.common.end { Err(MISMATCH) } else { Ok(()) }
    }

    /// Flips the bits of `masks` at the LPS among a run-length coder's next `count` bins.
    #[inline(always)]
    fn flip_lps(
        &mut self,
        coder: usize,
        code: RunCode,
        masks: &mut [u64],
        count: usize,
    ) -> Result<()> {
        let queue = &mut self.queues[coder];
        let stream = queue.partition.as_mut().unwrap_or(&mut self.common);
        let (mut word_end, mut ends_in_lps, mut bits) =
            (queue.run_bins, queue.ends_in_lps, stream.clone());
        while word_end <= count {
            if word_end > 0 {
                masks[(word_end - 1) / ROW] ^= u64::from(ends_in_lps) << ((word_end - 1) % ROW);
            }
            if word_end == count {
                break;
            }
            let word = read_run(code, &self.body, &mut bits)?;
            (word_end, ends_in_lps) = (word_end + word.0, word.1);
        }
        (queue.run_bins, queue.ends_in_lps, *stream) = (word_end - count, ends_in_lps, bits);
        Ok(())
    }
}

/// The copy and the count of [`BinReader::take_masks`] in one scalar loop. Two vector loops with their
/// remainders would mispredict more than a few masks are worth.
#[inline(always)]
fn copy_short_list(
    bytes: &[u8],
    shift: usize,
    flips: u64,
    masks: &mut [u64],
    count: usize,
) -> usize {
    let (mut ones, mut start) = (0, 0);
    loop {
        let mask =
            (load(bytes, start / 8) >> shift | load(bytes, start / 8 + 1) << (8 - shift)) ^ flips;
        if count - start <= ROW {
            masks[start / ROW] = mask & u64::MAX >> (count.wrapping_neg() % ROW);
            return ones + masks[start / ROW].count_ones() as usize;
        }
        (masks[start / ROW], ones, start) = (mask, ones + mask.count_ones() as usize, start + ROW);
    }
}

/// Reads a word, and returns its number of bins and whether the last is an LPS.
#[inline(always)]
fn read_run(code: RunCode, body: &[u8], bits: &mut Range<usize>) -> Result<(usize, bool)> {
    let (mps, has_lps, length) = code.parse(peek(body, bits.start));
    bits.start += length as usize;
    if bits.start > bits.end {
        Err(MISMATCH)
    } else {
        Ok((mps as usize + usize::from(has_lps), has_lps))
    }
}
