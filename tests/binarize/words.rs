//! Code words against their definitions, spelt out plainly.

use crate::digits;
use pipecoder::binarize::*;
use pipecoder::{BinEncoder, Context, ErrorKind};

fn word(code: impl IntegerCode, value: u64) -> String {
    digits(|writer| code.encode_bypass(writer, value))
}

fn ones(count: u64) -> String {
    "1".repeat(count as usize)
}

fn field(value: u64, bits: u32) -> String {
    (0..bits).rev().map(|place| if value >> place & 1 == 1 { '1' } else { '0' }).collect()
}

fn truncated(value: u64, size: u64) -> String {
    let short = size.next_power_of_two() - size;
    if value < short {
        field(value, size.ilog2())
    } else {
        field(value + short, size.next_power_of_two().ilog2())
    }
}

fn stem(mut value: u64, sizes: impl IntoIterator<Item = u64>) -> String {
    for (depth, size) in (0..).zip(sizes) {
        if value < size {
            return ones(depth) + "0" + &truncated(value, size);
        }
        value -= size;
    }
    unreachable!("the sizes never end")
}

fn doubling(order: u32) -> impl Iterator<Item = u64> {
    (order..).map(|bits| 1 << bits)
}

#[test]
fn standard_codes_follow_their_definitions() -> pipecoder::Result<()> {
    for (value, order) in (0..300).flat_map(|value| (0..5).map(move |order| (value, order))) {
        let (divisor, every) = (3 * u64::from(order) + 1, std::iter::repeat);
        assert_eq!(word(Unary, value), ones(value) + "0");
        assert_eq!(
            word(TruncatedUnary::new(299)?, value),
            (ones(value) + "0")[..299.min(value as usize + 1)]
        );
        assert_eq!(word(FixedLength::new(9 + order)?, value), field(value, 9 + order));
        assert_eq!(
            word(TruncatedBinary::new(300 + divisor)?, value),
            truncated(value, 300 + divisor)
        );
        assert_eq!(word(ContextTree::new(512)?, value), field(value, 9));
        assert_eq!(word(Rice::new(order)?, value), stem(value, every(1 << order)));
        assert_eq!(word(Golomb::new(divisor)?, value), stem(value, every(divisor)));
        assert_eq!(word(ExpGolomb::new(order)?, value), stem(value, doubling(order)));
        assert_eq!(
            word(UnaryExpGolomb::new(9, order)?, value),
            stem(value, every(1).take(9).chain(doubling(order)))
        );
        assert_eq!(
            word(RiceExpGolomb::hevc(order)?, value),
            stem(value, every(1 << order).take(4).chain(doubling(order + 1)))
        );
        assert_eq!(
            word(UnaryStem::new(&[divisor, 5])?, value),
            stem(value, [divisor, 5].into_iter().chain(doubling(4)))
        );
    }
    Ok(())
}

#[test]
fn published_words() -> pipecoder::Result<()> {
    assert_eq!(word(Golomb::new(5)?, 13), "110110");
    assert_eq!(word(ExpGolomb::new(2)?, 12), "1100000");
    assert_eq!(word(UniversalCode::Gamma, 9), "0001001");
    assert_eq!(word(UniversalCode::Delta, 9), "00100001");
    assert_eq!(word(UniversalCode::Omega, 9), "1110010");
    let runs = RunLevel::new(UniversalCode::Gamma);
    let block =
        digits(|writer| runs.encode(writer, &mut Bypass, &mut Bypass, &[0, 0, 0, 5, 1, 0, 2]));
    assert_eq!(block, "00100 00101 1 1 010 010".replace(' ', ""));
    assert!(
        runs.beats_plain(&[0, 0, 0, 0, 0, 0, 0, 0, 0, 1])
            && !runs.beats_plain(&[1, 0, 1, 0, 0, 0, 1, 0])
    );
    Ok(())
}

#[test]
fn published_lengths() -> pipecoder::Result<()> {
    let universal = [
        (UniversalCode::Eta, [1, 3, 4, 4, 6, 6, 6, 6, 7]),
        (UniversalCode::Theta, [1, 4, 4, 6, 6, 6, 6, 7, 7]),
        (UniversalCode::Iota, [1, 4, 4, 5, 5, 5, 5, 7, 7]),
    ];
    for (code, lengths) in universal {
        assert!((1..=9).filter_map(|value| code.length(value)).eq(lengths), "{code:?}");
    }
    for (kind, lengths) in
        [(TsgType::II, [3, 3, 4, 4, 5, 5, 5, 6, 6]), (TsgType::IV, [3, 4, 4, 4, 4, 5, 5, 5, 6])]
    {
        let code = TsgCode::new(kind, 3)?;
        assert!((0..=8).filter_map(|value| code.length(value)).eq(lengths), "{kind}");
    }
    Ok(())
}

#[test]
fn signs_map_as_documented() {
    let words = |code: Signed<Unary>| {
        [0, 1, -1, 2].map(|value| digits(|writer| code.encode_bypass(writer, value)))
    };
    assert_eq!(words(Signed::zigzag(Unary)), ["0", "110", "10", "11110"]);
    assert_eq!(words(Signed::positive_first(Unary)), ["0", "10", "110", "1110"]);
    assert_eq!(words(Signed::sign_bit(Unary)), ["0", "100", "101", "1100"]);
}

#[test]
fn rounds_hold_the_unary_bins_then_escapes_then_remainders() {
    let mut code = RiceRounds::new(&[0, 2]).unwrap();
    let found = digits(|writer| code.encode(writer, &[0, 1, 0], &[1, 6, 14]));
    assert_eq!(found, "111 001 1111111111 101 10".replace(' ', ""));
}

#[test]
fn a_value_outside_a_code_is_refused_before_anything_changes() -> pipecoder::Result<()> {
    let (mut writer, mut contexts) = (BitWriter::new(Vec::new()), [Context::default(); 8]);
    let outcomes = [
        Unary.encode(&mut writer, &mut contexts, u64::from(MAX_PREFIX) + 1),
        TruncatedUnary::new(3)?.encode(&mut writer, &mut contexts, 4),
        FixedLength::new(3)?.encode(&mut writer, &mut contexts, 8),
        TruncatedBinary::new(5)?.encode(&mut writer, &mut contexts, 5),
        ContextTree::new(5)?.encode(&mut writer, &mut contexts, 5),
        Rice::new(3)?.encode(&mut writer, &mut contexts, u64::MAX),
        UniversalCode::Delta.encode(&mut writer, &mut contexts, 0),
        Signed::positive_first(ExpGolomb::new(0)?).encode(&mut writer, &mut contexts, i64::MIN),
    ];
    assert_eq!(
        outcomes.map(|outcome| outcome.map_err(|error| error.kind())),
        [Err(ErrorKind::InvalidValue); 8]
    );
    assert_eq!((writer.finish()?, contexts), (0, [Context::default(); 8]));
    Ok(())
}

#[test]
fn an_endless_prefix_stops_at_the_limit() {
    let ones = vec![0xFF; 1 << 14];
    let mut reader = BitReader::new(&ones[..]);
    assert_eq!(Unary.decode_bypass(&mut reader).unwrap_err().kind(), ErrorKind::Corrupt);
    assert_eq!(reader.bits(), u64::from(MAX_PREFIX) + 1);
    let mut decoder = pipecoder::pipe::Decoder::new(&ones[..], &Default::default());
    assert_eq!(Unary.decode_bypass(&mut decoder).unwrap_err().kind(), ErrorKind::Corrupt);
    assert!(ones.len() - decoder.input().len() <= MAX_PREFIX as usize / 8 + 8);
}
