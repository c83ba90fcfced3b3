//! Guessing a pixel's whole colour from what followed the same neighbours before.
//!
//! Hash tables, keyed by few or many neighbours, remember where each neighbourhood was last seen.
//! The pixel at that place is the table's guess. A right guess also starts a *copy*, like a match in
//! LZ77, which guesses from the same distance for as long as it is right. One flag is coded for each
//! distinct guess, until one is right.

use super::colours::Colour;
use super::runs::Runs;
use crate::model::Layout;
use crate::model::side::Side;
use pipecoder::Context;

pub const NEIGHBOURS: usize = 12;
/// How many neighbours each table is keyed by.
const ORDERS: [usize; TABLES] = [NEIGHBOURS, NEIGHBOURS, 4, 2, 1];
const TABLES: usize = 5;
/// The table that takes all colours relative to the left neighbour's. It finds a pattern again in
/// another shade, such as the steps of a ramp.
const RELATIVE: usize = 1;
/// In the order of asking: the copy, the tables, and the pixels to the left and above.
const GUESSES: usize = 1 + TABLES + 2;
/// So many right guesses in a row move a context from bins to runs. A wrong guess costs some six
/// bits more there, which is what these cost as bins.
const SURE_STREAK: u8 = 128;
const HASH_FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;

/// Where a table's key was last seen, packed as `position << 10 | check << 2 | confidence`. No
/// pixel is at position 0, which marks an empty entry.
#[derive(Clone, Copy)]
struct Entry(u32);

impl Entry {
    fn new(position: usize, check: u8, confidence: u32) -> Self {
        Self((position as u32) << 10 | u32::from(check) << 2 | confidence)
    }

    fn position(self) -> usize {
        (self.0 >> 10) as usize
    }

    fn holds(self, check: u8) -> bool {
        self.position() > 0 && (self.0 >> 2) as u8 == check
    }

    fn confidence(self) -> u32 {
        self.0 & 3
    }
}

/// Where earlier pixels are copied from.
#[derive(Clone, Copy)]
pub struct Source {
    pub distance: usize,
    /// What is added to their colours. Samples may borrow from each other in it, and the addition
    /// pays that back.
    shift: Colour,
    /// The bits that a colour has.
    valid: Colour,
}

impl Source {
    /// The pixel to the left.
    pub const WEST: Self = Self { distance: 1, shift: 0, valid: Colour::MAX };

    #[inline(always)]
    pub fn guess(self, pixels: &[Colour], at: usize) -> Colour {
        pixels[at - self.distance].wrapping_add(self.shift) & self.valid
    }
}

/// All that is known about one pixel before it is coded.
pub struct Round<'a> {
    near: &'a [Colour; NEIGHBOURS],
    guesses: [Option<Colour>; GUESSES],
    /// From 0 to 3: how often each guess's source was right lately.
    confidences: [u8; GUESSES],
    /// For each table, the entry's index and check.
    slots: [(usize, u8); TABLES],
    /// The shift of the relative table's guess.
    shift: Colour,
}

pub struct Guesser {
    valid: Colour,
    table_bits: u32,
    entries: Vec<u32>,
    /// The copy under way, and for how many pixels it has been right.
    copy: Option<(Source, u32)>,
    /// The last two pixels that were asked about, as bits: whether no guess was right.
    surprises: u8,
    coarse: Vec<Context>,
    /// Each starts from its coarse context when it is first used, and counts its right guesses.
    fine: Vec<Option<(Context, u8)>>,
}

impl Guesser {
    pub fn new(layout: Layout, pixels: usize) -> Self {
        let table_bits = (pixels.ilog2() + 1).clamp(10, 18);
        let (coarse, fine) = (vec![Context::default(); 1 << 9], vec![None; 1 << 16]);
        let entries = vec![0; TABLES << table_bits];
        let valid =
            (0..layout.channels).fold(0, |valid, _| valid << 16 | ((1 << layout.depth) - 1));
        Self { valid, table_bits, entries, copy: None, surprises: 0, coarse, fine }
    }

    pub fn copy(&self) -> Option<Source> {
        self.copy.map(|(source, _)| source)
    }

