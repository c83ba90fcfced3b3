//! "Drawings" of `docs/image-models.md`.

use super::codes::{Count, Tree, packed};
use crate::stranger::{self, Stranger};
use serde_json::Value;
use std::collections::{HashMap, VecDeque};

const NEIGHBOURS: [(isize, isize); 12] = [
    (-1, 0),
    (0, 1),
    (-1, 1),
    (1, 1),
    (-2, 0),
    (0, 2),
    (-2, 1),
    (2, 1),
    (-1, 2),
    (1, 2),
    (-3, 0),
    (0, 3),
];

/// The flags up to the last zero.
fn runs(decoder: &mut Stranger) -> Option<VecDeque<bool>> {
    let (mut flags, mut sets, mut run) = (VecDeque::new(), <[Count; 4]>::default(), 0u64);
    for _ in 0..Count::default().read(decoder)? {
        run = sets[((run + 1).ilog2() / 3).min(3) as usize].read(decoder)?;
        flags.extend((0..=run).map(|index| index < run));
    }
    Some(flags)
}

/// The confidence, whether a colour is ruled out, and whether one was spelt out lately.
type State = (usize, bool, bool);
/// With the sources that have the guess, and the neighbours that equal it.
type FineKey = (State, Vec<bool>, Vec<bool>);

#[derive(Default)]
struct Drawing {
    channels: usize,
    depth: usize,
    table_bits: u32,
    line: Vec<u64>,
    flat: VecDeque<bool>,
    sure: VecDeque<bool>,
    /// The distance, shift and length.
    copy: Option<(usize, u64, usize)>,
    /// By table and index: the place, check and confidence.
    entries: HashMap<(usize, u64), (usize, u64, usize)>,
    spelt: Vec<bool>,
    coarse: HashMap<(State, usize, Vec<bool>), u8>,
    fine: HashMap<FineKey, (u8, usize)>,
    tree: Tree,
    differences: HashMap<(usize, u32), Count>,
    palette: HashMap<i64, u64>,
    palette_flags: HashMap<[bool; 2], u8>,
    last_palette_flags: [bool; 2],
}

fn sample(colour: u64, channel: usize) -> i64 {
    (colour >> (16 * channel) & 0xFFFF) as i64
}

impl Drawing {
    fn shifted(&self, place: usize, shift: u64) -> u64 {
        let valid: u64 =
            (0..self.channels).map(|channel| ((1 << self.depth) - 1) << (16 * channel)).sum();
        self.line[place].wrapping_add(shift) & valid
    }

