//! Limits on the size of a code: its number of words, its longest source word (the *source height*)
//! and its longest codeword (the *code height*).

use crate::Result;
use crate::error::error;

/// A class of codes, by upper limits on their size. Any limits may be combined, and at least one
/// must be set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct Limits {
    leaves: Option<u32>,
    source_height: Option<u32>,
    code_height: Option<u32>,
}

/// Limits, each tightened by what the others imply.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    pub leaves: u32,
    pub source_height: u32,
    /// `None` if no code within the other bounds could exceed it.
    pub code_height: Option<u32>,
}

/// The most leaves in a tree of this height.
pub(super) fn capacity(height: u32) -> u32 {
    2u32.saturating_pow(height)
}

impl Limits {
    /// No limit yet.
    pub const fn new() -> Self {
        Self { leaves: None, source_height: None, code_height: None }
    }

    /// At most `leaves` words; 2 or more.
    pub const fn leaves(self, leaves: u32) -> Self {
        Self { leaves: Some(leaves), ..self }
    }

    /// At most `bins` in a source word; 1 or more.
    pub const fn source_height(self, bins: u32) -> Self {
        Self { source_height: Some(bins), ..self }
    }

    /// At most `bits` in a code word; 1 or more.
    pub const fn code_height(self, bits: u32) -> Self {
        Self { code_height: Some(bits), ..self }
    }

    pub(super) fn bounds(self) -> Result<Bounds> {
        let implied =
            [self.leaves, self.source_height.map(capacity), self.code_height.map(capacity)];
        let Some(leaves) = implied.into_iter().flatten().min() else {
            return Err(error!(InvalidSettings, "limit the leaves, source height or code height"));
        };
        if leaves < 2 {
            return Err(error!(InvalidSettings, "a code has at least 2 leaves and heights of 1"));
        }
        Ok(Bounds {
            leaves,
            source_height: self.source_height.unwrap_or(u32::MAX).min(leaves - 1),
            code_height: self.code_height.filter(|&height| height < leaves - 1),
        })
    }
}
