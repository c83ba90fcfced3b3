//! The multiplication-free coder's table, designs and letter coders.

use crate::{assert_near, draw, failure, random_bytes};
use fastrand::Rng;
use pipecoder::ErrorKind;
use pipecoder::baseline::arithmetic::{Design, LetterDecoder, LetterEncoder, Scheme, Steps, Table};

fn scheme(len: u32, precision: u32, design: Design, letters: usize) -> Scheme {
    Scheme::new(Table::new(len, precision).unwrap(), design, letters).unwrap()
}

fn encode(scheme: &Scheme, steps: &Steps, letters: &[u8]) -> Vec<u8> {
    let mut encoder = LetterEncoder::new(scheme, Vec::new());
    letters.iter().for_each(|&letter| encoder.encode(steps, letter).unwrap());
    encoder.finish().unwrap();
    encoder.into_output()
}

fn decode(
    decoder: &mut LetterDecoder<&[u8]>,
    steps: &Steps,
    count: usize,
) -> pipecoder::Result<(Vec<u8>, usize)> {
    Ok(((0..count).map(|_| decoder.decode(steps)).collect::<Result<_, _>>()?, decoder.finish()?))
}

#[test]
fn the_small_table_is_the_thesis() {
    assert_eq!(Table::new(8, 5).unwrap().entries(), [32, 30, 27, 25, 23, 21, 20, 18]);
}

#[test]
fn the_eight_designs_have_the_published_redundancies() {
    let published = [0.00622, 0.0312, 0.00372, 0.00372, 0.0137, 0.0562, 0.00372, 0.00372];
    for (design, expected) in Design::ALL.into_iter().zip(published) {
        let redundancy = scheme(100, 10, design, 2).steps(&[3, 1]).unwrap().redundancy(&[3, 1]);
        assert_near(redundancy, expected, if expected < 0.01 { 5e-6 } else { 5e-5 });
    }
    assert_eq!(scheme(100, 10, Design::GlobalP, 2).steps(&[3, 1]).unwrap().at(0), [42, 201]);
}

#[test]
fn the_bounds_are_the_published_ones() {
    for (len, precision, slow, fast) in [(100, 10, 0.0128, 0.0284), (53, 19, 0.0189, 0.0378)] {
        assert_near(scheme(len, precision, Design::GlobalP, 2).redundancy_bound(), slow, 5e-5);
        assert_near(scheme(len, precision, Design::FastGlobalP, 2).redundancy_bound(), fast, 5e-5);
    }
}

#[test]
fn a_whole_logarithm_is_not_rounded_up() {
    // β = 513/512, so β/P is exactly 4.
    let scheme = scheme(100, 10, Design::GlobalP, 2);
    assert_eq!(scheme.steps(&[513, 2048 - 513]).unwrap().at(0)[0], 200);
    assert_eq!(scheme.steps(&[(513 << 20) - 1, (1535 << 20) + 1]).unwrap().at(0)[0], 201);
}

#[test]
fn parts_fit_everywhere_and_local_designs_never_lose() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..60 {
        let (len, precision, letters) = (rng.u32(8..120), rng.u32(7..=20), rng.usize(1..10));
        let weights: Vec<u32> = (0..letters).map(|_| rng.u32(1..200)).collect();
        let table = Table::new(len, precision).unwrap();
        let width = |at: u32| u64::from(table.entries()[(at % len) as usize]) << 21 >> (at / len);
        let schemes = Design::ALL.map(|design| scheme(len, precision, design, letters));
        let steps = schemes.each_ref().map(|scheme| scheme.steps(&weights).unwrap());
        for (scheme, steps) in schemes.iter().zip(&steps) {
            assert!(steps.redundancy(&weights) <= scheme.redundancy_bound());
            for position in 0..len {
                let used: u64 = steps.at(position).iter().map(|step| width(position + step)).sum();
                assert!(used <= width(position));
            }
        }
        for global in [0, 1, 4, 5] {
            assert!(steps[global + 2].redundancy(&weights) <= steps[global].redundancy(&weights));
        }
    }
}

#[test]
fn every_design_round_trips_with_any_registers() {
    let mut rng = Rng::with_seed(2);
    let shapes = [(1, 1, 2), (8, 5, 3), (1000, 3, 4), (100, 10, 1), (91, 11, 16), (1024, 20, 256)];
    for (design, (len, precision, letters)) in
        Design::ALL.into_iter().flat_map(|design| shapes.map(|shape| (design, shape)))
    {
        let base = scheme(len, precision, design, letters);
        for carry_bits in [1, 2, 5, 16] {
            let scheme = base.clone().with_carry_bits(carry_bits).unwrap();
            let mut weights: Vec<u32> =
                (0..letters).map(|_| rng.u32(..).unbounded_shr(rng.u32(..36))).collect();
            weights[0] |= 1;
            let steps = scheme.steps(&weights).unwrap();
            let text: Vec<u8> = (0..400).map(|_| rng.usize(..letters) as u8).collect();
            let bytes = encode(&scheme, &steps, &text);
            let stream = [&bytes[..], &bytes, &random_bytes(&mut rng, 3)].concat();
            let mut decoder = LetterDecoder::new(&scheme, &stream[..]);
            for _ in 0..2 {
                assert_eq!(decode(&mut decoder, &steps, 400).unwrap(), (text.clone(), bytes.len()));
            }
        }
    }
}

