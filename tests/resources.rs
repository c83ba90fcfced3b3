//! Memory and threads. They are counted for the whole process, so this is a program of its own.
#![cfg(feature = "threads")]

use allocation_counter::measure;
use pipecoder::io::{ReadInput, WriteOutput};
use pipecoder::pipe::{Decoder, Encoder, Mux, Preset};
use pipecoder::{BinDecoder, BinEncoder, Context, Probability};
use std::sync::Mutex;

/// Held by the tests that start threads.
static THREADS: Mutex<()> = Mutex::new(());

fn bins(count: usize) -> impl Iterator<Item = (usize, bool)> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..count)
        .map(move |_| rng.u32(..))
        .map(|draw| (draw as usize % 8, draw >> 24 < 4 << (draw % 6)))
}

fn write(encoder: &mut impl BinEncoder, count: usize) -> usize {
    let mut contexts = [Context::default(); 8];
    // A word that stays open is what would make memory grow.
    encoder.encode_with(Probability::new(0), false);
    bins(count).for_each(|(index, bin)| encoder.encode(&mut contexts[index], bin));
    encoder.finish().unwrap()
}

fn read(decoder: &mut impl BinDecoder, count: usize) -> usize {
    let mut contexts = [Context::default(); 8];
    assert!(!decoder.decode_with(Probability::new(0)));
    assert!(bins(count).all(|(index, bin)| decoder.decode(&mut contexts[index]) == bin));
    decoder.finish().unwrap()
}

fn rings() -> [Mux; 3] {
    [
        Preset::stream().mux(),
        Mux::chunked().with_chunk_bits(8).with_ring(512),
        Mux::interleaved().with_ring(512),
    ]
}

#[test]
fn reused_coders_do_not_allocate() {
    for mux in
        [Mux::chunked(), Mux::chunked().with_threshold(40), Mux::interleaved(), Mux::partitioned()]
            .into_iter()
            .chain(rings())
    {
        let preset = Preset::default().with_mux(mux).unwrap();
        let mut encoder = Encoder::new(Vec::new(), &preset);
        write(&mut encoder, 50_000);
        let bytes = encoder.reset(Vec::with_capacity(1 << 16));
        let mut decoder = Decoder::new(&bytes[..], &preset);
        read(&mut decoder, 50_000);
        let again = measure(|| {
            decoder.reset(&bytes);
            assert_eq!(write(&mut encoder, 50_000), read(&mut decoder, 50_000));
        });
        assert_eq!(again.count_total, 0, "{mux:?}");
    }
}

#[test]
fn without_a_ring_an_encoder_holds_one_segment_and_gives_it_back() {
    for mux in [Mux::chunked(), Mux::chunked().with_chunk_bits(8), Mux::partitioned()] {
        let preset = Preset::default().with_mux(mux).unwrap();
        let mut encoder = Encoder::new(WriteOutput::new(std::io::sink()), &preset);
        let mut length = 0;
        let coding = measure(|| {
            encoder.encode_terminate(false);
            (0..1_000_000u32)
                .for_each(|n| encoder.encode_bypass_bits(n.wrapping_mul(0x9E37_79B1), 32));
            length = encoder.finish().unwrap() as i64;
        });
        // This allocator never grows a buffer in place, so the peak has the old and the new one.
        assert!(coding.bytes_current < length * 12 / 10, "{mux:?}");
        assert!((coding.bytes_max as i64) < length * 22 / 10, "{mux:?}");
        let kept = coding.bytes_current + measure(|| encoder.shrink_to_fit()).bytes_current;
        assert!(kept < 100_000, "{mux:?}");
    }
}

#[test]
fn a_decoder_gives_its_partitions_back() {
    let mut encoder = Encoder::new(Vec::new(), &Preset::fast());
    let length = write(&mut encoder, 1_000_000) as i64;
    let mut decoder = Decoder::new(&encoder.output()[..], &Preset::fast());
    let held = measure(|| _ = read(&mut decoder, 1_000_000)).bytes_current;
    assert!((length..length + 100).contains(&held));
    assert_eq!(measure(|| decoder.shrink_to_fit()).bytes_current, -held);
}

/// A partition of 2³² bits, of which only the first are decoded.
#[test]
#[ignore = "takes half a gigabyte"]
fn a_partition_may_have_more_bits_than_32_can_count() {
    use std::io::Read;
    let lengths = [0x80, 0x80, 0x80, 0x80, 0x02, 0, 0, 0];
    let input = ReadInput::new(lengths.chain(std::io::repeat(0xA5)));
    let mut decoder = Decoder::new(input, &Preset::fast());
    assert!((0..100_000).all(|_| decoder.decode_bypass_bits(8) == 0xA5));
    assert_eq!(decoder.finish().unwrap(), lengths.len() + (1 << 29));
}

fn wide_with_rings() -> [Preset; 3] {
    rings().map(|mux| Preset::wide().with_mux(mux).unwrap())
}

/// Sends `count` bins through a pipe, and checks each end's memory.
fn stream(presets: &[Preset], count: usize) {
    let _alone = THREADS.lock();
    for preset in presets {
        let ((reader, writer), start) = (std::io::pipe().unwrap(), std::time::Instant::now());
        let peaks = std::thread::scope(|scope| {
            let sender = scope.spawn(|| {
                measure(|| _ = write(&mut Encoder::new(WriteOutput::new(writer), preset), count))
            });
            let receiver =
                measure(|| _ = read(&mut Decoder::new(ReadInput::new(reader), preset), count));
            [sender.join().unwrap().bytes_max, receiver.bytes_max]
        });
        println!(
            "{count} bins, {:?}: {peaks:?} bytes at most, {:.1?}",
            preset.mux(),
            start.elapsed()
        );
        assert!(peaks.iter().all(|&peak| peak < 500_000), "{peaks:?}");
    }
}

#[test]
fn streaming_takes_less_memory_than_the_stream() {
    stream(&wide_with_rings(), 12_000_000);
}

#[test]
#[ignore = "takes a quarter of a minute"]
fn a_billion_bins_take_no_more() {
    stream(&wide_with_rings(), 100_000_000);
    stream(&[Preset::stream()], 1_000_000_000);
}

#[test]
#[cfg(target_os = "linux")]
fn a_drop_at_any_point_leaves_no_worker() {
    let _alone = THREADS.lock();
    let workers = || {
        let names = std::fs::read_dir("/proc/self/task")
            .unwrap()
            .flatten()
            .map(|task| std::fs::read(task.path().join("comm")));
        names.flatten().filter(|name| name == b"pipecoder\n").count()
    };
    let (preset, mut rng) = (Preset::fast(), fastrand::Rng::with_seed(2));
    let mut whole = Encoder::with_threads(Vec::new(), &preset, 3).unwrap();
    write(&mut whole, 600_000);
    assert_eq!(workers(), 2);
    let bytes = whole.into_output();
    for _ in 0..100 {
        let mut encoder = Encoder::with_threads(Vec::new(), &preset, rng.usize(2..5)).unwrap();
        let mut decoder = Decoder::with_threads(&bytes[..], &preset, rng.usize(2..5)).unwrap();
        for _ in 0..rng.usize(..100_000) {
            let odds = Probability::new(rng.u16(..));
            encoder.encode_with(odds, decoder.decode_with(odds));
        }
    }
    // The system may list a thread for a moment after it is joined.
    assert!((0..500).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        workers() == 0
    }));
}
