use pipecoder::ErrorKind;
use pipecoder::design::search::{MAX_SEARCH_CODE_HEIGHT, MAX_SEARCH_SOURCE_HEIGHT, Search};
use pipecoder::v2v::Code;
use std::collections::BTreeSet;

/// The sorted (MPS, LPS) counts of the leaves of every source tree up to a height.
fn source_trees(height: u32) -> BTreeSet<Vec<(i32, i32)>> {
    let mut trees = BTreeSet::from([vec![(0, 0)]]);
    let subtrees = height.checked_sub(1).map(source_trees).unwrap_or_default();
    for after_mps in &subtrees {
        for after_lps in &subtrees {
            let mut leaves: Vec<_> = after_mps.iter().map(|&(mps, lps)| (mps + 1, lps)).collect();
            leaves.extend(after_lps.iter().map(|&(mps, lps)| (mps, lps + 1)));
            leaves.sort_unstable();
            trees.insert(leaves);
        }
    }
    trees
}

/// The least mean length over all rising code lengths that fit the Kraft budget.
fn least_bits(falling_weights: &[f64], lengths: (u32, u32), budget: usize) -> f64 {
    let Some((weight, rest)) = falling_weights.split_first() else { return 0.0 };
    let with_length = |len: u32| {
        let left = budget.checked_sub(1 << (lengths.1 - len)).filter(|&left| left >= rest.len())?;
        Some(weight * f64::from(len) + least_bits(rest, (len, lengths.1), left))
    };
    (lengths.0..=lengths.1).filter_map(with_length).fold(f64::INFINITY, f64::min)
}

fn least_rate(trees: &BTreeSet<Vec<(i32, i32)>>, code_height: u32, p: f64) -> f64 {
    let rate = |leaves: &Vec<(i32, i32)>| {
        let weight = |&(mps, lps): &(i32, i32)| (1.0 - p).powi(mps) * p.powi(lps);
        let bins: f64 = leaves.iter().map(|leaf| weight(leaf) * f64::from(leaf.0 + leaf.1)).sum();
        let mut weights: Vec<f64> = leaves.iter().map(weight).collect();
        weights.sort_by(|a, b| b.total_cmp(a));
        least_bits(&weights, (1, code_height), 1 << code_height) / bins
    };
    let fitting = trees.iter().filter(|leaves| (2..=1 << code_height).contains(&leaves.len()));
    fitting.map(rate).fold(f64::INFINITY, f64::min)
}

fn best_code(p: f64, source_height: u32, code_height: u32) -> Code {
    let code = Search::new(source_height, code_height).unwrap().best_code(p).unwrap();
    assert!(code.source_height() <= source_height && code.code_height() <= code_height);
    code
}

#[test]
fn the_search_agrees_with_trying_every_code() {
    let mut random = fastrand::Rng::with_seed(4);
    for (source_height, code_heights) in [(1, 3), (2, 4), (3, 7), (4, 6), (5, 4)] {
        let trees = source_trees(source_height);
        for code_height in 1..=code_heights {
            for p in [0.5, 0.003].into_iter().chain((0..8).map(|_| 0.5 - random.f64() / 2.0)) {
                let rate = best_code(p, source_height, code_height).rate(p);
                let least = least_rate(&trees, code_height, p);
                assert!((rate - least).abs() < 1e-10, "S{source_height}C{code_height}, p = {p}");
            }
        }
    }
}

#[test]
fn of_codes_with_one_rate_the_smallest_wins() {
    assert_eq!(best_code(0.5, 8, 8), Code::identity());
    assert_eq!(best_code(0.29, 4, 4).words().len(), 3);
}

#[test]
fn extreme_probabilities_give_the_longest_run() {
    for p in [1e-6, 1e-18, 1e-300, 5e-324] {
        assert!((best_code(p, 64, 8).rate(p) - 1.0 / 64.0).abs() < 1e-5, "p = {p}");
    }
}

#[test]
fn bad_arguments_are_refused() {
    let kind = |source, code| Search::new(source, code).unwrap_err().kind();
    assert_eq!([kind(0, 4), kind(4, 0)], [ErrorKind::InvalidSettings; 2]);
    assert_eq!(kind(MAX_SEARCH_SOURCE_HEIGHT + 1, 4), ErrorKind::LimitExceeded);
    assert_eq!(kind(4, MAX_SEARCH_CODE_HEIGHT + 1), ErrorKind::LimitExceeded);
    for p in [0.0, -0.1, 0.51, f64::NAN, f64::INFINITY] {
        assert!(Search::new(4, 4).unwrap().best_code(p).is_err());
    }
}

fn assert_redundancies(code_height: u32, percents: [f64; 5]) {
    for (p, expected) in [0.04, 0.08, 0.18, 0.25, 0.42].into_iter().zip(percents) {
        let percent = 100.0 * best_code(p, 32, code_height).redundancy(p);
        assert!((percent - expected).abs() <= 0.0005, "{percent}% at p = {p}");
    }
}

#[test]
fn known_redundancies_at_code_height_10() {
    assert_redundancies(10, [0.117, 0.132, 0.048, 0.071, 0.083]);
}

#[test]
#[ignore = "needs a release build"]
fn known_redundancies_at_code_height_12() {
    assert_redundancies(12, [0.112, 0.053, 0.031, 0.048, 0.059]);
}
