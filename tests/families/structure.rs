//! Prime and composite codes.

use pipecoder::ErrorKind;
use pipecoder::design::codes::{
    Primality, canonical_primality, compose, concatenate, is_prime, prime_factors, split,
};
use pipecoder::v2v::{Code, Leaf, Word};
use std::collections::BTreeMap;

/// The words of every full binary tree with this many leaves.
fn trees(leaves: usize) -> Vec<Vec<Vec<bool>>> {
    let mut all = if leaves == 1 { vec![vec![vec![]]] } else { vec![] };
    let under = |bit, tree: &[Vec<bool>]| {
        tree.iter().map(|word| [&[bit], &word[..]].concat()).collect::<Vec<_>>()
    };
    for left in 1..leaves {
        for zero in trees(left) {
            all.extend(
                trees(leaves - left)
                    .iter()
                    .map(|one| [under(false, &zero), under(true, one)].concat()),
            );
        }
    }
    all
}

fn permutations(count: usize) -> Vec<Vec<usize>> {
    let Some(last) = count.checked_sub(1) else { return vec![vec![]] };
    let insert = |order: Vec<usize>| {
        (0..count).map(move |at| [&order[..at], &[last], &order[at..]].concat())
    };
    permutations(last).into_iter().flat_map(insert).collect()
}

fn every_code(leaves: usize) -> Vec<Code> {
    let (trees, orders, mut codes) = (trees(leaves), permutations(leaves), Vec::new());
    for (source, code) in trees.iter().flat_map(|a| trees.iter().map(move |b| (a, b))) {
        for order in &orders {
            let words = source
                .iter()
                .zip(order)
                .map(|(bins, &to)| Word::new(bins.clone(), code[to].clone()));
            codes.push(Code::new(words.collect()).unwrap());
        }
    }
    codes
}

/// The definition: some two proper prefixes select the same two or more words.
fn is_composite(code: &Code) -> bool {
    let subtrees = |side: fn(&Word) -> &[bool]| -> Vec<Vec<bool>> {
        let prefixes =
            code.words().iter().flat_map(|w| (1..side(w).len()).map(move |len| &side(w)[..len]));
        prefixes
            .map(|prefix| code.words().iter().map(|w| side(w).starts_with(prefix)).collect())
            .collect()
    };
    let of_code = subtrees(Word::code);
    subtrees(Word::source).iter().any(|words| of_code.contains(words))
}

#[test]
fn both_primality_tests_follow_the_definition_on_every_small_code() {
    let mut forms: BTreeMap<Vec<Leaf>, bool> = BTreeMap::new();
    for code in (2..=5).flat_map(every_code) {
        let composite = is_composite(&code);
        assert_eq!(is_prime(&code), !composite);
        if let Some(parts) = split(&code) {
            assert!(!is_composite(&parts.inner));
            assert_eq!(compose(&parts.outer, parts.word, &parts.inner).unwrap(), code);
        }
        *forms.entry(code.leaves()).or_default() |= composite;
    }
    for (leaves, composite) in forms {
        match canonical_primality(&Code::from_leaves(&leaves).unwrap()) {
            Primality::Composite(parts) => {
                assert_eq!(
                    compose(&parts.outer, parts.word, &parts.inner).unwrap().leaves(),
                    leaves
                );
            }
            verdict => assert_eq!((verdict, composite), (Primality::Prime, false), "{leaves:?}"),
        }
    }
}

#[test]
fn nested_codes_come_apart_into_their_factors() {
    let mut random = fastrand::Rng::with_seed(4);
    let primes: Vec<_> = (2..=4).flat_map(every_code).filter(is_prime).collect();
    for _ in 0..200 {
        let mut factors: Vec<_> =
            (0..random.usize(2..7)).map(|_| random.choice(&primes).unwrap().clone()).collect();
        let nest = |outer: Code, inner: Code| {
            compose(&outer, random.usize(..outer.words().len()), &inner).unwrap()
        };
        let code = factors.iter().cloned().reduce(nest).unwrap();
        let mut found = prime_factors(&code);
        for codes in [&mut found, &mut factors] {
            codes.sort_by(|a, b| a.words().cmp(b.words()));
        }
        assert_eq!(found, factors);
        assert!(factors.iter().any(|factor| factor.rate(0.2) <= code.rate(0.2) + 1e-14));
        let shuffled = Code::from_leaves(&code.leaves()).unwrap();
        assert!(matches!(canonical_primality(&shuffled), Primality::Composite(_)));
    }
}

#[test]
fn the_largest_codes_get_an_answer() {
    let rice = Code::unary_to_rice(11).unwrap();
    assert!(is_prime(&rice));
    assert_eq!(canonical_primality(&rice), Primality::Undecided);
    let bytes = concatenate(&Code::identity(), 9).unwrap();
    assert_eq!(prime_factors(&bytes), vec![Code::identity(); 511]);
}

#[test]
fn concatenation_fills_the_height_and_keeps_the_rate() {
    for code in [Code::identity(), Code::three_bin(), Code::unary_to_rice(2).unwrap()] {
        for height in code.code_height()..=10 {
            let longer = concatenate(&code, height).unwrap();
            let room = |word: &Word| height - word.code().len() as u32;
            assert!(longer.words().iter().all(|word| room(word) < code.code_height()));
            assert!((longer.rate(0.17) - code.rate(0.17)).abs() < 1e-13);
        }
    }
    let kind = |height| concatenate(&Code::three_bin(), height).unwrap_err().kind();
    assert_eq!([4, 25].map(kind), [ErrorKind::InvalidSettings; 2]);
    assert_eq!(kind(24), ErrorKind::LimitExceeded);
    assert_eq!(concatenate(&Code::identity(), 12).unwrap().words().len(), 4096);
    assert!(compose(&Code::identity(), 2, &Code::identity()).is_err());
}
