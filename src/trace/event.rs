//! One bin of a trace: its value, and whether it is a bypass bin, a terminate bin or coded with a
//! numbered context.

use crate::{Error, ErrorKind, Result};

pub(super) const BYPASS_ID: u16 = 0x7FFF;
pub(super) const TERMINATE_ID: u16 = 0x7FFE;

/// How a bin is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EventKind {
    /// With the context of this index.
    Context(u16),
    /// As a bypass bin.
    Bypass,
    /// As a terminate bin.
    Terminate,
}

/// A bin and how it is coded, in two bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Event(pub(super) u16);

impl Event {
    /// Most contexts that the events of one segment can tell apart.
    pub const MAX_CONTEXTS: usize = TERMINATE_ID as usize;

    /// A context-coded bin. Fails unless `index` is below [`MAX_CONTEXTS`](Self::MAX_CONTEXTS).
    #[inline]
    pub const fn context(index: usize, bin: bool) -> Result<Self> {
        if index >= Self::MAX_CONTEXTS {
            return Err(Error::new(ErrorKind::LimitExceeded, "a trace has at most 32766 contexts"));
        }
        Ok(Self::from_id(index as u16, bin))
    }

    /// A bypass bin.
    #[inline]
    pub const fn bypass(bin: bool) -> Self {
        Self::from_id(BYPASS_ID, bin)
    }

    /// A terminate bin.
    #[inline]
    pub const fn terminate(bin: bool) -> Self {
        Self::from_id(TERMINATE_ID, bin)
    }

    /// How the bin is coded.
    #[inline]
    pub const fn kind(self) -> EventKind {
        match self.id() {
            BYPASS_ID => EventKind::Bypass,
            TERMINATE_ID => EventKind::Terminate,
            index => EventKind::Context(index),
        }
    }

    /// The bin's value.
    #[inline]
    pub const fn bin(self) -> bool {
        self.0 & 1 == 1
    }

    /// The same kind of bin with another value.
    #[inline]
    pub const fn with_bin(self, bin: bool) -> Self {
        Self::from_id(self.id(), bin)
    }

    #[inline]
    pub(super) const fn from_id(id: u16, bin: bool) -> Self {
        Self(id << 1 | bin as u16)
    }

    #[inline]
    pub(super) const fn id(self) -> u16 {
        self.0 >> 1
    }
}
