//! Families against figures from Kirchhoffer's thesis, and against each other.

use crate::heights;
use pipecoder::ErrorKind;
use pipecoder::design::codes::{
    Family, Limits, Primality, SourceTree, canonical_primality, source_trees,
};
use pipecoder::v2v::Code;
use std::sync::{LazyLock, Mutex};

static S6C6: LazyLock<Family> = LazyLock::new(|| Family::optimal(heights(6, 6)).unwrap());

fn boundaries(family: &Family) -> Vec<f64> {
    family.members().iter().map(|member| member.p_hi()).collect()
}

/// `expected` is in millionths, without the closing 0.5.
fn assert_boundaries(family: &Family, expected: &[u32]) {
    let found: Vec<_> = boundaries(family).iter().map(|p| (p * 1e6).round() as u32).collect();
    assert_eq!(found, [expected, &[500_000]].concat());
}

fn size(family: pipecoder::Result<Family>) -> usize {
    family.unwrap().members().len()
}

#[test]
fn families_have_the_published_sizes() {
    assert_eq!([1, 2, 3, 4, 5, 6].map(|bits| size(Family::tunstall(bits))), [1, 2, 5, 12, 28, 61]);
    let fixed = [1, 2, 3, 4, 5].map(|bins| size(Family::fixed_to_variable(bins, None)));
    assert_eq!(fixed, [1, 2, 4, 10, 17]);
    let optimal = |limits| size(Family::optimal(limits));
    assert_eq!([2, 3, 4, 5, 6, 7].map(|n| optimal(Limits::new().leaves(n))), [1, 2, 3, 5, 7, 11]);
    assert_eq!([1, 2, 3, 4].map(|s| optimal(Limits::new().source_height(s))), [1, 2, 5, 14]);
    assert_eq!([1, 2, 3].map(|c| optimal(Limits::new().code_height(c))), [1, 2, 5]);
    assert_eq!([(6, 3), (4, 4), (6, 4)].map(|(s, c)| optimal(heights(s, c))), [5, 7, 11]);
}

#[test]
fn families_have_the_published_boundaries() {
    let s3 = Family::optimal(Limits::new().source_height(3)).unwrap();
    assert_boundaries(&s3, &[254102, 292893, 333333, 430160]);
    assert_boundaries(&Family::tunstall(3).unwrap(), &[221910, 275508, 317672, 430160]);
    assert_boundaries(&Family::fixed_to_variable(3, None).unwrap(), &[292893, 333333, 430160]);
    let s6c6 = [
        105569, 118729, 143325, 177070, 182812, 196068, 216757, 224815, 229561, 267622, 275508,
        281517, 325382, 332743, 358555, 381966, 411643, 415584, 420688, 446198, 449295, 451150,
        468445,
    ];
    assert_boundaries(&S6C6, &s6c6);
}

#[test]
fn a_boundary_is_exact_to_the_last_digit() {
    let family = Family::tunstall(2).unwrap();
    let golden = family.members()[0].p_hi();
    assert!((golden - (3.0 - 5f64.sqrt()) / 2.0).abs() < 2e-16);
    let code = |index: usize| family.members()[index].code();
    assert_eq!([-1.0, golden].map(|p| family.code_at(p)), [code(0); 2]);
    assert_eq!([golden.next_up(), 0.5, 2.0].map(|p| family.code_at(p)), [code(1); 3]);
}

#[test]
fn optimal_codes_are_prime_and_meet_at_their_boundaries() {
    for pair in S6C6.members().windows(2) {
        let (code, p) = (pair[0].code(), pair[0].p_hi());
        assert_eq!(p, pair[1].p_lo());
        assert!((code.rate(p) - pair[1].code().rate(p)).abs() < 1e-14);
        assert!(code.source_height() <= 6 && code.code_height() <= 6);
        assert_eq!(canonical_primality(code), Primality::Prime);
    }
}

