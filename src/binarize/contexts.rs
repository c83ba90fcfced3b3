//! Context assignment: how a caller says which context each bin of a codeword takes, and from which
//! bin on they are bypassed.

use crate::Context;

/// Gives contexts to the leading bins of a code word. The first bin without one is bypassed, and
/// so are all bins after it.
///
/// | Argument | Bin `i` takes |
/// |---|---|
/// | `&mut [Context]`, `&mut [Context; N]` | context `i`; bins past the end are bypassed |
/// | `&mut Context` | that context if `i` is 0 |
/// | `&mut RepeatLast(contexts)` | context `i`; bins past the end share the last one |
/// | `&mut Select::new(contexts, index)` | context `index(i)` |
/// | `&mut Bypass` | none |
///
/// Each code says which of its bins are offered a context. Suffixes never are.
pub trait BinContexts {
    /// The context of the bin numbered `bin`, from 0.
    fn context(&mut self, bin: u32) -> Option<&mut Context>;
}

/// No contexts: every bin is bypassed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bypass;

impl BinContexts for Bypass {
    #[inline]
    fn context(&mut self, _bin: u32) -> Option<&mut Context> {
        None
    }
}

impl BinContexts for Context {
    #[inline]
    fn context(&mut self, bin: u32) -> Option<&mut Context> {
        (bin == 0).then_some(self)
    }
}

impl BinContexts for [Context] {
    #[inline]
    fn context(&mut self, bin: u32) -> Option<&mut Context> {
        self.get_mut(bin as usize)
    }
}

impl<const N: usize> BinContexts for [Context; N] {
    #[inline]
    fn context(&mut self, bin: u32) -> Option<&mut Context> {
        self[..].context(bin)
    }
}

impl BinContexts for alloc::vec::Vec<Context> {
    #[inline]
    fn context(&mut self, bin: u32) -> Option<&mut Context> {
        self[..].context(bin)
    }
}

/// A context for each bin, with the last one serving all later bins. An empty slice bypasses.
#[derive(Debug)]
pub struct RepeatLast<'a>(pub &'a mut [Context]);

impl BinContexts for RepeatLast<'_> {
    #[inline]
    fn context(&mut self, bin: u32) -> Option<&mut Context> {
        let last = self.0.len().checked_sub(1)?;
        self.0.get_mut(last.min(bin as usize))
    }
}

/// Contexts picked by a function from the bin's number to an index. An index past the end
/// bypasses.
///
/// ```
/// use pipecoder::Context;
/// use pipecoder::binarize::{BitWriter, IntegerCode, Select, TruncatedUnary};
///
/// // As in HEVC's last position: two bins in a row share a context.
/// let mut contexts = [Context::default(); 18];
/// let mut shared = Select::new(&mut contexts, |bin| 3 + bin as usize / 2);
/// TruncatedUnary::new(5)?.encode(&mut BitWriter::new(Vec::new()), &mut shared, 4)?;
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Debug)]
pub struct Select<'a, F> {
    contexts: &'a mut [Context],
    index: F,
}

impl<'a, F: FnMut(u32) -> usize> Select<'a, F> {
    /// Gives bin `i` the context `contexts[index(i)]`.
    #[inline]
    pub fn new(contexts: &'a mut [Context], index: F) -> Self {
        Self { contexts, index }
    }
}

impl<F: FnMut(u32) -> usize> BinContexts for Select<'_, F> {
    #[inline]
    fn context(&mut self, bin: u32) -> Option<&mut Context> {
        self.contexts.get_mut((self.index)(bin))
    }
}
