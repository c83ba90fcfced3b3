use pipecoder::design::presets::{
    IdealCoder, LpsRates, PCoder, Selection, StateCounts, Statistics,
};
use pipecoder::design::search::Search;
use pipecoder::v2v::{Code, Leaf};
use pipecoder::{BinEncoder, Context, ErrorKind};
use serde_json::Value;

const SELECTIONS: [Selection; 3] =
    [Selection::SuccessiveRemoval, Selection::Exhaustive, Selection::DynamicProgramming];

fn random_counts(seed: u64) -> StateCounts {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut counts = StateCounts::default();
    for (state, count) in (0..).zip(&mut counts.states) {
        let bins = random.u64(1000..100_000);
        let lps = (bins as f64 * 0.95f64.powi(state) * (0.4 + 0.2 * random.f64())) as u64;
        *count = [bins - lps, lps];
    }
    counts.bypass = random.u64(..1_000_000);
    counts
}

fn statistics(counts: &StateCounts, rates: LpsRates) -> Statistics {
    Statistics::new([(counts, 1.0)], rates).unwrap()
}

fn systematic_codes() -> Vec<Code> {
    let runs = (0..=5).map(|degree| Code::unary_to_rice(degree).unwrap());
    runs.chain([Code::three_bin(), Code::bin_pipe(3).unwrap()]).collect()
}

#[test]
fn sources_count_by_weight_and_not_by_length() {
    let (mut short, mut long) = (StateCounts::default(), StateCounts::default());
    (short.states[3], short.bypass) = ([40_000, 10_000], 50_000);
    (long.states[62], long.terminate) = ([7_000_000, 1_000_000], [2_000_000, 0]);
    let sources = [(&short, 3.0), (&long, 1.0), (&StateCounts::default(), 9.0)];
    let close = |a: f64, b: f64| (a - b).abs() < 1e-4;

    let measured = Statistics::new(sources, LpsRates::Measured).unwrap();
    assert!(close(measured.shares()[3], 0.375) && close(measured.shares()[62], 0.25));
    assert!(close(measured.bypass_share(), 0.375));
    assert!(close(measured.lps_rates()[3], 0.2) && close(measured.lps_rates()[62], 0.1));

    let nominal = Statistics::new(sources, LpsRates::Nominal).unwrap().lps_rates();
    for (state, p) in (0..).zip(nominal) {
        assert!((p - 0.5 * (3.0f64 / 80.0).powf(f64::from(state) / 63.0)).abs() < 1e-14);
    }
    assert!(close(measured.lps_rates()[30], nominal[30]), "an unseen state is nominal");
}

#[test]
fn statistics_need_bins_and_sound_weights() {
    let counts = random_counts(1);
    for weight in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(Statistics::new([(&counts, weight)], LpsRates::Measured).is_err());
    }
    assert!(Statistics::new([(&StateCounts::default(), 1.0)], LpsRates::Nominal).is_err());
    let huge = Statistics::new([(&counts, f64::MAX); 2], LpsRates::Measured).unwrap();
    assert!((huge.shares().iter().sum::<f64>() + huge.bypass_share() - 1.0).abs() < 1e-12);
}

#[test]
fn counting_tells_the_kinds_of_bins_apart() {
    let (mut counts, mut context) = (StateCounts::default(), Context::new(9, true).unwrap());
    counts.encode_with(context.probability(), true);
    counts.encode(&mut context, false);
    counts.encode_bypass(true);
    counts.encode_bypass_bits(5, 7);
    counts.encode_terminate(true);
    assert_eq!((counts.states[9], counts.bypass, counts.terminate), ([1, 1], 8, [0, 1]));
    assert_eq!(context.state(), 7);
}

#[test]
fn dynamic_programming_matches_the_exhaustive_search_and_removal_never_beats_it() {
    let codes = systematic_codes();
    let mut removal_lost = false;
    for (seed, rates) in (0..4).zip([LpsRates::Nominal, LpsRates::Measured].into_iter().cycle()) {
        let statistics = statistics(&random_counts(seed), rates);
        for count in 1..=codes.len() {
            let [removal, exhaustive, dynamic] = SELECTIONS.map(|selection| {
                let coder = PCoder::select(&codes, count, selection, &statistics).unwrap();
                assert_eq!(coder.codes().len(), count);
                coder.overhead(&statistics)
            });
            assert!((dynamic - exhaustive).abs() < 1e-12 && removal > exhaustive - 1e-12);
            removal_lost |= removal > exhaustive + 1e-6;
        }
    }
    assert!(removal_lost);
}

#[test]
fn impossible_selections_are_refused() {
    let statistics = statistics(&random_counts(2), LpsRates::Nominal);
    for selection in SELECTIONS {
        for count in [0, 9] {
            assert!(PCoder::select(&systematic_codes(), count, selection, &statistics).is_err());
        }
    }
    let many = vec![Code::identity(); 200];
    let error = PCoder::select(&many, 30, Selection::Exhaustive, &statistics).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::LimitExceeded);
    assert!(PCoder::best_per_state(&[], &statistics).is_err());
    assert!(IdealCoder::new(0, &statistics).is_err() && IdealCoder::new(64, &statistics).is_err());
}

