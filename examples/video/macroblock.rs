//! A macroblock's syntax, for every engine and for the cost counter.

use crate::picture::Block;
use crate::residual;
use pipecoder::binarize::{IntegerCode, Signed, TruncatedUnary, UnaryExpGolomb};
use pipecoder::{BinDecoder, BinEncoder, Context, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// The last vector again, with no residual.
    Skip,
    Inter([i32; 2]),
    /// From the mean of the edges, from above, or from the left.
    Intra(u8),
}

impl Mode {
    pub fn number(self) -> u8 {
        match self {
            Self::Skip => 0,
            Self::Inter(_) => 1,
            Self::Intra(direction) => 2 + direction,
        }
    }

    /// The vector is left for the caller.
    pub fn numbered(number: u64) -> Option<Self> {
        match number {
            0 => Some(Self::Skip),
            1 => Some(Self::Inter([0; 2])),
            2..5 => Some(Self::Intra(number as u8 - 2)),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Macroblock {
    pub mode: Mode,
    pub levels: [Block; 6],
}

impl Macroblock {
    pub const SKIP: Self = Self { mode: Mode::Skip, levels: [[0; 64]; 6] };
}

/// All that a slice adapts. It is `Copy`, so trying a choice takes an assignment.
#[derive(Clone, Copy)]
pub struct Syntax {
    pub last_vector: [i32; 2],
    mode: [Context; 4],
    motion: [[Context; 2]; 2],
    /// For luma and for chroma.
    residual: [residual::Contexts; 2],
}

const MOTION: Signed<UnaryExpGolomb> = Signed::sign_bit(UnaryExpGolomb::H264_MOTION);

impl Syntax {
    pub fn new() -> Self {
        let even = Context::default();
        Self {
            last_vector: [0; 2],
            mode: [even; _],
            motion: [[even; _]; _],
            residual: [residual::Contexts::new(); _],
        }
    }

    pub fn write(&mut self, encoder: &mut impl BinEncoder, block: &Macroblock) -> Result<()> {
        TruncatedUnary::new(4)?.encode(encoder, &mut self.mode, block.mode.number().into())?;
        if let Mode::Inter(vector) = block.mode {
            for ((contexts, last), now) in
                self.motion.iter_mut().zip(&mut self.last_vector).zip(vector)
            {
                MOTION.encode(encoder, contexts, (now - std::mem::replace(last, now)).into())?;
            }
        }
        for (index, levels) in block.levels.iter().enumerate().filter(|_| block.mode != Mode::Skip)
        {
            residual::write(encoder, &mut self.residual[index / 4], levels)?;
        }
        Ok(())
    }

    pub fn read(&mut self, decoder: &mut impl BinDecoder, block: &mut Macroblock) -> Result<()> {
        let number = TruncatedUnary::new(4)?.decode(decoder, &mut self.mode)?;
        block.mode = Mode::numbered(number).expect("the code ends at 4");
        if let Mode::Inter(vector) = &mut block.mode {
            for (contexts, last) in self.motion.iter_mut().zip(&mut self.last_vector) {
                *last = last.wrapping_add(MOTION.decode(decoder, contexts)? as i32);
            }
            *vector = self.last_vector;
        }
        block.levels = [[0; 64]; 6];
        for (index, levels) in
            block.levels.iter_mut().enumerate().filter(|_| block.mode != Mode::Skip)
        {
            residual::read(decoder, &mut self.residual[index / 4], levels)?;
        }
        Ok(())
    }
}
