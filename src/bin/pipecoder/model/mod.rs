//! The models, which predict a block's content and code what the prediction missed.
//!
//! | Model | Modules | Defined in |
//! |---|---|---|
//! | any bytes | `bytes` | `docs/container.md` |
//! | photographs | `image`, `plane`, `predictor` | `docs/image-models.md` |
//! | drawings | `drawing` | the same |
//! | level maps, which run before any image model | `levels` | the same |
//! | `compress --fast` | `fast` | `docs/fast-images.md` |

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
