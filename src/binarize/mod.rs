//! Integers as bins: the codes that a codec puts between its values and an engine.
//!
//! Every code is written against [`BinEncoder`](crate::BinEncoder) and
//! [`BinDecoder`](crate::BinDecoder), so it runs on every engine, and as a plain prefix code on
//! [`BitWriter`] and [`BitReader`]. The caller owns the contexts and says which bins take them
//! (see [`BinContexts`]). Only [`AdaptiveStem`], [`AdaptiveRice`] and [`TsgModel`] have state of
//! their own, and they are `Copy` as contexts are; [`RiceRounds`] holds its contexts.
//! `docs/integer-codes.md` says which code to pick.
//!
//! ```
//! use pipecoder::binarize::{BitReader, BitWriter, ExpGolomb, IntegerCode, Rice, Signed};
//! use pipecoder::{BinDecoder, BinEncoder, Context};
//!
//! let (length, residual) = (ExpGolomb::new(0)?, Signed::zigzag(Rice::new(2)?));
//!
//! // The first three bins of a residual take a context each; the rest are bypassed.
//! let mut contexts = [Context::default(); 3];
//! let mut bytes = Vec::new();
//! let mut encoder = BitWriter::new(&mut bytes);
//! length.encode_bypass(&mut encoder, 1000)?;
//! residual.encode(&mut encoder, &mut contexts, -7)?;
//! encoder.finish()?;
//!
//! let mut contexts = [Context::default(); 3];
//! let mut decoder = BitReader::new(&bytes[..]);
//! assert_eq!(length.decode_bypass(&mut decoder)?, 1000);
//! assert_eq!(residual.decode(&mut decoder, &mut contexts)?, -7);
//! decoder.finish()?;
//! # Ok::<(), pipecoder::Error>(())
//! ```
//!
//! # Errors
//!
//! - A parameter out of range is [`InvalidSettings`](crate::ErrorKind::InvalidSettings).
//! - A value that a code cannot carry is [`InvalidValue`](crate::ErrorKind::InvalidValue). Nothing
//!   is written and no context or count changes, so the caller may go on.
//! - Bins that are no code word are [`Corrupt`](crate::ErrorKind::Corrupt), or the engine's own
//!   error if it has one. No decoder follows a prefix past [`MAX_PREFIX`].
//! - An engine that ran out of input returns arbitrary bins, which may well be code words. Its
//!   `error` and `finish` tell.

mod adaptive_rice;
mod adaptive_stem;
mod bins;
mod bits;
mod code;
mod contexts;
mod exp_golomb;
mod fixed;
mod golomb;
mod rounds;
mod run_level;
mod select;
mod signed;
mod stem;
mod tsg_code;
mod tsg_counts;
mod tsg_model;
mod unary_stem;
mod universal;

pub use adaptive_rice::{AdaptiveRice, RiceRule};
pub use adaptive_stem::{AdaptiveStem, EstimatedStem, Estimator};
pub use bits::{BitReader, BitWriter};
pub use code::IntegerCode;
pub use contexts::{BinContexts, Bypass, RepeatLast, Select};
pub use exp_golomb::{ExpGolomb, RiceExpGolomb, UnaryExpGolomb};
pub use fixed::{ContextTree, FixedLength, TruncatedBinary};
pub use golomb::{Golomb, Rice, TruncatedUnary, Unary};
pub use rounds::RiceRounds;
pub use run_level::RunLevel;
pub use select::GroupSizes;
pub use signed::{Signed, unzigzag, zigzag};
pub use tsg_code::{TsgCode, TsgType};
pub use tsg_model::TsgModel;
pub use unary_stem::UnaryStem;
pub use universal::UniversalCode;

/// Most ones in the unary prefix of any code. Encoders refuse a value that needs more, and
/// decoders stop there, so no value takes unbounded time.
pub const MAX_PREFIX: u32 = 1 << 16;
