//! Every integer code: any values, and any bits.
#![no_main]

use pipecoder::binarize::{BitReader, BitWriter, Bypass, RiceRounds, RunLevel, UniversalCode};
use pipecoder::{BinDecoder, BinEncoder};
use pipecoder_fuzz::integers::{Codes, Side};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&[number, parameter, contexts], bytes)) = data.split_first_chunk() else { return };
    let fresh = || Codes::new(parameter, contexts % 20);
    let read = |bytes: &[u8], count| {
        let (mut codes, mut reader) = (fresh(), BitReader::new(bytes));
        Vec::from_iter(
            (0..count).map_while(|_| codes.code(number, Side::Read(&mut reader), 0).ok()),
        )
    };
    // It returns the values that were accepted.
    let round_trip = |mut values: Vec<u64>| {
        let (mut codes, mut writer) = (fresh(), BitWriter::new(Vec::new()));
        values.retain(|&value| codes.code(number, Side::Write(&mut writer), value).is_ok());
        writer.finish().unwrap();
        assert_eq!(read(&writer.into_inner(), values.len()), values);
        values
    };
    let words = bytes.as_chunks::<8>().0.iter().take(12);
    round_trip(words.map(|&word| (i64::from_le_bytes(word) >> (word[0] % 64)) as u64).collect());
    let decoded = read(bytes, 12);
    assert_eq!(round_trip(decoded.clone()), decoded);

    let (runs, mut block) =
        (RunLevel::new(UniversalCode::ALL[usize::from(number) % 6]), vec![0; parameter.into()]);
    let mut reader = BitReader::new(bytes);
    if runs.decode(&mut reader, &mut Bypass, &mut Bypass, &mut block).is_ok()
        && reader.error().is_none()
    {
        assert_eq!(runs.length(&block), reader.bits());
    }
    let (rounds, classes) =
        (RiceRounds::new(&[parameter % 32, contexts % 32]).unwrap(), [0, 1, 1, 0, 1]);
    let (mut values, mut reader, mut writer) =
        ([0; 5], BitReader::new(bytes), BitWriter::new(Vec::new()));
    if rounds.clone().decode(&mut reader, &classes, &mut values).is_ok() && reader.error().is_none()
    {
        rounds.clone().encode(&mut writer, &classes, &values).unwrap();
        assert_eq!(writer.bits(), reader.bits());
    }
});
