//! Recorded bins.