#[test]
fn real_sizes_match_the_analysis_and_short_carry_registers_cost_bits() {
    let weights = [1, 2, 7];
    let mut rng = Rng::with_seed(3);
    let text: Vec<u8> = (0..40_000).map(|_| draw(&mut rng, &weights)).collect();
    let cost = |&letter: &u8| (10.0 / f64::from(weights[usize::from(letter)])).log2();
    let ideal: f64 = text.iter().map(cost).sum();
    for design in Design::ALL {
        let [excess, blocked_excess] = [16, 3].map(|carry_bits| {
            let scheme = scheme(100, 10, design, 3).with_carry_bits(carry_bits).unwrap();
            let bytes = encode(&scheme, &scheme.steps(&weights).unwrap(), &text);
            (8.0 * bytes.len() as f64 - ideal) / text.len() as f64
        });
        let worst = scheme(100, 10, design, 3).steps(&weights).unwrap().redundancy(&weights);
        assert!(0.0 < excess && excess < worst + 0.001, "{design:?}: {excess} {worst}");
        assert!(blocked_excess > excess + 0.05, "{design:?}");
    }
}

#[test]
fn tiny_probabilities_are_clipped_to_the_longest_shift() {
    for design in Design::ALL {
        let scheme = scheme(100, 10, design, 3).with_max_shift(8).unwrap();
        let steps = scheme.steps(&[0, 1, u32::MAX]).unwrap();
        assert!((0..100).flat_map(|position| steps.at(position)).all(|step| step <= 800));
        assert!(steps.redundancy(&[0, 1, u32::MAX]) < 0.1);
    }
}

#[test]
fn cuts_and_gaps_are_typed_errors() {
    let mut rng = Rng::with_seed(4);
    for design in Design::ALL {
        let scheme = scheme(16, 6, design, 3).with_carry_bits(4).unwrap();
        let steps = scheme.steps(&[2, 3, 5]).unwrap();
        let text: Vec<u8> = (0..200).map(|_| rng.u8(..3)).collect();
        let bytes = encode(&scheme, &steps, &text);
        let kind = |input: &[u8]| {
            let mut decoder = LetterDecoder::new(&scheme, input);
            let kind = failure(decode(&mut decoder, &steps, 200));
            assert_eq!(failure(decoder.decode(&steps)), kind);
            kind
        };
        (0..bytes.len()).for_each(|cut| assert_eq!(kind(&bytes[..cut]), ErrorKind::Truncated));
        (0..50).for_each(|_| assert_eq!(kind(&random_bytes(&mut rng, 999)), ErrorKind::Corrupt));
    }
}

#[test]
fn bad_settings_and_letters_are_refused() {
    use ErrorKind::{InvalidSettings, InvalidValue, LimitExceeded};
    let table = || Table::new(8, 5).unwrap();
    let base = || scheme(8, 5, Design::GlobalP, 3);
    for (excess, kind) in [(0, InvalidSettings), (1, LimitExceeded)] {
        assert_eq!(failure(Table::new(1025 * excess, 5)), kind);
        assert_eq!(failure(Table::new(8, 21 * excess)), kind);
        assert_eq!(failure(Scheme::new(table(), Design::LocalQ, 257 * excess as usize)), kind);
        assert_eq!(failure(base().with_max_shift(21 * excess)), kind);
        assert_eq!(failure(base().with_carry_bits(17 * excess)), kind);
    }
    assert_eq!(failure(base().steps(&[1, 1])), InvalidSettings);
    assert_eq!(failure(base().steps(&[0, 0, 0])), InvalidSettings);
    assert_eq!(failure(scheme(8, 5, Design::GlobalQ, 256).steps(&[1; 256])), InvalidSettings);

    for design in [Design::LocalP, Design::LocalQ] {
        let (own, other) = (scheme(64, 9, design, 3), base());
        let (steps, foreign) = (own.steps(&[1, 2, 3]).unwrap(), other.steps(&[1, 2, 3]).unwrap());
        let mut encoder = LetterEncoder::new(&own, Vec::new());
        assert_eq!(failure(encoder.encode(&steps, 3)), InvalidValue);
        assert_eq!(failure(encoder.encode(&foreign, 0)), InvalidSettings);
        assert_eq!(failure(LetterDecoder::new(&own, &[0][..]).decode(&foreign)), InvalidSettings);
        encoder.finish().unwrap();
        assert_eq!(encoder.into_output(), encode(&own, &steps, &[]));
    }
}
