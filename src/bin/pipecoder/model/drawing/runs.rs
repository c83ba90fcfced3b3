//! The run lengths of a drawing: of repeated rows, and of flags that are nearly always 1.

use crate::model::Layout;
use crate::model::side::{NumberCode, Side};
use pipecoder::{Error, ErrorKind, Result};

const TOO_MANY: Error = Error::new(ErrorKind::Corrupt, "a drawing counts more than it holds");

/// Flags that are nearly always 1, as the number of ones before each zero. After the last zero,
/// all are ones.
#[derive(Default)]
pub struct Runs {
    lengths: Vec<u32>,
    /// The index of the run that a decoder is in.
    current: usize,
    /// The ones since the last zero.
    ones: u32,
}

impl Runs {
    #[inline(always)]
    pub fn flag<S: Side>(&mut self, flag: bool) -> bool {
        let flag =
            if S::ENCODES { flag } else { self.lengths.get(self.current) != Some(&self.ones) };
        if flag {
            self.ones += 1;
        } else {
            if S::ENCODES {
                self.lengths.push(self.ones);
            }
            (self.current, self.ones) = (self.current + 1, 0);
        }
        flag
    }

    fn code(&mut self, side: &mut impl Side, pixels: usize) -> Result<()> {
        let count = NumberCode::default().code(side, self.lengths.len() as u32) as usize;
        // No pixel has more than eight guesses.
        if count > 8 * pixels {
            return Err(TOO_MANY);
        }
        let (mut codes, mut previous) = (vec![NumberCode::default(); 4], 0u32);
        for index in 0..count {
            let code = &mut codes[((previous + 1).ilog2() as usize / 3).min(3)];
            previous = code_item(side, code, &mut self.lengths, index)?;
        }
        Ok(())
    }
}

#[derive(Default)]
pub struct Counts {
    /// For each row that is coded, how many more just like it follow.
    pub row_copies: Vec<u32>,
    /// Whether a pixel has the colour of all its neighbours.
    pub flat: Runs,
    /// Whether a guess is right whose context has long been right.
    pub sure: Runs,
}

impl Counts {
    pub fn code(&mut self, side: &mut impl Side, layout: Layout, rows: usize) -> Result<()> {
        let (mut codes, mut previous) = ([NumberCode::default(), NumberCode::default()], 0);
        let (mut left, mut index) = (rows, 0);
        while left > 0 {
            let code = &mut codes[usize::from(previous > 0)];
            previous = code_item(side, code, &mut self.row_copies, index)?;
            left = left.checked_sub(1 + previous as usize).ok_or(TOO_MANY)?;
            index += 1;
        }
        let pixels = index * layout.width as usize;
        self.flat.code(side, pixels)?;
        self.sure.code(side, pixels)
    }
}

/// Codes `list[index]`. A decoder's list grows only as its input lasts.
fn code_item<S: Side>(
    side: &mut S,
    code: &mut NumberCode,
    list: &mut Vec<u32>,
    index: usize,
) -> Result<u32> {
    if !S::ENCODES {
        list.push(0);
    }
    list[index] = code.code(side, list[index]);
    side.poll().map(|()| list[index])
}
