//! The papers' rates and choices, computed by the library.

use pipecoder::binarize::*;
use pipecoder::design::symbols::{Distribution, Prior, TwoSidedGeometric, optimal_stem};
use pipecoder::{BinEncoder, Context, Probability, Result};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(found == expected || (found - expected).abs() <= tolerance, "{found} for {expected}");
}

#[test]
fn the_best_golomb_and_rice_codes_of_a_known_source() -> Result<()> {
    let source = Distribution::geometric(0.9)?;
    assert_eq!(
        (Golomb::for_mean(9, 1, GroupSizes::Any).divisor(), Rice::for_mean(9, 1).order()),
        (7, 3)
    );
    assert_near(source.entropy(), 4.689956, 1e-6);
    assert_near(source.golomb_rate(7)?, 4.725119, 1e-6);
    assert_near(source.golomb_rate(8)?, 4.755825, 1e-6);
    Ok(())
}

#[test]
fn maximum_likelihood_group_sizes() {
    let sizes = |allowed, sum| {
        EstimatedStem::new(Estimator::MaximumLikelihood, allowed)
            .given(1, sum)
            .group_sizes()
            .take(8)
    };
    assert!(sizes(GroupSizes::Any, 1).eq([1, 2, 3, 5, 9, 15, 25, 43]));
    assert!(sizes(GroupSizes::Dyadic, 7).map(u64::ilog2).eq([2, 3, 4, 5, 6, 6, 7, 8]));
}

#[test]
fn the_discrete_cauchy_law() -> Result<()> {
    for order in 0..6 {
        let source = Distribution::posterior(Prior::Uniform, 0.0, f64::from((1 << order) - 1))?;
        assert_near(source.stem_rate([1 << order])?, f64::from(order + 3), 1e-6);
        assert_eq!(source.golomb_rate(5)?, f64::INFINITY);
    }
    Ok(())
}

#[test]
fn redundancies_under_uncertainty() -> Result<()> {
    let rows = [
        (
            Prior::Uniform,
            Estimator::Uniform,
            0,
            0,
            2.95215,
            [f64::INFINITY, 1.62, 1.26, 1.01, 1.01, 1.62],
        ),
        (Prior::Uniform, Estimator::Uniform, 1, 1, 2.48566, [20.69, 4.08, 1.27, 1.12, 1.14, 1.41]),
        (
            Prior::Dirichlet,
            Estimator::Dirichlet,
            2,
            14,
            4.62823,
            [5.99, 3.24, 1.08, 0.56, 0.89, 1.76],
        ),
    ];
    for (prior, estimator, samples, sum, entropy, percents) in rows {
        let source = Distribution::posterior(prior, samples as f64, sum as f64)?;
        let optimal =
            |sizes| source.stem_rate(optimal_stem(&source, sizes)?.group_sizes().to_vec());
        let rates = [
            source.golomb_rate(Golomb::for_mean(sum, samples, GroupSizes::Any).divisor())?,
            source.stem_rate([1 << Rice::for_mean(sum, samples).order()])?,
            source.stem_rate(
                EstimatedStem::new(estimator, GroupSizes::Any)
                    .given(samples, sum)
                    .group_sizes()
                    .take(50),
            )?,
            optimal(GroupSizes::Any)?,
            optimal(GroupSizes::ThreeDyadic)?,
            optimal(GroupSizes::Dyadic)?,
        ];
        assert_near(source.entropy(), entropy, 1e-5);
        rates
            .into_iter()
            .zip(percents)
            .for_each(|(rate, percent)| assert_near(100.0 * (rate / entropy - 1.0), percent, 0.01));
    }
    let cauchy = Distribution::posterior(Prior::Uniform, 0.0, 0.0)?;
    assert_eq!(
        optimal_stem(&cauchy, GroupSizes::Any)?.group_sizes()[..8],
        [1, 2, 3, 6, 12, 23, 46, 92]
    );
    Ok(())
}

/// The bits that a group spends on the values from `start` on: a stem bit each, and its suffixes.
fn group_bits(counts: &[u64], start: usize, size: usize) -> u64 {
    let suffix = TruncatedBinary::new(size as u64).unwrap();
    let bits = |(offset, count): (u64, &u64)| count * (1 + suffix.length(offset).unwrap_or(0));
    (0..).zip(&counts[start..]).map(bits).sum()
}