    fn pixel(&mut self, decoder: &mut Stranger, near: &[u64]) -> Option<u64> {
        let (here, west) = (self.line.len(), near[0]);
        let copied = self.copy.map(|(distance, shift, _)| self.shifted(here - distance, shift));
        let mut ruled_out = Vec::new();
        if near.iter().chain(&copied).all(|&colour| colour == west) {
            if self.flat.pop_front().unwrap_or(true) {
                return Some(west);
            }
            ruled_out.push(west);
        }
        let length = self.copy.map_or(0, |copy| copy.2);
        let mut sources = vec![(copied, [2, 6, 20].iter().filter(|&&mark| length >= mark).count())];
        let mut lookups = Vec::new();
        for (table, order) in [12, 12, 4, 2, 1].into_iter().enumerate() {
            let base = if table == 1 { west } else { 0 };
            let hash = near[..order].iter().fold(0u64, |hash, colour| {
                hash.wrapping_add(colour.wrapping_sub(base)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
            });
            let (key, check) =
                ((table, hash >> (64 - self.table_bits)), hash << self.table_bits >> 56);
            let entry = self.entries.get(&key).copied().filter(|entry| entry.1 == check);
            let (place, _, confidence) = entry.unwrap_or_default();
            let shift =
                if table == 1 && place > 0 { west.wrapping_sub(self.line[place - 1]) } else { 0 };
            sources.push((entry.map(|_| self.shifted(place, shift)), confidence));
            lookups.push((key, check, place, shift));
        }
        sources.extend([(Some(west), 0), (Some(near[1]), 0)]);

        let guessed = self.flags(decoder, near, &sources, ruled_out)?;
        self.spelt.push(guessed.is_none());
        let colour = guessed.or_else(|| self.spell(decoder, near))?;

        let finder = (0..5).find(|table| sources[1 + table].0 == Some(colour));
        self.copy = match self.copy {
            Some((distance, shift, _)) if copied == Some(colour) => {
                Some((distance, shift, length + 1))
            }
            Some((distance, shift, _)) if length >= 20 => Some((distance, shift, 0)),
            _ => finder.map(|table| (here - lookups[table].2, lookups[table].3, 0)),
        };
        for ((key, check, place, _), &(guess, confidence)) in lookups.into_iter().zip(&sources[1..])
        {
            let entry = match confidence {
                _ if guess == Some(colour) => (here, check, (confidence + 1).min(3)),
                2.. => (place, check, confidence - 2),
                _ => (here, check, 0),
            };
            self.entries.insert(key, entry);
        }
        Some(colour)
    }

    /// The guess whose flag is 1, if there is one.
    fn flags(
        &mut self,
        decoder: &mut Stranger,
        near: &[u64],
        sources: &[(Option<u64>, usize)],
        mut ruled_out: Vec<u64>,
    ) -> Option<Option<u64>> {
        for (source, &(guess, confidence)) in sources.iter().enumerate() {
            let Some(guess) = guess.filter(|guess| !ruled_out.contains(guess)) else { continue };
            let state = (
                confidence,
                !ruled_out.is_empty(),
                self.spelt.iter().rev().take(2).any(|&spelt| spelt),
            );
            let equal =
                |colours: &[u64]| Vec::from_iter(colours.iter().map(|&colour| colour == guess));
            let agreeing = sources.iter().map(|source| source.0 == Some(guess)).collect();
            let coarse = self.coarse.entry((state, source, equal(&near[..2]))).or_default();
            let (fine, streak) =
                self.fine.entry((state, agreeing, equal(&near[2..6]))).or_insert((*coarse, 0));
            let flag = match *streak {
                128 => self.sure.pop_front().unwrap_or(true),
                _ => decoder.context(fine).inspect(|&bin| stranger::adapt(coarse, bin))?,
            };
            *streak = if flag { (*streak + 1).min(128) } else { 0 };
            if flag {
                return Some(Some(guess));
            }
            ruled_out.push(guess);
        }
        Some(None)
    }

    fn spell(&mut self, decoder: &mut Stranger, near: &[u64]) -> Option<u64> {
        let (is_colour, mut colour, mut errors) = (self.channels > 2, 0, [0i64; 4]);
        let order = if is_colour { [1, 0, 2, 3] } else { [0, 1, 2, 3] };
        for channel in order.into_iter().take(self.channels) {
            let [w, n, nw, ne] = [0, 1, 2, 3].map(|index| sample(near[index], channel));
            let (mut three, activity) =
                ([w, n, w + n - nw], (w - nw).abs() + (n - nw).abs() + (n - ne).abs());
            three.sort();
            let (prediction, size) = match channel {
                0 if is_colour => (three[1] + errors[1], errors[1].abs() + activity / 4),
                2 => (three[1] + errors[1], (errors[0] - errors[1]).abs()),
                _ => (three[1], activity),
            };
            let is_first = channel == order[0];
            let value = if is_first
                && (self.depth < 8 || (self.depth == 8 && (activity == 0 || activity >= 96)))
            {
                self.tree.read(decoder, self.depth)? as i64
            } else {
                let count = self.differences.entry((channel, (2 * size + 1).ilog2())).or_default();
                (prediction + count.read_unfolded(decoder)?).rem_euclid(1 << self.depth)
            };
            (errors[channel], colour) =
                (value - three[1], colour | (value as u64) << (16 * channel));
            let known =
                self.palette.get(&(value % 256)).filter(|&&known| sample(known, channel) == value);
            if let Some(&known) = known.filter(|_| is_first && self.channels > 1) {
                let flag = decoder
                    .context(self.palette_flags.entry(self.last_palette_flags).or_default())?;
                self.last_palette_flags = [self.last_palette_flags[1], flag];
                if flag {
                    return Some(known);
                }
            }
        }
        self.palette.insert(sample(colour, order[0]) % 256, colour);
        Some(colour)
    }
}

pub fn rows(
    preset: &Value,
    bytes: &[u8],
    [width, channels, depth]: [usize; 3],
    rows: usize,
) -> Option<Vec<u8>> {
    let (mut decoder, mut sets) = (Stranger::new(preset, bytes)?, <[Count; 2]>::default());
    let mut copies = Vec::new();
    while copies.len() + copies.iter().sum::<usize>() < rows {
        copies.push(sets[usize::from(copies.last() > Some(&0))].read(&mut decoder)? as usize);
    }
    let (flat, sure, pixels) = (runs(&mut decoder)?, runs(&mut decoder)?, copies.len() * width);
    let table_bits = (pixels.ilog2() + 1).clamp(10, 18);
    let mut drawing = Drawing { channels, depth, table_bits, flat, sure, ..Default::default() };
    super::segment(preset, &bytes[decoder.used..], |decoder| {
        let first = (0..channels)
            .map(|channel| Some(u64::from(decoder.bypass(depth as u32)?) << (16 * channel)));
        drawing.line = vec![first.sum::<Option<u64>>()?; 3 * width + 1];
        for _ in 0..pixels {
            let back = |(i, j)| {
                drawing.line[drawing.line.len() - isize::max(j * width as isize - i, 1) as usize]
            };
            let near = NEIGHBOURS.map(back);
            let colour = drawing.pixel(decoder, &near)?;
            drawing.line.push(colour);
        }
        Some(())
    })?;
    let distinct = drawing.line[3 * width + 1..].chunks(width).zip(copies);
    let colours = distinct.flat_map(|(row, copies)| row.repeat(1 + copies));
    Some(packed(
        colours.flat_map(|colour| (0..channels).map(move |channel| sample(colour, channel) as u64)),
        depth,
    ))
}
