//! The best code for one probability.