/// Said's section 5.4: the best code that ends a group at each value, from those that end earlier.
fn by_backward_recursion(counts: &[u64]) -> u64 {
    let mut best = vec![0];
    for end in 1..=2 * counts.len() {
        let last_group = |start: usize| best[start] + group_bits(counts, start, end - start);
        best.push((0..end.min(counts.len())).map(last_group).min().unwrap());
    }
    *best[counts.len()..].iter().min().unwrap()
}

/// Section 5.3: try every size, and leave a branch once it is no better than the best so far.
fn by_implicit_enumeration(counts: &[u64], start: usize, spent: u64, best: u64) -> u64 {
    if start >= counts.len() || spent >= best {
        return spent.min(best);
    }
    let deeper = |best, size| {
        by_implicit_enumeration(counts, start + size, spent + group_bits(counts, start, size), best)
    };
    (1..=2 * (counts.len() - start)).fold(best, deeper)
}

#[test]
fn three_designers_agree() -> Result<()> {
    let mut rng = fastrand::Rng::with_seed(1);
    for length in (1..=14).cycle().take(56) {
        let mut counts = Vec::from_iter((0..length).map(|_| 1 + (rng.u64(..1000) >> rng.u8(..8))));
        counts.sort_by_key(|&count| Reverse(count));
        let code = optimal_stem(&Distribution::histogram(&counts)?, GroupSizes::Any)?;
        let bits: u64 =
            (0..).zip(&counts).map(|(value, count)| count * code.length(value).unwrap()).sum();
        assert_eq!(
            [by_backward_recursion(&counts), by_implicit_enumeration(&counts, 0, 0, u64::MAX)],
            [bits; 2]
        );
    }
    Ok(())
}

/// Adds up the information of bins with explicit probabilities.
struct Information(f64);

impl BinEncoder for Information {
    fn encode(&mut self, context: &mut Context, bin: bool) {
        self.encode_with(context.probability(), bin);
    }

    fn encode_with(&mut self, probability: Probability, bin: bool) {
        let p = f64::from(probability.get()) / 65536.0;
        self.0 -= if bin { p } else { 1.0 - p }.log2();
    }

    fn encode_bypass(&mut self, _: bool) {
        self.0 += 1.0;
    }

    fn encode_terminate(&mut self, bin: bool) {
        self.encode_bypass(bin);
    }

    fn finish(&mut self) -> Result<usize> {
        Ok((std::mem::take(&mut self.0) / 8.0).ceil() as usize)
    }
}

fn model_bits(values: &[i64]) -> f64 {
    let (mut model, mut information) = (TsgModel::new(), Information(0.0));
    values.iter().for_each(|&value| model.encode(&mut information, value).unwrap());
    information.0
}

#[test]
fn the_universal_model_is_close_to_the_best_source() {
    assert_near(model_bits(&[0, -1, 2]), (4096.0f64 / 3.0).log2(), 1e-3);
    let mut rng = fastrand::Rng::with_seed(2);
    for count in (1..60).cycle().take(600) {
        let spread = 1 << rng.u8(..6);
        let values = Vec::from_iter((0..count).map(|_| rng.i64(-spread..spread) / rng.i64(1..4)));
        let negative = values.iter().filter(|&&value| value < 0).count() as f64;
        let (n, sum) =
            (f64::from(count), values.iter().map(|&value| value.max(!value) as f64).sum::<f64>());
        let entropy = pipecoder::v2v::entropy;
        let best = n * entropy(negative / n) + (n + sum) * entropy(n / (n + sum));
        assert!(model_bits(&values) <= best + n.log2() + (sum / n + 1.0).log2() / 2.0 + 2.0);
    }
}

fn best_for(theta: f64, offset: f64) -> (TsgType, u64) {
    let code = TwoSidedGeometric::new(theta, offset).unwrap().optimal_code().unwrap();
    (code.kind(), code.order())
}

#[test]
fn two_sided_regions_and_rates() -> Result<()> {
    use TsgType::*;
    for (end, region) in
        [(1.0 / 3.0, (I, 1)), (0.5, (II, 1)), (0.589755, (IV, 1)), (0.657298, (I, 2))]
    {
        assert!(
            best_for(end - 1e-6, 0.0) == region && best_for(end + 1e-6, 0.0) != region,
            "{end}"
        );
    }
    let rows = [
        (0.4, 0.0, II, 1, 2.523810, 2.481372),
        (0.5, 0.1, III, 1, 3.0, 2.946609),
        (0.6, 0.0, I, 2, 3.415816, 3.381810),
        (0.8, 0.0, IV, 3, 4.634973, 4.600717),
    ];
    for (theta, offset, kind, order, rate, entropy) in rows {
        let source = TwoSidedGeometric::new(theta, offset)?;
        assert_eq!(best_for(theta, offset), (kind, order));
        assert_near(source.rate(&source.optimal_code()?), rate, 1e-6);
        assert_near(source.entropy(), entropy, 1e-6);
    }
    Ok(())
}

