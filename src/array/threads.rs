//! Shares an array's frames among threads.
//!
//! The threads live only as long as the call. So there is no pool to wait for, or to lose in a `fork`,
//! and starting one costs a few percent of a frame.

use crate::Result;
use alloc::vec::Vec;

/// The threads to use for `frames` whole frames' worth of work. A `setting` of 0 means all cores.
pub(super) fn count(setting: usize, frames: usize) -> usize {
    #[cfg(feature = "threads")]
    if frames > 1 {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        return if setting == 0 { cores() } else { setting }
            .min(frames)
            .min(crate::limits::MAX_THREADS);
    }
    let _ = (setting, frames);
    1
}

/// Runs each job on one of `workers`, and returns the results in order or the first job's error.
///
/// The first job runs on the first worker, and the worker of the last job takes that place
/// afterwards. So an open frame can be handed from call to call.
pub(super) fn run<W: Send, J: Send, T: Send>(
    workers: &mut [W],
    jobs: Vec<J>,
    work: impl Fn(&mut W, J) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    #[cfg(feature = "threads")]
    if workers.len() > 1 {
        return run_on_threads(workers, jobs, work);
    }
    jobs.into_iter().map(|job| work(&mut workers[0], job)).collect()
}

#[cfg(feature = "threads")]
fn run_on_threads<W: Send, J: Send, T: Send>(
    workers: &mut [W],
    jobs: Vec<J>,
    work: impl Fn(&mut W, J) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    use std::sync::{Mutex, PoisonError};

    let mut jobs = jobs.into_iter().enumerate();
    let (first_job, jobs) = (jobs.next(), Mutex::new(jobs));
    let next_job = || jobs.lock().unwrap_or_else(PoisonError::into_inner).next();
    let serve = |worker_index: usize, worker: &mut W, first_job| {
        let jobs = Option::into_iter(first_job).chain(core::iter::from_fn(next_job));
        Vec::from_iter(jobs.map(|(index, job)| (index, worker_index, work(worker, job))))
    };
    let (own, others) = workers.split_first_mut().expect("there are several");
    let mut done = std::thread::scope(|scope| {
        let serve = &serve;
        // If a thread cannot start, the others do its share.
        let spawn = |(index, worker)| {
            std::thread::Builder::new().spawn_scoped(scope, move || serve(index, worker, None)).ok()
        };
        let threads = Vec::from_iter((1..).zip(others).filter_map(spawn));
        let mut done = serve(0, own, first_job);
        for thread in threads {
            done.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.sort_by_key(|&(index, ..)| index);
    if let Some(&(_, last_worker, _)) = done.last() {
        workers.swap(0, last_worker);
    }
    done.into_iter().map(|(.., result)| result).collect()
}
