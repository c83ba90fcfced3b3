use crate::script::{self, Call};
use crate::{each_mux, encoded, seeded, settings, stranger};
use pipecoder::io::{SliceOutput, WriteOutput};
use pipecoder::pipe::{Decoder, Encoder, Preset};
use pipecoder::slices::{self, Index};
use pipecoder::{BinDecoder, BinEncoder, ErrorKind, Probability};
use proptest::prelude::*;
use std::io::{self, Write};

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn workers_never_change_the_bytes(seed: u64, threads in 1..6usize, length in 0..60_000usize) {
        let (preset, calls) = (settings::preset(seed), script::random(seed, length, true));
        let mut encoder = Encoder::with_threads(Vec::new(), &preset, threads)?;
        script::encode(&calls, &mut encoder);
        encoder.reset(Vec::new());
        script::encode(&calls, &mut encoder);
        encoder.finish()?;
        prop_assert!(*encoder.output() == encoded(&preset, &calls));
    }
}

#[test]
fn batches_and_single_bins_may_take_turns_on_workers() {
    // Single bins go to the workers, and the blocks of a long batch come back to the caller.
    let mut rng = fastrand::Rng::with_seed(4);
    let odds = Vec::from_iter((0..200_000).map(|_| Probability::new(rng.u16(..20_000))));
    let bins = Vec::from_iter(odds.iter().map(|odds| rng.u16(..) < odds.get()));
    let calls = script::random(4, 20_000, true);
    for preset in [Preset::stream(), Preset::fast()] {
        let [alone, others @ ..] = [1, 2, 4].map(|threads| {
            let mut encoder = Encoder::with_threads(Vec::new(), &preset, threads).unwrap();
            for _ in 0..2 {
                script::encode(&calls, &mut encoder);
                encoder.encode_batch(&odds, &bins);
            }
            encoder.finish().unwrap();
            encoder.into_output()
        });
        assert!(others.iter().all(|bytes| *bytes == alone));
    }
}

/// That the workers really do the decoding is tested beside them, in `src/pipe/workers`.
#[test]
fn workers_never_change_the_bins() {
    let mut rng = fastrand::Rng::with_seed(8);
    let odds = Vec::from_iter((0..500_000).map(|_| Probability::new(rng.u16(..20_000))));
    let bins = Vec::from_iter(odds.iter().map(|odds| rng.u16(..) < odds.get()));
    for (preset, threads) in each_mux().iter().zip([2, 3].into_iter().cycle()) {
        let mut encoder = Encoder::new(Vec::new(), preset);
        encoder.encode_batch(&odds, &bins);
        let length = encoder.finish().unwrap();
        let (bytes, mut decoded) = (encoder.output().repeat(2), vec![false; bins.len()]);
        let mut decoder = Decoder::with_threads(&bytes[..], preset, threads).unwrap();
        odds[..50_000].iter().for_each(|&odds| _ = decoder.decode_with(odds));
        decoder.reset(&bytes);
        // Single bins start tasks, which the batches then use up.
        for (odds, decoded) in odds.chunks(70_001).zip(decoded.chunks_mut(70_001)) {
            let singles = odds.len() / 3;
            (0..singles).for_each(|place| decoded[place] = decoder.decode_with(odds[place]));
            decoder.decode_batch(&odds[singles..], &mut decoded[singles..]);
        }
        assert!(decoded == bins && decoder.finish().unwrap() == length, "{preset:?}");
        assert!(odds.iter().zip(&bins).all(|(&odds, &bin)| decoder.decode_with(odds) == bin));
        assert_eq!(decoder.finish().unwrap(), length);
    }
}

#[test]
fn thousands_of_short_segments_overlap() {
    let scripts =
        Vec::from_iter((0..3000).map(|seed| script::random(seed, seed as usize % 40, true)));
    for preset in [Preset::default(), Preset::compact(), Preset::fast()] {
        let mut plain = Encoder::new(Vec::new(), &preset);
        let mut encoder = Encoder::with_threads(Vec::new(), &preset, 3).unwrap();
        let mut lengths = Vec::new();
        for calls in &scripts {
            script::encode(calls, &mut plain);
            lengths.push(plain.finish().unwrap());
            script::encode(calls, &mut encoder);
            encoder.finish_later();
        }
        assert!(std::iter::from_fn(|| encoder.wait().unwrap()).eq(lengths));
        assert!(encoder.output() == plain.output());
    }
}

#[test]
fn giving_up_the_output_keeps_segments_that_were_not_waited_for() {
    let (preset, calls) = (Preset::default(), script::random(1, 9000, true));
    let mut encoder = Encoder::with_threads(Vec::new(), &preset, 2).unwrap();
    script::encode(&calls, &mut encoder);
    encoder.finish_later();
    assert!(encoder.reset(Vec::new()) == encoded(&preset, &calls));
    script::encode(&calls, &mut encoder);
    encoder.finish_later();
    assert!(encoder.into_output() == encoded(&preset, &calls));
}

