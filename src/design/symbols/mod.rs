//! Rates and optimal parameters of the [integer codes](crate::binarize).
//!
//! All of this is floating point, and may differ in the last digit between machines. Design a code
//! once and store its parameters; do not design it again in a decoder.
//!
//! ```
//! use pipecoder::binarize::GroupSizes;
//! use pipecoder::design::symbols::{Distribution, Prior, optimal_stem};
//!
//! // A geometric source of which one sample is known, and that was 1.
//! let source = Distribution::posterior(Prior::Uniform, 1.0, 1.0)?;
//! let code = optimal_stem(&source, GroupSizes::Any)?;
//! assert!(source.stem_rate(code.group_sizes().iter().copied())? < 1.012 * source.entropy());
//! assert!(source.golomb_rate(1)? > 1.2 * source.entropy());
//! # Ok::<(), pipecoder::Error>(())
//! ```

mod distribution;
mod numeric;
mod optimal_stem;
mod rates;
mod two_sided;

pub use distribution::{Distribution, Prior};
pub use optimal_stem::optimal_stem;
pub use two_sided::TwoSidedGeometric;
