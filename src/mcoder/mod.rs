//! The arithmetic coder of H.264 and HEVC.
