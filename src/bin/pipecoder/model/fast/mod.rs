//! The fast image model, which codes a stripe as arrays. `docs/fast-images.md` defines it.
//!
//! It is a few passes, and none of them waits for one sample to get the next:
//!
//! | Pass | File |
//! |---|---|
//! | transposing rows into wavefronts, and back | `grid.rs`, `window.rs` |
//! | the colour transform and prediction | `predict.rs`, `guess.rs`, with weights from `fit.rs` |
//! | a class for each residual | `classes.rs` |
//! | splitting off the low bits of 16-bit residuals | `low_bits.rs` |
//! | array calls | `arrays.rs`, in the order of `residuals.rs` |

mod arrays;
mod classes;
mod fit;
mod grid;
mod guess;
mod kernel;
mod low_bits;
mod packed;
mod predict;
mod residuals;
mod window;
mod word;

use super::Layout;
use arrays::ArrayCoder;
use grid::Grid;
use guess::INPUTS;
use pipecoder::{Error, ErrorKind, Result};
use predict::Predictor;
use residuals::Residuals;
use word::{Long, Short, Word};

const WRONG_LENGTH: Error =
    Error::new(ErrorKind::Corrupt, "a stripe's arrays do not end where its frame does");

/// The rows in a full stripe: about 2²⁰ pixels, and at most 2²¹.
pub fn stripe_rows(layout: Layout) -> usize {
    grid::full_rows(layout.width as usize)
}

/// A stripe whose samples each have one or two bytes of their own.
struct Shape {
    grid: Grid,
    channels: u8,
    depth: u8,
}

impl Shape {
    fn new(layout: Layout, stripe: &[u8]) -> Self {
        let grid = Grid::new(layout.width as usize, stripe.len() / layout.row_len());
        Self { grid, channels: layout.channels, depth: layout.depth }
    }
}

/// Codes stripes of one or more whole rows. It holds only buffers, so stripes are independent, but
/// fresh memory would cost as much time as the passes: keep one for each thread.
#[derive(Default)]
pub struct Coder {
    shallow: Passes<Short>,
    deep: Passes<Long>,
    /// Samples of fewer than 8 bits, a byte each.
    unpacked: Vec<u8>,
}

impl Coder {
    /// Appends to `output`.
    pub fn encode(&mut self, layout: Layout, stripe: &[u8], output: &mut Vec<u8>) -> Result<()> {
        let shape = &Shape::new(layout, stripe);
        match layout.depth {
            16 => self.deep.encode(shape, stripe, output),
            8 => self.shallow.encode(shape, stripe, output),
            depth => {
                self.unpacked.resize(shape.grid.pixels, 0);
                packed::unpack(stripe, depth, &mut self.unpacked);
                self.shallow.encode(shape, &self.unpacked, output)
            }
        }
    }

    /// Overwrites `stripe`, from exactly the bytes that `encode` appended.
    pub fn decode(&mut self, layout: Layout, bytes: &[u8], stripe: &mut [u8]) -> Result<()> {
        let shape = &Shape::new(layout, stripe);
        let outcome = match layout.depth {
            16 => self.deep.decode(shape, bytes, stripe),
            8 => self.shallow.decode(shape, bytes, stripe),
            depth => {
                self.unpacked.resize(shape.grid.pixels, 0);
                let outcome = self.shallow.decode(shape, bytes, &mut self.unpacked);
                packed::pack(&self.unpacked, depth, stripe);
                outcome
            }
        };
        outcome.map_err(|error| match error.kind() {
            ErrorKind::Corrupt => error,
            ErrorKind::Truncated => WRONG_LENGTH,
            // What would be a caller's mistake, such as a class that the model lacks.
            _ => Error::new(ErrorKind::Corrupt, "a stripe's model does not suit its arrays"),
        })
    }
}

#[derive(Default)]
struct Passes<W: Word> {
    predictor: Predictor<W>,
    residuals: Residuals<W>,
    arrays: ArrayCoder<W>,
}

impl<W: Word> Passes<W> {
    fn encode(&mut self, shape: &Shape, stripe: &[u8], output: &mut Vec<u8>) -> Result<()> {
        let weights = fit::fit(shape, stripe);
        output.extend(weights.as_flattened().iter().map(|&weight| weight as u8));
        self.residuals.arrange(&shape.grid, shape.channels);
        self.predictor.encode(shape, &weights, stripe, &mut self.residuals);
        self.arrays.encode(shape, &self.residuals, output)
    }

    fn decode(&mut self, shape: &Shape, mut bytes: &[u8], stripe: &mut [u8]) -> Result<()> {
        let weights =
            bytes.split_off(..INPUTS * usize::from(shape.channels)).ok_or(WRONG_LENGTH)?;
        let weights =
            Vec::from_iter(weights.as_chunks().0.iter().map(|bytes| bytes.map(u8::cast_signed)));
        self.residuals.arrange(&shape.grid, shape.channels);
        self.arrays.decode(shape, bytes, &mut self.residuals)?;
        self.predictor.decode(shape, &weights, &mut self.residuals, stripe);
        Ok(())
    }
}
