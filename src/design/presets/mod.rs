//! Design of P coders.
