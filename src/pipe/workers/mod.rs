//! Worker threads for both directions.
//!
//! Every queue has room for all the work that can be under way, so no sender ever waits. A worker
//! ends when its queue closes, and one that panics closes its own, so nobody waits for ever.

mod chain;
mod pool;
mod process;

pub(super) use chain::Chain;
pub(super) use pool::Pool;

use crate::error::error;
use crate::limits::MAX_THREADS;
use crate::{Error, ErrorKind, Result};
use crossbeam_channel::{Receiver, TryRecvError};
use process::ProcessBound;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const GONE: Error = Error::new(ErrorKind::Worker, "a worker thread has stopped");

/// Waking a thread costs about as much as coding a block, so a thread waits this long awake.
const SPIN: Duration = Duration::from_micros(200);

/// The workers among `threads` threads.
pub(super) fn count(threads: usize) -> Result<usize> {
    if !(1..=MAX_THREADS).contains(&threads) {
        return Err(error!(InvalidSettings, "{threads} threads; 1 to {MAX_THREADS} are possible"));
    }
    Ok(threads - 1)
}

fn receive<T>(queue: &Receiver<T>) -> Result<T> {
    let mut deadline = None;
    loop {
        for _ in 0..64 {
            match queue.try_recv() {
                Ok(item) => return Ok(item),
                Err(TryRecvError::Disconnected) => return Err(GONE),
                Err(TryRecvError::Empty) => core::hint::spin_loop(),
            }
        }
        if Instant::now() > *deadline.get_or_insert_with(|| Instant::now() + SPIN) {
            return queue.recv().map_err(|_| GONE);
        }
        std::thread::yield_now();
    }
}

/// Joins its threads when dropped. Their queues must close first, so it is a struct's last field.
#[derive(Default)]
struct Threads(Vec<JoinHandle<()>>);

impl Threads {
    fn spawn(&mut self, work: impl FnOnce() + Send + 'static) -> Result<()> {
        let thread = std::thread::Builder::new().name("pipecoder".into()).spawn(work);
        self.0.push(thread.map_err(|cause| error!(Worker, "a thread did not start: {cause}"))?);
        Ok(())
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        // A panic has been reported as an error, or concerns work that nobody waits for.
        self.0.drain(..).for_each(|thread| drop(thread.join()));
    }
}
