//! The same macroblocks as arrays. A slice takes three calls, and each call's classes come from
//! the calls before it:
//!
//! | Array | Class |
//! |---|---|
//! | each macroblock's mode | one for all |
//! | the vectors, and each block's *extent*: its levels in scan order up to the last that is not 0 | the kind of value |
//! | the levels within the extents | the position, and the block's extent |
//!
//! One model is fitted to the whole clip and stands in front of the stream, like a parameter set.

use crate::macroblock::{Macroblock, Mode};
use crate::residual::SCAN;
use pipecoder::array::{Decoder, Encoder, Model};
use pipecoder::{Error, ErrorKind, Result};

const MODE: u8 = 0;
const MOTION: u8 = 1;
/// For the four luma blocks and the two chroma blocks.
const EXTENTS: [u8; 6] = [2, 2, 2, 2, 3, 3];
/// The last level of an extent is never 0.
const LAST_LEVEL: u8 = 4;
const LEVELS: u8 = 5;

/// By extent and scan index. Levels grow with the extent and shrink along the scan, fastest at its
/// start. Classes may be generous, since fitting joins those that are alike.
static LEVEL_CLASSES: [[u8; 64]; 65] = {
    let (mut classes, mut at) = ([[0; 64]; 65], 0usize);
    while at < 65 * 64 {
        let (extent, index) = (at / 64, at % 64);
        let half_octave = (index + 2).pow(2).ilog2() as u8 - 2;
        let class = LEVELS + 9 * half_octave + extent as u8 / 8;
        classes[extent][index] = if index + 1 == extent { LAST_LEVEL } else { class };
        at += 1;
    }
    classes
};

const OUT_OF_RANGE: Error = Error::new(ErrorKind::Corrupt, "a mode or an extent is out of range");

#[derive(Default)]
struct Array {
    values: Vec<i16>,
    classes: Vec<u8>,
}

impl Array {
    fn push(&mut self, value: i32, class: u8) {
        self.values.push(value as i16);
        self.classes.push(class);
    }

    /// Decodes as many values as there are classes, which it then forgets.
    fn decode(&mut self, decoder: &mut Decoder<&[u8]>, model: &Model) -> Result<&[i16]> {
        self.values.resize(self.classes.len(), 0);
        decoder.decode(&mut self.values, &self.classes, model)?;
        self.classes.clear();
        Ok(&self.values)
    }
}

fn arrays_of(slice: &[Macroblock]) -> [Array; 3] {
    let ([mut modes, mut headers, mut levels], mut last_vector) = (<[Array; 3]>::default(), [0; 2]);
    for macroblock in slice {
        modes.push(macroblock.mode.number().into(), MODE);
        if let Mode::Inter(vector) = macroblock.mode {
            (0..2).for_each(|axis| headers.push(vector[axis] - last_vector[axis], MOTION));
            last_vector = vector;
        }
        for (block, class) in
            macroblock.levels.iter().zip(EXTENTS).filter(|_| macroblock.mode != Mode::Skip)
        {
            let extent =
                SCAN.iter().rposition(|&place| block[place] != 0).map_or(0, |last| last + 1);
            headers.push(extent as i32, class);
            (0..extent)
                .for_each(|index| levels.push(block[SCAN[index]], LEVEL_CLASSES[extent][index]));
        }
    }
    [modes, headers, levels]
}

/// The model behind its length, and then a segment for each slice.
pub fn encode(slices: &[Vec<Macroblock>]) -> Result<Vec<u8>> {
    let slices = Vec::from_iter(slices.iter().map(|slice| arrays_of(slice)));
    let mut all = Array::default();
    for array in slices.as_flattened() {
        all.values.extend(&array.values);
        all.classes.extend(&array.classes);
    }
    let (model, mut encoder) = (Model::fit(&all.values, &all.classes)?, Encoder::new());
    let stored = model.to_bytes();
    let mut stream = [&(stored.len() as u16).to_le_bytes()[..], &stored].concat();
    for arrays in &slices {
        for array in arrays {
            encoder.encode(&array.values, &array.classes, &model)?;
        }
        encoder.finish(&mut stream)?;
    }
    Ok(stream)
}

pub struct Parser<'a> {
    model: Model,
    decoder: Decoder<&'a [u8]>,
    arrays: [Array; 3],
    /// The macroblock, block and extent of each block with levels.
    coded: Vec<(usize, usize, usize)>,
}

impl<'a> Parser<'a> {
    pub fn new(stream: &'a [u8]) -> Result<Self> {
        let parts = stream
            .split_first_chunk()
            .and_then(|(&length, rest)| rest.split_at_checked(u16::from_le_bytes(length).into()));
        let (model, segments) =
            parts.ok_or(Error::new(ErrorKind::Truncated, "the model is cut short"))?;
        let mut decoder = Decoder::new(segments);
        decoder.set_threads(1);
        Ok(Self {
            model: Model::from_bytes(model)?,
            decoder,
            arrays: Default::default(),
            coded: Vec::new(),
        })
    }

    /// Overwrites the macroblocks with those of the next slice.
    pub fn parse(&mut self, slice: &mut [Macroblock]) -> Result<()> {
        let Self { model, decoder, arrays: [modes, headers, levels], coded } = self;
        modes.classes.resize(slice.len(), MODE);
        for (macroblock, &number) in slice.iter_mut().zip(modes.decode(decoder, model)?) {
            macroblock.mode = Mode::numbered(number as u64).ok_or(OUT_OF_RANGE)?;
            if let Mode::Inter(_) = macroblock.mode {
                headers.classes.extend([MOTION; 2]);
            }
            if macroblock.mode != Mode::Skip {
                headers.classes.extend(EXTENTS);
            }
        }

        let (mut values, mut last_vector) = (headers.decode(decoder, model)?.iter(), [0i32; 2]);
        for (number, macroblock) in slice.iter_mut().enumerate() {
            macroblock.levels = [[0; 64]; 6];
            if let Mode::Inter(vector) = &mut macroblock.mode {
                for (last, &change) in last_vector.iter_mut().zip(&mut values) {
                    *last = last.wrapping_add(change.into());
                }
                *vector = last_vector;
            }
            let blocks = if macroblock.mode == Mode::Skip { 0 } else { 6 };
            for (block, &extent) in (0..blocks).zip(&mut values).filter(|&(_, &extent)| extent != 0)
            {
                let classes = LEVEL_CLASSES.get(extent as usize).ok_or(OUT_OF_RANGE)?;
                levels.classes.extend(&classes[..extent as usize]);
                coded.push((number, block, extent as usize));
            }
        }

        let mut values = levels.decode(decoder, model)?;
        for (number, block, extent) in coded.drain(..) {
            for (&level, place) in values[..extent].iter().zip(&SCAN) {
                slice[number].levels[block][place % 64] = level.into();
            }
            values = &values[extent..];
        }
        decoder.finish().map(drop)
    }
}
