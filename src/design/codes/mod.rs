//! Optimal V2V codes.