    #[inline]
    pub fn start<'a>(
        &self,
        pixels: &[Colour],
        at: usize,
        near: &'a [Colour; NEIGHBOURS],
    ) -> Round<'a> {
        let mut round = Round {
            near,
            guesses: [None; GUESSES],
            confidences: [0; GUESSES],
            slots: [(0, 0); TABLES],
            shift: 0,
        };
        if let Some((source, length)) = self.copy {
            round.guesses[0] = Some(source.guess(pixels, at));
            round.confidences[0] = [2, 6, 20].map(|least| u8::from(length >= least)).iter().sum();
        }
        let hashes = running_hashes(near);
        // The hash is linear, so that of the differences from one colour is a difference of hashes.
        let of_ones = const { running_hashes(&[1; NEIGHBOURS]) };
        for (table, order) in ORDERS.into_iter().enumerate() {
            let base = if table == RELATIVE { near[0] } else { 0 };
            let hash = hashes[order - 1].wrapping_sub(base.wrapping_mul(of_ones[order - 1]));
            let key = hash >> (56 - self.table_bits);
            let (index, check) = (table << self.table_bits | (key >> 8) as usize, key as u8);
            round.slots[table] = (index, check);
            let entry = Entry(self.entries[index]);
            if entry.holds(check) {
                let mut guess = pixels[entry.position()];
                if table == RELATIVE {
                    round.shift = base.wrapping_sub(pixels[entry.position() - 1]);
                    guess = guess.wrapping_add(round.shift) & self.valid;
                }
                round.guesses[1 + table] = Some(guess);
                round.confidences[1 + table] = entry.confidence() as u8;
            }
        }
        round.guesses[1 + TABLES..].copy_from_slice(&[Some(near[0]), Some(near[1])]);
        round
    }

    /// Codes a flag for each new colour among the guesses, up to the right one if there is one.
    /// `wrong` is a colour that is ruled out already.
    #[inline]
    pub fn ask<S: Side>(
        &mut self,
        side: &mut S,
        sure: &mut Runs,
        round: &Round,
        wrong: Option<Colour>,
        colour: Colour,
    ) -> Option<Colour> {
        let sources_of =
            |guess: Colour| mask(round.guesses.iter().map(|&other| other == Some(guess)));
        let mut asked = wrong.map_or(0, sources_of);
        for (source, guess) in round.guesses.iter().enumerate() {
            let Some(guess) = guess.filter(|_| asked >> source & 1 == 0) else { continue };
            let sources = sources_of(guess);
            let shape = mask(round.near[2..6].iter().map(|&other| other == guess));
            let state = usize::from(round.confidences[source]) << 2
                | usize::from(asked != 0) << 1
                | usize::from(self.surprises & 3 != 0);
            let coarse = &mut self.coarse[state << 5 | source << 2 | sources >> (1 + TABLES)];
            let (context, streak) =
                self.fine[state << 12 | shape << 8 | sources].get_or_insert((*coarse, 0));
            let is_right = if *streak == SURE_STREAK {
                sure.flag::<S>(guess == colour)
            } else {
                let is_right = side.bin(context, guess == colour);
                coarse.update(is_right);
                *streak += 1;
                is_right
            };
            if is_right {
                return Some(guess);
            }
            (*streak, asked) = (0, asked | sources);
        }
        None
    }

    #[inline]
    pub fn learn(&mut self, round: &Round, at: usize, colour: Colour, was_guessed: bool) {
        self.surprises = self.surprises << 1 | u8::from(!was_guessed);
        let was_right = |source: usize| round.guesses[source] == Some(colour);
        let entries = round.slots.map(|(index, _)| Entry(self.entries[index]));
        let found = (0..TABLES).find(|table| was_right(1 + table));
        self.copy = match (self.copy, found) {
            (Some((source, length)), _) if was_right(0) => Some((source, length + 1)),
            // One odd pixel does not end a long copy.
            (Some((source, 20..)), _) => Some((source, 0)),
            (_, Some(table)) => {
                let shift = if table == RELATIVE { round.shift } else { 0 };
                Some((
                    Source { distance: at - entries[table].position(), shift, valid: self.valid },
                    0,
                ))
            }
            _ => None,
        };
        for (table, (entry, (index, check))) in entries.into_iter().zip(round.slots).enumerate() {
            let confidence = entry.confidence();
            let updated = match round.guesses[1 + table] {
                Some(guess) if guess == colour => Entry::new(at, check, (confidence + 1).min(3)),
                Some(_) if confidence >= 2 => Entry::new(entry.position(), check, confidence - 2),
                _ => Entry::new(at, check, 0),
            };
            self.entries[index] = updated.0;
        }
    }
}

/// The hashes of the first one, two, three and more colours.
#[inline(always)]
const fn running_hashes(colours: &[Colour; NEIGHBOURS]) -> [u64; NEIGHBOURS] {
    let (mut hashes, mut hash, mut index) = ([0; NEIGHBOURS], 0u64, 0);
    while index < NEIGHBOURS {
        hash = hash.wrapping_add(colours[index]).wrapping_mul(HASH_FACTOR);
        hashes[index] = hash;
        index += 1;
    }
    hashes
}

/// The first flag is the lowest bit.
#[inline(always)]
fn mask(flags: impl DoubleEndedIterator<Item = bool>) -> usize {
    flags.rfold(0, |mask, flag| mask << 1 | usize::from(flag))
}
