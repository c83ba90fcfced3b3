//! The models that turn a block of a file into bins. `docs/container.md` defines them.

mod bytes;
pub mod drawing;
pub mod fast;
mod image;
mod layout;
mod levels;
mod plane;
mod predictor;
pub mod side;

pub use layout::Layout;
pub use levels::LevelMap;

use pipecoder::{BinDecoder, BinEncoder, Result};

#[derive(Clone, Copy)]
pub enum Model {
    Bytes,
    /// Whole rows of a photograph.
    Rows(Layout),
}

impl Model {
    /// The bytes in a full block.
    pub fn block_len(self) -> usize {
        match self {
            Self::Bytes => 1 << 20,
            Self::Rows(layout) => layout.stripe_rows() * layout.row_len(),
        }
    }

    pub fn encode(self, encoder: &mut impl BinEncoder, block: &[u8]) -> Result<()> {
        match self {
            Self::Bytes => bytes::encode(encoder, block),
            Self::Rows(layout) => image::encode(encoder, layout, block),
        }
    }

    pub fn decode(self, decoder: &mut impl BinDecoder, length: usize) -> Result<Vec<u8>> {
        match self {
            Self::Bytes => bytes::decode(decoder, length),
            Self::Rows(layout) => image::decode(decoder, layout, length),
        }
    }
}

/// Stops a model as soon as its decoder has failed.
fn poll(decoder: &impl BinDecoder) -> Result<()> {
    decoder.error().cloned().map_or(Ok(()), Err)
}
