//! Nesting one code in another, and taking them apart again.
//!
//! A code is *composite* if one word of an outer code is continued by each word of an inner code,
//! and *prime* otherwise. A composite code's rate lies between those of its parts, so it never
//! beats the better one.

use crate::Result;
use crate::error::error;
use crate::limits::{MAX_CODE_HEIGHT, MAX_CODE_WORDS, MAX_SOURCE_HEIGHT};
use crate::v2v::{Code, Word};

/// A composite code in two parts: after one word of the outer code comes a word of the inner code.
/// Its rate lies between theirs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Split {
    /// The code that every word starts in.
    pub outer: Code,
    /// The index, in the outer code's [`words`](Code::words), of the word that is continued.
    pub word: usize,
    /// The code that continues it.
    pub inner: Code,
}

fn continued<'a>(first: &'a Word, inner: &'a Code) -> impl Iterator<Item = Word> + 'a {
    inner.words().iter().map(|next| {
        Word::new([first.source(), next.source()].concat(), [first.code(), next.code()].concat())
    })
}

/// Continues the word of `outer` at index `word` with each word of `inner`. It undoes [`split`].
pub fn compose(outer: &Code, word: usize, inner: &Code) -> Result<Code> {
    let mut words = outer.words().to_vec();
    if word >= words.len() {
        return Err(error!(InvalidSettings, "a code of {} words has no word {word}", words.len()));
    }
    let first = words.swap_remove(word);
    words.extend(continued(&first, inner));
    Code::new(words)
}

/// Nests `code` in itself wherever the code words stay within `code_height` bits. The rate is the
/// same, but a word carries more bins. It is an error if the result is past the
/// [`limits`](crate::limits) of a code.
///
/// ```
/// use pipecoder::design::codes::{concatenate, prime_factors};
/// use pipecoder::v2v::Code;
///
/// let code = Code::unary_to_rice(1)?;
/// let longer = concatenate(&code, 4)?;
/// assert_eq!(longer.words().len(), 11);
/// assert!(prime_factors(&longer).iter().all(|factor| *factor == code));
/// # Ok::<(), pipecoder::Error>(())
/// ```
pub fn concatenate(code: &Code, code_height: u32) -> Result<Code> {
    let own = code.code_height();
    if !(own..=MAX_CODE_HEIGHT).contains(&code_height) {
        return Err(error!(InvalidSettings, "the code height must be {own} to {MAX_CODE_HEIGHT}"));
    }
    let (mut pending, mut words) = (code.words().to_vec(), Vec::new());
    while let Some(word) = pending.pop() {
        if pending.len() + words.len() >= MAX_CODE_WORDS
            || word.source().len() > MAX_SOURCE_HEIGHT as usize
        {
            return Err(error!(
                LimitExceeded,
                "a code has at most {MAX_CODE_WORDS} words of at most {MAX_SOURCE_HEIGHT} bins"
            ));
        }
        if word.code().len() as u32 + own <= code_height {
            pending.extend(continued(&word, code));
        } else {
            words.push(word);
        }
    }
    Code::new(words)
}

fn common_prefix(a: &[bool], b: &[bool]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// Splits off a prime inner code, or gives `None` if `code` is prime: no proper subtree of its
/// source tree has the same leaves as a subtree of its code tree.
pub fn split(code: &Code) -> Option<Split> {
    let words = code.words();
    // Words are sorted, so a source subtree is a run of them, and each inner node lies between one
    // pair of neighbours. The deepest that qualifies can have no other inside it.
    let depths: Vec<_> =
        words.windows(2).map(|w| common_prefix(w[0].source(), w[1].source())).collect();
    let mut gaps: Vec<_> = (0..depths.len()).filter(|&gap| depths[gap] > 0).collect();
    gaps.sort_by_key(|&gap| std::cmp::Reverse(depths[gap]));
    gaps.into_iter().find_map(|gap| {
        let bins = depths[gap];
        let within = |depth: &&usize| **depth >= bins;
        let start = gap - depths[..gap].iter().rev().take_while(within).count();
        let run = &words[start..=gap + depths[gap..].iter().take_while(within).count()];
        let bits = run.iter().map(|word| common_prefix(word.code(), run[0].code())).min()?;
        let kraft = |len: usize| 1u32 << (MAX_CODE_HEIGHT as usize - len);
        if run.iter().map(|word| kraft(word.code().len())).sum::<u32>() != kraft(bits) {
            return None;
        }
        let tail =
            |word: &Word| Word::new(word.source()[bins..].into(), word.code()[bits..].into());
        let head = Word::new(run[0].source()[..bins].into(), run[0].code()[..bits].into());
        let outer = [&words[..start], &[head], &words[start + run.len()..]].concat();
        let [outer, inner] = [outer, run.iter().map(tail).collect()]
            .map(|words| Code::new(words).expect("both parts of a full tree are full"));
        Some(Split { outer, word: start, inner })
    })
}

/// Whether `code` cannot be [`split`]. Another code with the same leaves might be: see
/// [`canonical_primality`](super::canonical_primality).
pub fn is_prime(code: &Code) -> bool {
    split(code).is_none()
}

/// The prime codes that `code` is composed of, with repeats, the outermost last. At each
/// probability, one of them is at least as good as `code`.
pub fn prime_factors(code: &Code) -> Vec<Code> {
    let (mut factors, mut rest) = (Vec::new(), code.clone());
    while let Some(Split { outer, inner, .. }) = split(&rest) {
        factors.push(inner);
        rest = outer;
    }
    factors.push(rest);
    factors
}
