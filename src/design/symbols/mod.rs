//! Analysis and design of integer codes.
