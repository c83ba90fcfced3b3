//! Where encoders write and decoders read.
//!
//! | Data | [`Output`] | [`Input`] |
//! |---|---|---|
//! | in memory | `Vec<u8>`, `&mut Vec<u8>`, [`SliceOutput`] | `&[u8]` |
//! | the `bytes` crate | `BytesMut`, `BufMutOutput` | `Bytes`, `BufInput` |
//! | `std::io` | `WriteOutput` | `ReadInput` |

mod input;
mod output;

#[cfg(feature = "bytes")]
pub use input::BufInput;
pub use input::Input;
#[cfg(feature = "std")]
pub use input::ReadInput;
pub(crate) use input::sealed::Source;
#[cfg(feature = "bytes")]
pub use output::BufMutOutput;
#[cfg(feature = "capi")]
pub(crate) use output::FULL;
#[cfg(feature = "std")]
pub use output::WriteOutput;
pub(crate) use output::sealed::Sink;
pub use output::{Output, SliceOutput};
