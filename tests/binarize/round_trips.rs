#[path = "../common/integers.rs"]
mod integers;

use fastrand::Rng;
use integers::{CODES, Codes, Side};
use pipecoder::baseline::MultiplicationFree;
use pipecoder::binarize::{BitReader, BitWriter, RiceRounds, RunLevel, UniversalCode};
use pipecoder::mcoder::MCoder;
use pipecoder::pipe::Preset;
use pipecoder::{BinDecoder, BinEncoder, Context, Engine, ErrorKind};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const EXTREMES: [u64; 9] = [
    0,
    1,
    u32::MAX as u64,
    i32::MAX as u64,
    i32::MIN as u64,
    i64::MAX as u64,
    1 << 63,
    u64::MAX - 1,
    u64::MAX,
];
/// The codes that carry every value.
const TOTAL: [u8; 7] = [7, 8, 9, 10, 11, 16, 18];

fn values(rng: &mut Rng) -> Vec<u64> {
    let mut values =
        Vec::from_iter((0..30).map(|_| (rng.i64(..) >> rng.u32(..64).max(rng.u32(..64))) as u64));
    values.extend((0..20).map(|_| rng.u64(..4) / 2).chain(EXTREMES));
    rng.shuffle(&mut values);
    values
}

/// Codes all that the codes accept, and returns a check of a decoder.
fn write_all<D: BinDecoder>(seed: u64, encoder: &mut dyn BinEncoder) -> impl FnOnce(D) + use<D> {
    let rng = &mut Rng::with_seed(seed);
    let (parameter, contexts, block) = (rng.u8(..), rng.u8(..3) * rng.u8(..9), values(rng));
    let (mut codes, mut written) = (Codes::new(parameter, contexts), Vec::new());
    for (number, &value) in
        (0..CODES).flat_map(|number| block.iter().map(move |value| (number, value)))
    {
        match codes.code(number, Side::Write(encoder), value) {
            Ok(_) => written.push((number, value)),
            Err(error) => assert!(
                error.kind() == ErrorKind::InvalidValue && !TOTAL.contains(&number),
                "{number}: {error}"
            ),
        }
    }
    assert!((0..CODES).all(|number| written.iter().any(|pair| pair.0 == number)));
    let (runs, fresh) =
        (RunLevel::new(UniversalCode::ALL[rng.usize(..6)]), [Context::default(); 3]);
    runs.encode(encoder, &mut { fresh }, &mut { fresh }, &block).unwrap();
    let mut rounds = RiceRounds::new(&[0, 3, 17, 31]).unwrap();
    let (classes, words): (Vec<_>, Vec<_>) =
        block.iter().map(|&value| (rng.u8(..4), value as u32)).unzip();
    rounds.clone().encode(encoder, &classes, &words).unwrap();
    let length = encoder.finish().unwrap();

    move |mut decoder| {
        let mut codes = Codes::new(parameter, contexts);
        for (number, value) in written {
            assert_eq!(
                codes.code(number, Side::Read(&mut decoder), 0).unwrap(),
                value,
                "code {number}"
            );
        }
        let (mut decoded, mut decoded_words) = (vec![9; block.len()], vec![9; block.len()]);
        runs.decode(&mut decoder, &mut { fresh }, &mut { fresh }, &mut decoded).unwrap();
        rounds.decode(&mut decoder, &classes, &mut decoded_words).unwrap();
        assert_eq!((decoded, decoded_words, decoder.finish().unwrap()), (block, words, length));
    }
}

fn check_engine(engine: impl Engine, seed: u64) {
    let mut bytes = Vec::new();
    let check = write_all(seed, &mut engine.encoder(&mut bytes));
    check(engine.decoder(&bytes[..]));
}

proptest! {
    #![proptest_config(Config { cases: 100, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_code_round_trips_on_every_engine(seed: u64) {
        check_engine(MCoder, seed);
        check_engine(MultiplicationFree, seed);
        check_engine([Preset::default(), Preset::compact(), Preset::fast()][seed as usize % 3].clone(), seed);
        let mut bytes = Vec::new();
        let check = write_all(seed, &mut BitWriter::new(&mut bytes));
        check(BitReader::new(&bytes[..]));
    }

    #[test]
    fn garbage_is_an_error_or_a_value_that_the_code_carries(parameter: u8, fill in prop::sample::select(&[0, 0xFF, 0xAA][..]), mut bytes: Vec<u8>) {
        bytes.splice(..0, vec![fill; usize::from(parameter) % 20]);
        for number in 0..CODES {
            if let Ok(value) = Codes::new(parameter, 0).code(number, Side::Read(&mut BitReader::new(&bytes[..])), 0) {
                Codes::new(parameter, 0).code(number, Side::Write(&mut BitWriter::new(Vec::new())), value)?;
            }
        }
    }
}
