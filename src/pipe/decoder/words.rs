//! Contexts that also hold their coder's index, which saves the decoder a load for each bin.

use super::Decoder;
use crate::io::Input;
use crate::mux::read::Queue;
use crate::{Context, Error, ErrorKind};
use core::hint::select_unpredictable;

/// A [`Context`] together with its coder, for parsers that branch on their bins.
///
/// A bin with a plain context takes three loads in a row: the context, its coder, and that coder's
/// decoded bins. A word spares the second, and so a mispredicted branch on the bin resolves sooner.
/// It changes no bytes, and suits every decoder of the preset that it was made for.
///
/// ```
/// use pipecoder::pipe::{Decoder, Encoder, Preset};
/// use pipecoder::{BinEncoder, Context};
///
/// let (preset, mut context) = (Preset::fast(), Context::default());
/// let mut encoder = Encoder::new(Vec::new(), &preset);
/// encoder.encode(&mut context, true);
/// encoder.finish()?;
///
/// let mut decoder = Decoder::new(&encoder.output()[..], &preset);
/// let mut word = decoder.context_word(Context::default());
/// assert!(decoder.decode_word(&mut word));
/// assert_eq!(word.context(), context);
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ContextWord(u16);

impl ContextWord {
    pub(in crate::pipe) const fn new(context: Context, coder: u8) -> Self {
        Self(u16::from_le_bytes([context.to_byte(), coder]))
    }

    /// The context in it.
    #[inline]
    pub const fn context(self) -> Context {
        Context::from_table(self.0 as u8)
    }
}

impl<I: Input> Decoder<I> {
    /// The word for a context, with this decoder's preset.
    #[inline]
    pub fn context_word(&self, context: Context) -> ContextWord {
        ContextWord::new(context, self.preset.coder_of(context))
    }

    /// Decodes a bin as [`decode`](crate::BinDecoder::decode) does, and adapts the word. A word of
    /// another preset gives arbitrary bins, or an error at `finish`.
    #[inline(always)]
    pub fn decode_word(&mut self, word: &mut ContextWord) -> bool {
        let (context, coder) = (word.context(), usize::from(word.0 >> 8));
        let mut bins = self.reader.pending.queues[coder];
        if bins.is_empty() {
            bins = self.refill_for_word(coder);
        }
        self.reader.pending.queues[coder] = bins.skip(1);
        let [after_mps, after_lps] = self.allocator.word_steps[usize::from(context.to_byte())];
        *word = select_unpredictable(bins.first(), after_lps, after_mps);
        context.mps() != bins.first()
    }

    #[cold]
    #[inline(never)]
    fn refill_for_word(&mut self, coder: usize) -> Queue {
        if coder < self.reader.coder_count() {
            return self.reader.refill_inline(coder);
        }
        self.reader
            .fail(Error::new(ErrorKind::InvalidValue, "a context word is of another preset"));
        // A single bin leaves the queue empty again, as that of no coder must be.
        Queue::new(0, 1)
    }
}
