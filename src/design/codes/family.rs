//! A *family*: among a class of codes, such as all with up to nine words, the best one for each
//! interval of probabilities. The searches for families start here.

use super::envelope::{self, Envelope};
use super::exact::{Cell, Sweep};
use super::limits::capacity;
use super::{Limits, SourceTree, optimal, tunstall};
use crate::Result;
use crate::design::pool::in_pool;
use crate::error::error;
use crate::v2v::Code;

/// A code and the LPS probabilities (`p_lo`, `p_hi`] for which it is its family's best.
#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    p_lo: f64,
    p_hi: f64,
    code: Code,
}

impl Member {
    /// Where the member before ends, or 0.
    pub fn p_lo(&self) -> f64 {
        self.p_lo
    }

    /// Where the rate crosses that of the next member, or 0.5. It is exact but for its rounding.
    pub fn p_hi(&self) -> f64 {
        self.p_hi
    }

    /// The code.
    pub fn code(&self) -> &Code {
        &self.code
    }
}

/// The codes of a class that have the lowest rate somewhere in (0, 0.5], with their intervals.
///
/// Neighbours always differ in rate. A code that is best on two intervals occurs twice.
#[derive(Clone, Debug, PartialEq)]
pub struct Family {
    members: Vec<Member>,
}

fn check_size(what: &str, size: u32, limit: u32) -> Result<()> {
    match size {
        0 => Err(error!(InvalidSettings, "{what} must be at least 1")),
        _ if size > limit => Err(error!(LimitExceeded, "{what} is {size}; the limit is {limit}")),
        _ => Ok(()),
    }
}

impl Family {
    /// Most canonical source trees that [`optimal`](Self::optimal) tries one by one.
    pub const MAX_SOURCE_TREES: usize = 100_000;
    /// Source and code heights up to which [`optimal`](Self::optimal) need not try trees one by
    /// one, provided that the leaves have no tighter limit.
    pub const MAX_HEIGHTS: [(u32, u32); 4] = [(31, 5), (20, 6), (16, 7), (12, 8)];
    /// Longest code word of [`tunstall`](Self::tunstall).
    pub const MAX_TUNSTALL_BITS: u32 = 8;
    /// Longest source word of [`fixed_to_variable`](Self::fixed_to_variable).
    pub const MAX_FIXED_BINS: u32 = 8;
    /// Longest source word given to [`of_tree`](Self::of_tree) or [`envelope`](Self::envelope).
    pub const MAX_GIVEN_HEIGHT: u32 = 64;
    /// Most words of a tree given to [`of_tree`](Self::of_tree).
    pub const MAX_GIVEN_WORDS: u32 = 256;

    /// The best of all codes within `limits`; of those with the same rate, one with the fewest
    /// words. The search runs on all cores, and its result does not depend on their number.
    ///
    /// A search past both [`MAX_SOURCE_TREES`](Self::MAX_SOURCE_TREES) and
    /// [`MAX_HEIGHTS`](Self::MAX_HEIGHTS) is refused at once.
    pub fn optimal(limits: Limits) -> Result<Self> {
        Self::optimal_with_progress(limits, |_| {})
    }

    /// As [`optimal`](Self::optimal), and reports the share of the probabilities that is settled.
    /// The share rises with each call, and ends at 1.
    pub fn optimal_with_progress(limits: Limits, progress: impl Fn(f64) + Sync) -> Result<Self> {
        let bounds = limits.bounds()?;
        Self::new(in_pool(|| optimal::search(bounds, &progress))?)
    }

    /// The Tunstall codes: the best whose code words all have `bits` bits.
    pub fn tunstall(bits: u32) -> Result<Self> {
        check_size("the length of a Tunstall code word", bits, Self::MAX_TUNSTALL_BITS)?;
        let mut sweep = Sweep::new(&Cell::ALL);
        Self::new(envelope::design(&mut sweep, |probe| tunstall::tunstall(bits, probe)))
    }

    /// The best codes whose source words all have `bins` bins, with an optional limit on the length
    /// of their code words.
    pub fn fixed_to_variable(bins: u32, code_height: Option<u32>) -> Result<Self> {
        check_size("the length of a fixed source word", bins, Self::MAX_FIXED_BINS)?;
        Self::of_tree(&SourceTree::perfect(bins), code_height)
    }

    /// The best codes with one source tree: its Huffman codes, or with a `code_height` its package
    /// merge codes. It is an error if one of them is past the [`limits`](crate::limits) of a code.
    pub fn of_tree(tree: &SourceTree, code_height: Option<u32>) -> Result<Self> {
        let words = tree.words().len() as u32;
        check_size("the source height", tree.height(), Self::MAX_GIVEN_HEIGHT)?;
        check_size("the number of words", words, Self::MAX_GIVEN_WORDS)?;
        if let Some(bits) = code_height.filter(|&bits| capacity(bits) < words) {
            return Err(error!(
                InvalidSettings,
                "{words} words do not fit a code height of {bits}"
            ));
        }
        Self::new(envelope::of_tree(&mut Sweep::new(&Cell::ALL), tree, code_height))
    }

    /// The lower envelope of some codes. Members hold the codes as given.
    pub fn envelope(codes: &[Code]) -> Result<Self> {
        for code in codes {
            check_size("the source height", code.source_height(), Self::MAX_GIVEN_HEIGHT)?;
        }
        let forms: Vec<_> = codes.iter().map(Code::leaves).collect();
        let mut sweep = Sweep::new(&Cell::ALL);
        let alone: Vec<_> =
            forms.iter().map(|leaves| envelope::design(&mut sweep, |_| leaves.clone())).collect();
        let lowest =
            alone.into_iter().reduce(|best, next| envelope::merge(&mut sweep, &best, &next));
        let mut family =
            Self::new(lowest.ok_or_else(|| error!(InvalidSettings, "no code is given"))?)?;
        for member in &mut family.members {
            let leaves = member.code.leaves();
            let given =
                forms.iter().position(|form| *form == leaves).expect("merging adds no code");
            member.code = codes[given].clone();
        }
        Ok(family)
    }

    fn new(envelope: Envelope) -> Result<Self> {
        let mut members: Vec<Member> = Vec::new();
        for piece in envelope::join_equal_rates(envelope) {
            let p_lo = members.last().map_or(0.0, Member::p_hi);
            let code = Code::from_leaves(&piece.value.leaves)?;
            members.push(Member { p_lo, p_hi: piece.end.value(), code });
        }
        Ok(Self { members })
    }

    /// The members, by rising probability.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// The best code for the LPS probability `p`. Outside (0, 0.5] it is the nearest member's.
    pub fn code_at(&self, p: f64) -> &Code {
        &self.members[self.members[1..].partition_point(|member| member.p_lo < p)].code
    }
}