#[test]
fn raw_data_lands_behind_the_segments_that_were_ended() {
    let calls = script::random(2, 9000, true);
    for (preset, threads) in each_mux().iter().zip([2, 3].into_iter().cycle()) {
        let mut encoder = Encoder::with_threads(Vec::new(), preset, threads).unwrap();
        for _ in 0..2 {
            script::encode(&calls, &mut encoder);
            encoder.finish_later();
            encoder.output_mut().extend(b"raw");
        }
        let segment = encoded(preset, &calls);
        assert!(std::iter::from_fn(|| encoder.wait().unwrap()).eq([segment.len(); 2]));
        assert!(*encoder.output() == [&segment[..], b"raw"].concat().repeat(2));
    }
}

#[test]
fn segments_before_a_failure_are_written_and_reported() {
    let (preset, calls) = (Preset::default(), script::random(3, 9000, true));
    let segment = encoded(&preset, &calls);
    for threads in 1..4 {
        for kind in [ErrorKind::OutputFull, ErrorKind::InvalidValue] {
            let mut room = vec![0; 2 * segment.len() + 1];
            let mut encoder =
                Encoder::with_threads(SliceOutput::new(&mut room), &preset, threads).unwrap();
            for count in 0..4 {
                if (count, kind) == (2, ErrorKind::InvalidValue) {
                    encoder.encode_intervals(&[99], &[true]);
                }
                script::encode(&calls, &mut encoder);
                encoder.finish_later();
            }
            let reports = [(); 4].map(|()| encoder.wait().map_err(|error| error.kind()));
            let written = Ok(Some(segment.len()));
            assert_eq!(reports, [written, written, Err(kind), Err(kind)]);
            assert!(encoder.output().written() == segment.repeat(2));
        }
    }
}

/// Takes a few bytes at a time, slowly, until it has had `room`.
struct SlowSink {
    bytes: Vec<u8>,
    room: usize,
}

impl Write for SlowSink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        std::thread::sleep(std::time::Duration::from_micros(50));
        let count = bytes.len().min(999).min(self.room - self.bytes.len());
        self.bytes.write(&bytes[..count])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn slow_and_failing_sinks_neither_hang_nor_lose_bytes() {
    let calls = script::random(9, 60_000, true);
    for preset in each_mux() {
        let expected = encoded(&preset, &calls);
        for room in [0, expected.len() / 2, expected.len()] {
            let sink = WriteOutput::new(SlowSink { bytes: Vec::new(), room });
            let mut encoder = Encoder::with_threads(sink, &preset, 3).unwrap();
            script::encode(&calls, &mut encoder);
            let outcome = encoder.finish().map_err(|error| error.kind());
            assert_eq!(outcome, if room < expected.len() { Err(ErrorKind::Io) } else { Ok(room) });
            assert!(encoder.into_output().into_inner().bytes == expected[..room]);
        }
    }
}

#[test]
fn thread_counts_are_checked() {
    for threads in [0, 257] {
        let error = Encoder::with_threads(Vec::new(), &Preset::fast(), threads).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidSettings);
        assert!(Decoder::with_threads(&[][..], &Preset::fast(), threads).is_err());
    }
}

fn sliced(scripts: &[Vec<Call>], threads: usize) -> Vec<u8> {
    let (pool, mut bytes) =
        (rayon::ThreadPoolBuilder::new().num_threads(threads).build(), Vec::new());
    let code = |index: usize, encoder: &mut Encoder<Vec<u8>>| {
        script::encode(&scripts[index], encoder);
        Ok(index)
    };
    let order = pool
        .unwrap()
        .install(|| slices::encode(&Preset::default(), scripts.len(), &mut bytes, code));
    assert!(order.unwrap().into_iter().eq(0..scripts.len()));
    bytes
}

#[test]
fn slices_are_found_by_their_index() {
    let scripts =
        Vec::from_iter((0..30).map(|seed| script::random(seed, 20 * seed as usize, true)));
    let (preset, bytes) = (Preset::default(), sliced(&scripts, 1));
    assert!(bytes == sliced(&scripts, 4));
    let index = Index::parse(&bytes).unwrap();
    assert_eq!((index.count(), index.encoded_len(), index.segment(30)), (30, bytes.len(), None));
    for (number, segment) in stranger::segments(&bytes).unwrap().into_iter().enumerate() {
        assert!(
            index.segment(number) == Some(segment) && segment == encoded(&preset, &scripts[number])
        );
    }
    let decoded =
        index.decode(&preset, |number, decoder| Ok(script::decode(&scripts[number], decoder)));
    assert!(decoded.unwrap() == scripts);
    assert_eq!(index.decode(&preset, |_, _| Ok(())).unwrap_err().kind(), ErrorKind::Corrupt);
    for length in 0..bytes.len() {
        assert_eq!(Index::parse(&bytes[..length]).unwrap_err().kind(), ErrorKind::Truncated);
    }
    assert_eq!(
        Index::parse(&[0xFF, 0xFF, 0xFF, 0x7F]).unwrap_err().kind(),
        ErrorKind::LimitExceeded
    );
}
