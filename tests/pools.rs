//! `slices` and `design` beside busy thread pools, and in a forked child.
#![cfg(all(feature = "threads", feature = "design"))]

use pipecoder::design::codes::{Family, Limits};
use pipecoder::design::search::Search;
use pipecoder::pipe::Preset;
use pipecoder::slices::{self, Index};
use pipecoder::{BinDecoder, BinEncoder};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(30);

fn wait_until(condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE, "waited in vain");
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Codes slices both ways, each of which waits until `threads` of them are under way.
fn round_trip(threads: usize) {
    let (preset, mut bytes, started) = (Preset::default(), Vec::new(), AtomicUsize::new(0));
    slices::encode(&preset, 4, &mut bytes, |slice, encoder| {
        started.fetch_add(1, SeqCst);
        wait_until(|| started.load(SeqCst) >= threads);
        encoder.encode_bypass_bits(slice as u32, 8);
        Ok(())
    })
    .unwrap();
    let index = Index::parse(&bytes).unwrap();
    let values = index.decode(&preset, |_, decoder| Ok(decoder.decode_bypass_bits(8)));
    assert_eq!(values.unwrap(), [0, 1, 2, 3]);
}

/// Occupies `threads` threads of the current pool while `work` runs.
fn beside_busy_threads(threads: usize, work: impl FnOnce()) {
    let (busy, is_over) = (Arc::new(AtomicUsize::new(0)), Arc::new(AtomicBool::new(false)));
    for (busy, is_over) in std::iter::repeat_n((busy.clone(), is_over.clone()), threads) {
        // A panic in such a task aborts the process.
        rayon::spawn(move || {
            busy.fetch_add(1, SeqCst);
            wait_until(|| is_over.load(SeqCst));
        });
    }
    wait_until(|| busy.load(SeqCst) == threads);
    work();
    is_over.store(true, SeqCst);
}

fn slices_do_not_wait_for_a_busy_pool() {
    beside_busy_threads(3, || round_trip(3));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    pool.install(|| beside_busy_threads(2, || round_trip(1)));
    pool.install(|| round_trip(3));
}

/// The caller is done first, and a task that outlasts the call is in line.
fn the_caller_takes_no_other_task_while_it_waits() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let (returned, has_returned) = mpsc::channel();
    let (has_returned, started) = (std::sync::Mutex::new(Some(has_returned)), AtomicUsize::new(0));
    pool.install(|| {
        let caller = rayon::current_thread_index();
        let code = |_, _: &mut _| {
            started.fetch_add(1, SeqCst);
            wait_until(|| started.load(SeqCst) == 2);
            if rayon::current_thread_index() != caller {
                let has_returned = has_returned.lock().unwrap().take().unwrap();
                rayon::spawn(move || has_returned.recv_timeout(PATIENCE).unwrap());
                std::thread::sleep(Duration::from_millis(100));
            }
            Ok(())
        };
        slices::encode(&Preset::default(), 2, &mut Vec::new(), code).unwrap();
    });
    returned.send(()).unwrap();
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn a_forked_child_can_work() {
    unsafe extern "C" {
        safe fn alarm(seconds: u32) -> u32;
        safe fn _exit(status: i32) -> !;
        fn fork() -> i32;
        fn waitpid(child: i32, status: &mut i32, options: i32) -> i32;
    }
    let work = || {
        round_trip(3);
        let family = Family::optimal(Limits::new().source_height(3).code_height(3)).unwrap();
        (family, Search::new(4, 10).unwrap().best_code(0.2).unwrap())
    };
    let (expected, mut status) = (work(), -1);
    // SAFETY: the other threads are idle, and the child only computes and exits.
    let child = unsafe { fork() };
    if child == 0 {
        alarm(PATIENCE.as_secs() as u32);
        _exit((work() != expected).into());
    }
    // SAFETY: it writes only to `status`.
    assert_eq!(unsafe { waitpid(child, &mut status, 0) }, child);
    assert_eq!(status, 0);
}

/// One test, so that no other runs at the fork or starts the global pool first.
#[test]
fn work_never_waits_for_threads_that_cannot_come() {
    rayon::ThreadPoolBuilder::new().num_threads(3).build_global().unwrap();
    #[cfg(unix)]
    a_forked_child_can_work();
    slices_do_not_wait_for_a_busy_pool();
    the_caller_takes_no_other_task_while_it_waits();
}
