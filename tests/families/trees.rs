//! Tables 5.2 to 5.6 of Kirchhoffer's thesis.

use crate::heights;
use pipecoder::ErrorKind;
use pipecoder::design::codes::{Limits, count_source_trees, source_trees};
use std::collections::BTreeSet;

#[test]
fn trees_are_counted_by_leaves() {
    let count = |leaves| count_source_trees(Limits::new().leaves(leaves)).unwrap();
    let table_5_2 = [3, 8, 22, 64, 196, 625, 2055, 6917, 23713, 82499, 290511];
    assert_eq!((3..=13).map(count).collect::<Vec<_>>(), table_5_2);
    assert_eq!([3, 7, 15, 31].map(count), [3, 196, 3707851, 5175497420902740]);
    assert_eq!(count(63) / 10u128.pow(32), 324);
}

#[test]
fn trees_are_counted_by_height() {
    let count = |height| count_source_trees(Limits::new().source_height(height));
    let table_5_3 = [1, 4, 25, 676, 458329, 210066388900, 44127887745906175987801];
    assert_eq!((1..=7).map(|height| count(height).unwrap()).collect::<Vec<_>>(), table_5_3);
    for height in [8, 9, u32::MAX] {
        assert_eq!(count(height).unwrap_err().kind(), ErrorKind::LimitExceeded);
    }
}

/// A row of Table 5.6 from code height 2, which leaves out trees with 2^height leaves, and the
/// entry of Table 5.4.
fn check_canonical_counts(bins: u32, row: [usize; 5], all: usize) {
    let count = |limits| source_trees(limits).unwrap().count();
    assert_eq!([2, 3, 4, 5, 6].map(|bits| count(heights(bins, bits).leaves((1 << bits) - 1))), row);
    assert_eq!(count(Limits::new().source_height(bins)), all);
}

#[test]
fn canonical_trees_are_counted() {
    check_canonical_counts(1, [1; 5], 1);
    check_canonical_counts(2, [3, 4, 4, 4, 4], 4);
    check_canonical_counts(3, [3, 20, 21, 21, 21], 21);
    check_canonical_counts(4, [3, 67, 252, 253, 253], 253);
    check_canonical_counts(5, [3, 127, 4369, 12359, 12360], 12360);
    assert_eq!(source_trees(heights(5, 4)).unwrap().count(), 5438);
}

#[test]
#[ignore = "enumerates ten million trees"]
fn canonical_trees_of_height_6_are_counted() {
    check_canonical_counts(6, [3, 159, 31865, 2167044, 4450859], 4450860);
}

/// The words of every tree below a node, built from its two subtrees.
fn all_trees(mps: u32, lps: u32, height: u32) -> Vec<Vec<(u32, u32)>> {
    let mut trees = vec![vec![(mps, lps)]];
    if mps + lps < height {
        let ones = all_trees(mps, lps + 1, height);
        for zero in all_trees(mps + 1, lps, height) {
            trees.extend(ones.iter().map(|one| [&zero[..], one].concat()));
        }
    }
    trees
}

#[test]
fn the_enumeration_is_every_tree_once() {
    let sorted = |mut words: Vec<_>| {
        words.sort_unstable();
        words
    };
    for leaves in [2, 5, 9, 16] {
        let limits = Limits::new().source_height(4).leaves(leaves);
        let mut plain = all_trees(0, 0, 4);
        plain.retain(|tree| (2..=leaves as usize).contains(&tree.len()));
        assert_eq!(count_source_trees(limits).unwrap(), plain.len() as u128);
        let mut found: Vec<_> =
            source_trees(limits).unwrap().map(|t| sorted(t.words().into())).collect();
        found.sort_unstable();
        assert_eq!(found, Vec::from_iter(plain.into_iter().map(sorted).collect::<BTreeSet<_>>()));
    }
}