#[test]
fn the_chosen_two_sided_code_is_as_short_as_huffmans() -> Result<()> {
    for (theta, offset) in
        (1..48).flat_map(|t| (0..16).map(move |d| (f64::from(t) / 49.0, f64::from(d) / 15.0)))
    {
        let source = TwoSidedGeometric::new(theta, offset)?;
        let (code, reach) = (source.optimal_code()?, 2 + (1e-14f64.ln() / theta.ln()) as i64);
        // Positive floats order as their bits do.
        let mut heap = BinaryHeap::from_iter(
            (-reach..=reach).map(|x| Reverse(source.probability(x).to_bits())),
        );
        let mut huffman = 0.0;
        while let (Some(Reverse(a)), Some(Reverse(b))) = (heap.pop(), heap.pop()) {
            let sum = f64::from_bits(a) + f64::from_bits(b);
            huffman += sum;
            heap.push(Reverse(sum.to_bits()));
        }
        let by_words =
            (-reach..=reach).map(|x| source.probability(x) * code.length(x).unwrap() as f64).sum();
        assert_near(by_words, huffman, 1e-11);
        assert_near(source.rate(&code), huffman, 1e-11);
    }
    Ok(())
}

#[test]
fn the_adaptive_rice_rules() -> Result<()> {
    let after = |rule, values: &mut dyn Iterator<Item = i64>| {
        let mut coder = AdaptiveRice::new(rule);
        values.for_each(|value| coder.update(value));
        (coder.order(), coder.is_mirrored())
    };
    let with_sum =
        |rule, sum: i64| after(rule, &mut (0..1_000_000).map(|index| (sum + index) / 1_000_000)).0;
    for (order, bound) in [(1, 1_618_034), (2, 3_676_205), (3, 7_822_371)] {
        assert_eq!(
            [bound - 1, bound + 1].map(|sum| with_sum(RiceRule::Exact, sum)),
            [order, order + 1]
        );
    }
    assert_eq!([3_624_999, 3_625_000].map(|sum| with_sum(RiceRule::LocoI, sum)), [2, 3]);
    assert_eq!(after(RiceRule::Exact, &mut [-1, -1, 0].into_iter()), (0, true));
    let history = [0, 2, 2, 2, 2, 2];
    assert_eq!(after(RiceRule::Exact, &mut history.into_iter()), (2, false));
    for (order, bits) in [(1, 22), (2, 23)] {
        let code = Signed::zigzag(Rice::new(order)?);
        assert_eq!(history.iter().filter_map(|&value| code.length(value)).sum::<u64>(), bits);
    }
    Ok(())
}

#[test]
fn universal_codes_and_their_runs() -> Result<()> {
    for (code, bound) in
        UniversalCode::ALL.iter().zip([2.0, 8.0 / 3.0, 22.0 / 9.0, 2.12621, 8.0 / 3.0, 8.0 / 3.0])
    {
        let ratio = |n: u64| 2.0 * code.length(n).unwrap() as f64 / (1.0 + 2.0 * (n as f64).log2());
        assert_near((1..100_000).map(ratio).fold(0.0, f64::max), bound, 1e-5);
    }
    let source = Distribution::histogram(&[9, 1])?;
    assert_near(source.run_level_rate(UniversalCode::Gamma), 0.670530, 1e-6);
    assert_near(source.universal_rate(UniversalCode::Gamma), 1.2, 1e-12);
    assert_near(source.entropy(), 0.468996, 1e-6);
    for (code, zeros) in [(UniversalCode::Gamma, 81), (UniversalCode::Iota, 83)] {
        for level in 1..40 {
            let counts = [&[zeros][..], &vec![0; level - 1], &[100 - zeros]].concat();
            assert!(Distribution::histogram(&counts)?.favours_runs(code));
        }
    }
    assert!(!Distribution::histogram(&[1, 0, 1])?.favours_runs(UniversalCode::Gamma));
    Ok(())
}
