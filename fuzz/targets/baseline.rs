//! The multiplication-free coder, for bins and for letters, and the enumerative coder.
#![no_main]

use pipecoder::baseline::arithmetic::{self, Design, LetterDecoder, LetterEncoder, Scheme};
use pipecoder::baseline::enumerative::{Code, Steps, Table};
use pipecoder::baseline::{MultiplicationFree, max_encoded_len};
use pipecoder::binarize::{BitReader, BitWriter};
use pipecoder::{BinEncoder, Result};
use pipecoder_fuzz::engine;

fn letters(head: &[u8; 12], data: &[u8]) -> Result<()> {
    let (table, count) = (
        arithmetic::Table::new(head[0].into(), u32::from(head[1] % 22))?,
        usize::from(head[2] % 7),
    );
    let scheme = Scheme::new(table, Design::ALL[usize::from(head[3] % 8)], count)?
        .with_carry_bits(u32::from(head[4] % 18))?;
    let steps = scheme
        .steps(&Vec::from_iter(head[5..][..count].iter().map(|&byte| u32::from(byte).pow(4))))?;
    let mut encoder = LetterEncoder::new(&scheme, Vec::new());
    let mut written = Vec::from_iter(data.iter().map(|byte| byte % 8));
    written.retain(|&letter| encoder.encode(&steps, letter).is_ok());
    let (length, bytes) = (encoder.finish().unwrap(), encoder.into_output());
    let mut decoder = LetterDecoder::new(&scheme, &bytes[..]);
    assert!(
        written.iter().all(|&letter| decoder.decode(&steps).unwrap() == letter)
            && decoder.finish().unwrap() == length
    );
    let mut decoder = LetterDecoder::new(&scheme, data);
    (0..999)
        .try_for_each(|_| decoder.decode(&steps).map(|letter| assert!(usize::from(letter) < count)))
}

fn enumerative(head: &[u8; 12], data: &[u8]) -> Result<()> {
    let edge = |&byte: &u8| (byte < 224).then_some((usize::from(byte % 3), u32::from(byte / 32)));
    let steps =
        Steps::new(head[3..].chunks(3).map(|row| row.iter().map(edge).collect()).collect())?;
    let table = [Table::Exact, Table::Shared, Table::Rounded(u32::from(head[1] % 66))]
        [usize::from(head[2] % 3)];
    let (code, mut state) = (Code::new(steps.clone(), head[0].into(), table)?, 0);
    let mut written = Vec::from_iter(data.iter().map(|byte| byte % 3));
    written.retain(|&letter| {
        steps.rows()[state][usize::from(letter)].map(|edge| state = edge.0).is_some()
    });
    let mut writer = BitWriter::new(Vec::new());
    code.encode(&mut writer, 0, &written).and_then(|()| writer.finish()).unwrap();
    assert_eq!(
        code.decode(&mut BitReader::new(&writer.into_inner()[..]), 0, data.len()).unwrap(),
        written
    );
    code.decode(&mut BitReader::new(data), 0, 9999).map(drop)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // A refusal is a fine outcome.
    let _ = match data.split_first().map(|(kind, rest)| (kind % 3, rest.split_first_chunk())) {
        Some((0, Some((head, rest)))) => letters(head, rest),
        Some((1, Some((head, rest)))) => enumerative(head, rest),
        _ => return drop(engine::check(&MultiplicationFree, max_encoded_len, data)),
    };
});