#[test]
fn two_ideal_coders_take_the_best_of_all_cuts() {
    let statistics = statistics(&random_counts(3), LpsRates::Nominal);
    let mut shares = statistics.shares();
    shares[0] += statistics.bypass_share();
    let pooled_bits = |states: std::ops::Range<usize>| {
        let share: f64 = shares[states.clone()].iter().sum();
        let lps: f64 = states.map(|state| shares[state] * statistics.lps_rates()[state]).sum();
        share * pipecoder::v2v::entropy(lps / share)
    };
    let least = (1..63).map(|cut| pooled_bits(0..cut) + pooled_bits(cut..63)).fold(1.0, f64::min);
    let ideal = |count| IdealCoder::new(count, &statistics).unwrap();
    assert!((ideal(2).overhead(&statistics) - (least / statistics.entropy() - 1.0)).abs() < 1e-12);
    assert!(ideal(6).state_coders().is_sorted() && ideal(6).probabilities().len() == 6);
    assert!(ideal(63).overhead(&statistics).abs() < 1e-12);
}

/// The first and last state of each code.
fn intervals(coder: &PCoder) -> Vec<(usize, usize)> {
    let coders = coder.state_coders();
    assert!(coders.is_sorted());
    let before = |code: usize| coders.partition_point(|&other| other < code);
    (0..coder.codes().len()).map(|code| (before(code), before(code + 1) - 1)).collect()
}

/// Table 6.2 of Kirchhoffer 2016, from codes of the search's own finding.
#[test]
fn the_best_s6c6_or_rice_code_of_each_state_is_the_papers() {
    let statistics = statistics(&random_counts(5), LpsRates::Nominal);
    let search = Search::new(6, 6).unwrap();
    let rice = (3..=5).map(|degree| Code::unary_to_rice(degree).unwrap());
    let codes: Vec<_> =
        rice.chain(statistics.lps_rates().map(|p| search.best_code(p).unwrap())).collect();
    let coder = PCoder::best_per_state(&codes, &statistics).unwrap();
    let firsts: Vec<_> = intervals(&coder).iter().map(|interval| interval.0).collect();
    assert_eq!(firsts, [0, 2, 3, 4, 6, 7, 8, 9, 12, 15, 16, 17, 18, 20, 24, 28, 30, 32, 42, 55]);
}

#[test]
#[ignore = "needs PIPECODER_DATA"]
fn every_p_coder_of_the_paper_maps_its_states_as_printed() {
    let read = |name: &str| -> Value {
        serde_json::from_slice(&std::fs::read(crate::data(name)).unwrap()).unwrap()
    };
    let (families, tables) = (read("oracle/v2v-codes.json"), read("oracle/p-coders.json"));
    let list = |value: &Value| value.as_array().unwrap().clone();
    let all_codes: Vec<_> =
        list(&families["families"]).iter().flat_map(|family| list(&family["codes"])).collect();
    let code_named = |name: &Value| {
        let name = tables["aliases"].get(name.as_str().unwrap()).unwrap_or(name);
        let code = all_codes.iter().find(|code| code["name"] == *name).unwrap();
        let leaves: Vec<[u32; 3]> = serde_json::from_value(code["leaves"].clone()).unwrap();
        let leaves: Vec<_> =
            leaves.iter().map(|&[mps, lps, len]| Leaf::new(mps, lps, len)).collect();
        Code::from_leaves(&leaves).unwrap()
    };
    let statistics = statistics(&random_counts(6), LpsRates::Nominal);
    for table in list(&tables["p_coders"]) {
        let rows: Vec<(Value, usize, usize)> =
            serde_json::from_value(table["codes"].clone()).unwrap();
        let printed: Vec<_> = rows.iter().map(|row| code_named(&row.0)).collect();
        let candidates = match table["method"].as_str() {
            Some("best-per-state") => {
                list(&tables["candidate_sets"]["S6C6+UR"]).iter().map(code_named).collect()
            }
            _ => printed.clone(),
        };
        let coder = PCoder::best_per_state(&candidates, &statistics).unwrap();
        assert_eq!(coder.codes(), printed, "table {}", table["table"]);
        assert_eq!(intervals(&coder), rows.iter().map(|row| (row.1, row.2)).collect::<Vec<_>>());
    }
}

#[test]
fn the_predicted_overhead_of_the_m_coder_is_what_it_writes() {
    let statistics = statistics(&random_counts(7), LpsRates::Measured);
    let (mut rng, mut encoder) =
        (fastrand::Rng::with_seed(7), pipecoder::mcoder::Encoder::new(Vec::new()));
    let (shares, rates, mut ideal_bits) = (statistics.shares(), statistics.lps_rates(), 0.0);
    for _ in 0..2_000_000 {
        let mut draw = rng.f64();
        let state = shares.iter().position(|share| {
            draw -= share;
            draw < 0.0
        });
        let p = state.map_or(0.5, |state| rates[state]);
        let bin = rng.f64() < p;
        ideal_bits -= if bin { p } else { 1.0 - p }.log2();
        match state {
            Some(state) => encoder.encode(&mut Context::new(state as u8, false).unwrap(), bin),
            None => encoder.encode_bypass(bin),
        }
    }
    let found = 8.0 * encoder.finish().unwrap() as f64 / ideal_bits - 1.0;
    assert!(
        (found / statistics.m_coder_overhead() - 1.0).abs() < 0.05,
        "{found} {}",
        statistics.m_coder_overhead()
    );
}
