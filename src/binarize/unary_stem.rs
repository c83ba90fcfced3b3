//! The general unary-stem code: a unary prefix that picks a group of values, with the groups' sizes
//! given by a table. That fits a distribution more closely than any code with one parameter.

use super::bins::bad_parameter;
use super::stem::{Group, Stem, stem_code};
use super::{ExpGolomb, MAX_PREFIX};
use crate::Result;
use alloc::vec::Vec;

/// Said's general code: the integers fall into consecutive groups, and a value is its group's
/// number in [`Unary`](super::Unary), whose bins are offered contexts, then its place in the group
/// in [`TruncatedBinary`](super::TruncatedBinary).
///
/// After the listed groups comes one of twice the last size, rounded up to a power of two, and
/// from there they double, so the code carries every `u64`. `pipecoder design stem` finds sizes.
///
/// ```
/// use pipecoder::binarize::{IntegerCode, UnaryStem};
///
/// let code = UnaryStem::new(&[1, 2, 3, 6])?;
/// assert_eq!([0, 1, 3, 4].map(|value| code.length(value).unwrap()), [1, 3, 4, 5]);
/// # Ok::<(), pipecoder::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnaryStem {
    sizes: Vec<u64>,
    groups: Vec<Group>,
    /// The shortest suffix at each listed depth or deeper.
    fewest_bits: Vec<u32>,
    tail_start: u64,
    tail: ExpGolomb,
}

impl UnaryStem {
    /// The most sizes in a list.
    pub const MAX_GROUPS: usize = MAX_PREFIX as usize / 2;

    /// Fails unless there are 1 to [`MAX_GROUPS`](Self::MAX_GROUPS) sizes, none is 0, and they add
    /// up to at most 2^62.
    pub fn new(sizes: &[u64]) -> Result<Self> {
        let Some(last) = sizes.last().filter(|_| sizes.len() <= Self::MAX_GROUPS) else {
            return Err(bad_parameter("a unary-stem code needs from 1 to 32768 group sizes"));
        };
        let mut groups = Vec::with_capacity(sizes.len());
        let mut start = 0;
        for &size in sizes {
            if size == 0 {
                return Err(bad_parameter("a group of a unary-stem code is empty"));
            }
            if size > (1 << 62) - start {
                return Err(bad_parameter("the group sizes add up to more than 2^62"));
            }
            groups.push(Group::sized(start, size));
            start += size;
        }
        let mut fewest_bits: Vec<u32> = groups.iter().map(|group| group.bits).collect();
        for depth in (1..groups.len()).rev() {
            fewest_bits[depth - 1] = fewest_bits[depth - 1].min(fewest_bits[depth]);
        }
        let tail = ExpGolomb { order: last.next_power_of_two().ilog2() + 1 };
        Ok(Self { sizes: sizes.to_vec(), groups, fewest_bits, tail_start: start, tail })
    }

    /// The listed sizes.
    pub fn group_sizes(&self) -> &[u64] {
        &self.sizes
    }

    #[inline]
    fn listed(&self) -> u32 {
        self.groups.len() as u32
    }
}

impl Stem for UnaryStem {
    #[inline]
    fn max_depth(&self) -> u32 {
        self.listed() + self.tail.max_depth()
    }

    #[inline]
    fn locate(&self, value: u64) -> Option<(u32, Group)> {
        if value >= self.tail_start {
            return self.tail.locate_after(self.listed(), self.tail_start, value);
        }
        let depth = self.groups.partition_point(|group| group.start <= value) - 1;
        Some((depth as u32, self.groups[depth]))
    }

    #[inline]
    fn group(&self, depth: u32) -> Option<Group> {
        let listed = self.groups.get(depth as usize).copied();
        listed.or_else(|| self.tail.group_after(self.tail_start, depth - self.listed()))
    }

    #[inline]
    fn fewest_bits(&self, depth: u32) -> u32 {
        let listed = self.fewest_bits.get(depth as usize).copied();
        listed.unwrap_or_else(|| self.tail.fewest_bits(depth - self.listed()))
    }
}

stem_code!(UnaryStem, |self| self);
