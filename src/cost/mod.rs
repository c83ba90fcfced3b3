//! Rate estimates.
