//! A V2V code as a list of words, checked to be complete and unambiguous in both directions.
//!
//! The source words form one binary tree and the codewords another, and each word is a leaf in
//! both. The encoder walks the first tree with its bins, and the decoder the second with its bits.

use super::Leaf;
use crate::Result;
use crate::error::error;
use crate::limits::{MAX_CODE_HEIGHT, MAX_CODE_WORDS, MAX_SOURCE_HEIGHT};
use alloc::{vec, vec::Vec};

/// A source word and its code word.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Word {
    source: Vec<bool>,
    code: Vec<bool>,
}

impl Word {
    /// Pairs the bins of a source word (`true` is the LPS) with the bits of a code word.
    pub fn new(source: Vec<bool>, code: Vec<bool>) -> Self {
        Self { source, code }
    }

    /// The same from two strings of `0` and `1`.
    pub fn parse(source: &str, code: &str) -> Result<Self> {
        let digits = |text: &str| -> Result<Vec<bool>> {
            let digit = |letter| match letter {
                '0' | '1' => Ok(letter == '1'),
                _ => {
                    Err(error!(InvalidSettings, "a word holds {letter:?}; only 0 and 1 may occur"))
                }
            };
            text.chars().map(digit).collect()
        };
        Ok(Self::new(digits(source)?, digits(code)?))
    }

    /// The bins, first to last.
    pub fn source(&self) -> &[bool] {
        &self.source
    }

    /// The bits, first to last.
    pub fn code(&self) -> &[bool] {
        &self.code
    }

    fn leaf(&self) -> Leaf {
        let lps = self.source.iter().filter(|&&bin| bin).count();
        Leaf::new((self.source.len() - lps) as u32, lps as u32, self.code.len() as u32)
    }
}

/// A V2V code whose source words and code words each form a full binary tree. So every run of
/// bins can be encoded, and every run of bits decoded.
///
/// ```
/// use pipecoder::v2v::{Code, Leaf, Word};
///
/// let words = [("00", "0"), ("01", "11"), ("1", "10")].map(|(bins, bits)| Word::parse(bins, bits));
/// let code = Code::new(words.into_iter().collect::<Result<_, _>>()?)?;
/// assert_eq!(code.leaves(), [Leaf::new(2, 0, 1), Leaf::new(0, 1, 2), Leaf::new(1, 1, 2)]);
/// assert!((code.rate(0.3) - 0.888).abs() < 0.001);
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Code {
    /// Sorted by source word, so that equal codes compare equal.
    words: Vec<Word>,
}

/// Where a branch of a tree leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Branch {
    /// To an inner node, by its index. The root is 0, and parents come before their children.
    Node(u16),
    /// To a leaf, by its index in [`Code::words`].
    Word(u16),
}

impl Code {
    /// Validates `words`, which may be in any order, against the rule above and the
    /// [`limits`](crate::limits).
    pub fn new(mut words: Vec<Word>) -> Result<Self> {
        check_limits(words.iter().map(|word| (word.source.len() as u64, word.code.len() as u64)))?;
        words.sort_unstable();
        build_tree(&words, Word::source, "source")?;
        build_tree(&words, Word::code, "code")?;
        Ok(Self { words })
    }

    /// The words, sorted by source word.
    pub fn words(&self) -> &[Word] {
        &self.words
    }

    /// The canonical form: the leaves, sorted by code length, then MPS count, then LPS count.
    /// Codes with the same canonical form have the same rate at every probability.
    pub fn leaves(&self) -> Vec<Leaf> {
        let mut leaves: Vec<_> = self.words.iter().map(Word::leaf).collect();
        leaves.sort_unstable();
        leaves
    }

    /// The length of the longest source word.
    pub fn source_height(&self) -> u32 {
        self.words.iter().fold(0, |height, word| height.max(word.source.len() as u32))
    }

    /// The length of the longest code word.
    pub fn code_height(&self) -> u32 {
        self.words.iter().fold(0, |height, word| height.max(word.code.len() as u32))
    }

    /// Bits per bin when each bin is the LPS with probability `p`.
    pub fn rate(&self, p: f64) -> f64 {
        Leaf::rate(&self.leaves(), p)
    }

    /// How far the [`rate`](Self::rate) lies above the entropy, as a fraction of the entropy, for
    /// `p` strictly between 0 and 1.
    #[cfg(feature = "std")]
    pub fn redundancy(&self, p: f64) -> f64 {
        self.rate(p) / super::entropy(p) - 1.0
    }

    /// The branches of each inner node of the source tree.
    pub(crate) fn source_tree(&self) -> Vec<[Branch; 2]> {
        build_tree(&self.words, Word::source, "source").expect("checked on construction")
    }

    /// The branches of each inner node of the code tree.
    pub(crate) fn code_tree(&self) -> Vec<[Branch; 2]> {
        build_tree(&self.words, Word::code, "code").expect("checked on construction")
    }
}

/// Checks the number of words and each word's source and code length.
pub(super) fn check_limits(lengths: impl ExactSizeIterator<Item = (u64, u64)>) -> Result<()> {
    let count = lengths.len();
    if count > MAX_CODE_WORDS {
        return Err(error!(
            LimitExceeded,
            "a code has {count} words; the limit is {MAX_CODE_WORDS}"
        ));
    }
    for (bins, bits) in lengths {
        if bins > MAX_SOURCE_HEIGHT.into() {
            let limit = MAX_SOURCE_HEIGHT;
            return Err(error!(
                LimitExceeded,
                "a source word has {bins} bins; the limit is {limit}"
            ));
        }
        if bits > MAX_CODE_HEIGHT.into() {
            let limit = MAX_CODE_HEIGHT;
            return Err(error!(LimitExceeded, "a code word has {bits} bits; the limit is {limit}"));
        }
    }
    Ok(())
}

fn build_tree(words: &[Word], path: fn(&Word) -> &[bool], side: &str) -> Result<Vec<[Branch; 2]>> {
    let overlap = || error!(InvalidSettings, "one {side} word is a prefix of another");
    let gap = || error!(InvalidSettings, "the {side} words do not cover every sequence");
    let mut nodes = vec![[None; 2]];
    for (index, word) in words.iter().enumerate() {
        let Some((&last, prefix)) = path(word).split_last() else {
            return Err(error!(InvalidSettings, "a {side} word is empty"));
        };
        let mut node = 0;
        for &digit in prefix {
            let fresh = nodes.len();
            let branch = &mut nodes[node][usize::from(digit)];
            node = match *branch.get_or_insert(Branch::Node(fresh as u16)) {
                Branch::Node(next) => usize::from(next),
                Branch::Word(_) => return Err(overlap()),
            };
            if node == fresh {
                nodes.push([None; 2]);
            }
            // A full tree has one inner node fewer than it has leaves.
            if nodes.len() >= words.len() {
                return Err(gap());
            }
        }
        if nodes[node][usize::from(last)].replace(Branch::Word(index as u16)).is_some() {
            return Err(overlap());
        }
    }
    let full = |[zero, one]: [Option<Branch>; 2]| Some([zero?, one?]);
    nodes.into_iter().map(full).collect::<Option<_>>().ok_or_else(gap)
}
