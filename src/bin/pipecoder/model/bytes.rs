//! A simple model for any file: guess the byte that last followed the same three, and else spell
//! the byte out in the context of the one before.

use pipecoder::binarize::{ContextTree, IntegerCode};
use pipecoder::{BinDecoder, BinEncoder, Context, Result};

struct State {
    tree: ContextTree,
    /// The latest bytes and whether they were guessed, the last lowest.
    history: u32,
    hits: u8,
    guesses: Vec<u8>,
    /// By the latest hits, then the guess.
    flags: [[Context; 256]; 8],
    /// By the byte before.
    spellings: Vec<[Context; 256]>,
}

impl State {
    fn new() -> Result<Self> {
        let (guesses, spellings) = (vec![0; 1 << 16], vec![[Context::default(); 256]; 256]);
        let flags = [[Context::default(); 256]; 8];
        Ok(Self { tree: ContextTree::new(256)?, history: 0, hits: 0, guesses, flags, spellings })
    }

    /// Lets `code` find the next byte, from the guess and the contexts of flag and spelling.
    #[inline(always)]
    fn next(
        &mut self,
        code: impl FnOnce(u8, &mut Context, &mut [Context; 256]) -> Result<u8>,
    ) -> Result<u8> {
        let guess =
            &mut self.guesses[((self.history << 8).wrapping_mul(0x9E37_79B1) >> 16) as usize];
        let flag = &mut self.flags[usize::from(self.hits % 8)][usize::from(*guess)];
        let byte = code(*guess, flag, &mut self.spellings[self.history as usize % 256])?;
        self.hits = self.hits << 1 | u8::from(std::mem::replace(guess, byte) == byte);
        self.history = self.history << 8 | u32::from(byte);
        Ok(byte)
    }
}

pub fn encode(encoder: &mut impl BinEncoder, block: &[u8]) -> Result<()> {
    let mut state = State::new()?;
    let tree = state.tree;
    for &byte in block {
        state.next(|guess, flag, spelling| {
            encoder.encode(flag, byte == guess);
            if byte != guess {
                tree.encode(encoder, spelling, byte.into())?;
            }
            Ok(byte)
        })?;
    }
    Ok(())
}

pub fn decode(decoder: &mut impl BinDecoder, length: usize) -> Result<Vec<u8>> {
    let (mut state, mut block) = (State::new()?, vec![0; length]);
    let tree = state.tree;
    for piece in block.chunks_mut(4096) {
        for byte in piece {
            *byte = state.next(|guess, flag, spelling| match decoder.decode(flag) {
                true => Ok(guess),
                false => Ok(tree.decode(decoder, spelling)? as u8),
            })?;
        }
        super::poll(decoder)?;
    }
    Ok(block)
}
