//! Coders with workers in a forked child. It is a program of its own with one test, so that no
//! other test's thread holds a lock at the fork.
#![cfg(all(unix, feature = "threads"))]
#![allow(unsafe_code)]

use pipecoder::pipe::{Decoder, Encoder, Preset};
use pipecoder::{BinDecoder, BinEncoder, ErrorKind, Probability};
use std::panic::{AssertUnwindSafe, catch_unwind};

unsafe extern "C" {
    safe fn alarm(seconds: u32) -> u32;
    safe fn _exit(status: i32) -> !;
    fn fork() -> i32;
    fn waitpid(child: i32, status: &mut i32, options: i32) -> i32;
}

const ODDS: Probability = Probability::new(20_000);
const BINS: u32 = 600_000;

fn bin(index: u32) -> bool {
    index.wrapping_mul(0x9E37_79B1) >> 16 < 20_000
}

/// Gives a child a copy of `coder`, and returns the parent's.
fn in_child<T>(coder: T, work: impl FnOnce(T)) -> T {
    // SAFETY: the child uses no lock that another thread can hold, and ends with `_exit`.
    let child = unsafe { fork() };
    if child == 0 {
        alarm(20);
        _exit(catch_unwind(AssertUnwindSafe(|| work(coder))).is_err().into());
    }
    let mut status = -1;
    // SAFETY: it writes only to `status`.
    assert_eq!(unsafe { waitpid(child, &mut status, 0) }, child);
    assert_eq!(status, 0, "14 means that the child hung");
    coder
}

fn encoded(threads: usize) -> Vec<u8> {
    let mut encoder = Encoder::with_threads(Vec::new(), &Preset::fast(), threads).unwrap();
    (0..BINS).for_each(|index| encoder.encode_with(ODDS, bin(index)));
    encoder.finish().unwrap();
    encoder.into_output()
}

#[test]
fn an_inherited_coder_fails_and_can_be_dropped_and_a_new_one_works() {
    let (preset, bytes) = (Preset::fast(), encoded(1));
    // Before any work, and with blocks or tasks under way.
    for done in [0, 100_000] {
        let mut encoder = Encoder::with_threads(Vec::new(), &preset, 3).unwrap();
        (0..done).for_each(|index| encoder.encode_with(ODDS, bin(index)));
        let encoder = in_child(encoder, drop);
        let mut encoder = in_child(encoder, |mut encoder| {
            for _ in 0..2 {
                assert_eq!(encoder.send_ready().unwrap_err().kind(), ErrorKind::Worker);
                assert_eq!(encoder.finish().unwrap_err().kind(), ErrorKind::Worker);
                encoder.shrink_to_fit();
                encoder.reset(Vec::new());
            }
            assert!(encoder.into_output().is_empty() && encoded(3) == bytes);
        });
        (done..BINS).for_each(|index| encoder.encode_with(ODDS, bin(index)));
        assert!(encoder.finish().is_ok() && *encoder.output() == bytes);

        let decodes = |decoder: &mut Decoder<_>, mut indices: std::ops::Range<u32>| {
            indices.all(|index| decoder.decode_with(ODDS) == bin(index))
        };
        let mut decoder = Decoder::with_threads(&bytes[..], &preset, 3).unwrap();
        assert!(decodes(&mut decoder, 0..done));
        let decoder = in_child(decoder, drop);
        let mut decoder = in_child(decoder, |mut decoder| {
            for _ in 0..2 {
                decodes(&mut decoder, done..BINS);
                assert_eq!(decoder.finish().unwrap_err().kind(), ErrorKind::Worker);
                decoder.reset(&bytes);
            }
            assert!(decodes(&mut Decoder::with_threads(&bytes[..], &preset, 3).unwrap(), 0..BINS));
        });
        assert!(decodes(&mut decoder, done..BINS) && decoder.finish().is_ok());
    }
}
