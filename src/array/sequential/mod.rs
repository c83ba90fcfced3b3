//! The layout in the values' order, which walks each value down its tree before the next begins.
//!
//! A value's bins are its branches from the root down, its planes from the lowest up, and its extra
//! bits from the lowest up. Nothing depends on where a call begins or ends.

mod decode;
mod encode;
mod steps;

pub(super) use decode::SequentialDecoder;
pub(super) use encode::encode;
pub(super) use steps::Steps;
