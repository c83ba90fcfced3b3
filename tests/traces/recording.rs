//! The cost counter, the recorder and the checker.

use crate::script::{self, Call};
use pipecoder::cost::{Counter, ONE_BIT, Rates};
use pipecoder::mcoder::MCoder;
use pipecoder::pipe::Preset;
use pipecoder::trace::{Checker, Recorder, Trace};
use pipecoder::{BinDecoder, BinEncoder, Context, Engine, ErrorKind, Probability};

fn bytes_of<E: Engine>(engine: &E, code: impl FnOnce(&mut E::Encoder<Vec<u8>>)) -> Vec<u8> {
    let mut encoder = engine.encoder(Vec::new());
    code(&mut encoder);
    E::reset_encoder(&mut encoder, Vec::new())
}

fn run(calls: &[Call], encoder: &mut impl BinEncoder) {
    for segment in calls.chunks(400) {
        script::encode(segment, encoder);
        encoder.finish().unwrap();
    }
}

#[test]
fn a_replay_and_a_trace_give_the_bytes_of_the_calls() {
    for seed in 0..30 {
        let (calls, mut recorder, preset) =
            (script::random(seed, 1000, true), Recorder::new(), Preset::wide());
        run(&calls, &mut recorder);
        let replayed = bytes_of(&preset, |encoder| _ = recorder.replay(encoder).unwrap());
        assert!(replayed == bytes_of(&preset, |encoder| run(&calls, encoder)));
        let trace = recorder.to_trace().unwrap();
        let traced = bytes_of(&MCoder, |encoder| _ = trace.encode(encoder).unwrap());
        assert!(traced == bytes_of(&MCoder, |encoder| run(&calls, encoder)));
    }
}

#[test]
fn a_trace_follows_contexts_through_snapshots() {
    let (mut recorder, mut context) = (Recorder::new(), Context::default());
    for _ in 0..2 {
        let snapshot = context;
        (0..3).for_each(|_| recorder.encode(&mut context, false));
        context = snapshot;
    }
    let trace = recorder.to_trace().unwrap();
    let states =
        trace.segments()[0].states().filter_map(|(_, context)| context.map(Context::state));
    assert!(states.eq([0, 1, 2, 0, 1, 2]));
}

#[test]
fn the_checker_finds_the_first_difference() {
    let mut calls = Vec::from_iter((0..900).map(|index| Call::Context(index % 7, index % 5 == 0)));
    let (mut recorder, preset) = (Recorder::new(), Preset::default());
    run(&calls, &mut recorder);
    let bytes = bytes_of(&preset, |encoder| run(&calls, encoder));
    let check = |calls: &[Call]| {
        let mut checker = Checker::new(preset.decoder(&bytes[..]), &recorder);
        let outcomes = Vec::from_iter(calls.chunks(400).map(|segment| {
            script::decode(segment, &mut checker);
            checker.finish().map_err(|error| error.kind())
        }));
        assert_eq!(checker.mismatch().is_some(), outcomes.contains(&Err(ErrorKind::Corrupt)));
        checker.mismatch().map(|mismatch| (mismatch.segment, mismatch.bin))
    };
    assert_eq!((check(&calls), check(&calls[..850])), (None, Some((2, 50))));
    for (place, call) in [
        (777, Call::Context(99, false)),
        (401, Call::Bypass(false)),
        (5, Call::Explicit(Probability::HALF, false)),
    ] {
        calls[place] = call;
        assert_eq!(check(&calls), Some((place / 400, place % 400)));
    }
}

#[test]
fn the_checker_sees_a_wrong_context_in_the_right_state() {
    let (mut recorder, mut contexts) = (Recorder::new(), [Context::default(); 2]);
    [0, 1, 0].iter().for_each(|&index| recorder.encode(&mut contexts[index], false));
    for (ignores, expected) in [(false, Some(2)), (true, None)] {
        let checker = Checker::new(MCoder.decoder(&[0; 9][..]), &recorder);
        let mut checker = if ignores { checker.ignoring_identity() } else { checker };
        let mut contexts = [Context::default(); 2];
        assert_eq!([0, 1, 1].map(|index| checker.decode(&mut contexts[index])), [false; 3]);
        assert_eq!(checker.mismatch().map(|mismatch| mismatch.bin), expected);
    }
}

#[test]
fn counted_bits_follow_the_engines() {
    let trace = Trace::generate(3, 400_000);
    let check = |rates: Rates, real: usize| {
        let counted = trace.encode(&mut Counter::new(&rates)).unwrap();
        assert!((counted as f64 / real as f64 - 1.0).abs() < 0.005, "{counted} for {real}");
        let mut counter = Counter::new(&rates);
        counter.encode_bypass_bits(0, 32);
        counter.encode_with(Probability::new(4096), true);
        assert!((35..38).contains(&(counter.cost() / u64::from(ONE_BIT))));
    };
    check(Rates::m_coder(), trace.encode(&mut MCoder.encoder(Vec::new())).unwrap());
    for preset in [Preset::default(), Preset::compact(), Preset::fast(), Preset::wide()] {
        check(Rates::of(&preset), trace.encode(&mut preset.encoder(Vec::new())).unwrap());
    }
}
