//! V2V codes and their canonical form.

#[allow(dead_code, reason = "only its codes are needed")]
#[path = "../common/settings.rs"]
mod settings;

use pipecoder::ErrorKind;
use pipecoder::v2v::{Code, Leaf, Word};

fn parse(pairs: &[(&str, &str)]) -> pipecoder::Result<Code> {
    Code::new(
        pairs.iter().map(|(source, code)| Word::parse(source, code)).collect::<Result<_, _>>()?,
    )
}

#[test]
fn prefix_merge_finds_a_code_for_every_canonical_form() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let code = settings::code(&mut rng);
        let mut leaves = code.leaves();
        rng.shuffle(&mut leaves);
        let rebuilt = Code::from_leaves(&leaves).unwrap();
        assert!(
            rebuilt.leaves() == code.leaves()
                && rebuilt == Code::from_leaves(&code.leaves()).unwrap()
        );
        leaves[0].mps += 1;
        assert!(Code::from_leaves(&leaves).is_err());
    }
}

#[test]
fn the_identity_code_writes_its_bins() {
    assert_eq!(Code::identity(), parse(&[("0", "0"), ("1", "1")]).unwrap());
}

#[test]
fn neighbouring_systematic_codes_cross_where_published() {
    let rice = |degree| Code::unary_to_rice(degree).unwrap();
    let codes = [
        rice(5),
        rice(4),
        rice(3),
        rice(2),
        Code::three_bin(),
        rice(1),
        Code::bin_pipe(3).unwrap(),
        rice(0),
    ];
    for (pair, p) in codes.windows(2).zip([0.0296, 0.0584, 0.1133, 0.1816, 0.2473, 0.3177, 0.4302])
    {
        assert!(
            pair[0].rate(p - 1e-4) < pair[1].rate(p - 1e-4)
                && pair[0].rate(p + 1e-4) > pair[1].rate(p + 1e-4),
            "{p}"
        );
    }
}

#[test]
fn invalid_codes_are_refused() {
    let cases: [&[_]; 6] = [
        &[],
        &[("", "0")],
        &[("0", "0"), ("0", "1")],
        &[("0", "0"), ("1", "10")],
        &[("0", "0"), ("1", "10"), ("11", "11")],
        &[("0", "0"), ("1", "2")],
    ];
    cases
        .iter()
        .for_each(|pairs| assert_eq!(parse(pairs).unwrap_err().kind(), ErrorKind::InvalidSettings));
    assert_eq!(
        Code::from_leaves(&[Leaf::new(1, 0, 1), Leaf::new(0, 1, 25)]).unwrap_err().kind(),
        ErrorKind::LimitExceeded
    );
    assert!(Code::unary_to_rice(12).is_err() && Code::bin_pipe(1).is_err());
}