#[test]
fn combined_limits_give_the_envelope_of_every_tree() {
    for (leaves, bins, bits) in [(6, 5, 3), (7, 4, 4), (6, 3, 9), (8, 4, 3)] {
        let limits = heights(bins, bits).leaves(leaves);
        let mut codes = Vec::new();
        for tree in source_trees(limits).unwrap() {
            let family = Family::of_tree(&tree, Some(bits)).unwrap();
            codes.extend(family.members().iter().map(|member| member.code().clone()));
        }
        assert!(codes.iter().all(|code| code.code_height() <= bits));
        let family = Family::optimal(limits).unwrap();
        assert_eq!(boundaries(&family), boundaries(&Family::envelope(&codes).unwrap()));
        for p in (1..100).map(|step| f64::from(step) / 200.0) {
            let least = codes.iter().map(|code| code.rate(p)).fold(f64::INFINITY, f64::min);
            assert!((family.code_at(p).rate(p) - least).abs() < 1e-14);
        }
    }
}

#[test]
#[ignore = "tries 50,000 trees"]
fn the_two_searches_agree_on_larger_limits() {
    // No best code has the most leaves possible, but a limit on them forces a search by trees.
    for (bins, bits, leaves) in [(5, 5, 31), (5, 8, 31), (6, 4, 15)] {
        let by_trees = Family::optimal(heights(bins, bits).leaves(leaves)).unwrap();
        let by_graph = Family::optimal(heights(bins, bits)).unwrap();
        assert_eq!(boundaries(&by_trees), boundaries(&by_graph));
    }
}

#[test]
fn an_envelope_keeps_the_given_words_and_drops_the_useless() {
    let three_bin = pipecoder::design::codes::concatenate(&Code::three_bin(), 6).unwrap();
    let pairs = pipecoder::design::codes::concatenate(&Code::identity(), 2).unwrap();
    let family = Family::envelope(&[pairs, three_bin.clone(), Code::identity()]).unwrap();
    let codes: Vec<_> = family.members().iter().map(|member| member.code().clone()).collect();
    assert_eq!(codes, [three_bin, Code::identity()]);
}

#[test]
fn progress_rises_to_one_and_threads_change_nothing() {
    let limits = Limits::new().leaves(8);
    let shares = Mutex::new(Vec::new());
    let family = Family::optimal_with_progress(limits, |share| shares.lock().unwrap().push(share));
    let shares = shares.into_inner().unwrap();
    assert!(shares.len() > 10 && shares.is_sorted() && shares.last() == Some(&1.0));
    for threads in [1, 5] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert_eq!(&pool.install(|| Family::optimal(limits)).unwrap(), family.as_ref().unwrap());
    }
}

#[test]
fn impossible_and_oversized_classes_are_refused() {
    let long = Code::unary_to_rice(7).unwrap();
    let invalid = [
        Family::optimal(Limits::new()),
        Family::optimal(Limits::new().leaves(1)),
        Family::optimal(heights(0, 4)),
        Family::optimal(heights(4, 0)),
        Family::tunstall(0),
        Family::fixed_to_variable(0, None),
        Family::fixed_to_variable(4, Some(3)),
        Family::envelope(&[]),
    ];
    assert_eq!(invalid.map(|family| family.unwrap_err().kind()), [ErrorKind::InvalidSettings; 8]);
    let oversized = [
        Family::optimal(Limits::new().leaves(u32::MAX)),
        Family::optimal(Limits::new().source_height(6)),
        Family::optimal(Limits::new().code_height(6)),
        Family::optimal(heights(u32::MAX, u32::MAX)),
        Family::tunstall(Family::MAX_TUNSTALL_BITS + 1),
        Family::fixed_to_variable(Family::MAX_FIXED_BINS + 1, None),
        Family::of_tree(&SourceTree::of(&long), None),
        Family::envelope(&[long]),
    ];
    assert_eq!(oversized.map(|family| family.unwrap_err().kind()), [ErrorKind::LimitExceeded; 8]);
}
