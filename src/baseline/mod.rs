//! Coders to compare PIPE with.
