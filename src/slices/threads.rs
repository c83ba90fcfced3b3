//! Finding threads to help the caller with its segments.
//!
//! Nothing is handed to a pool from outside. Such a task waits in line behind other work, and the
//! caller must wait for it even when no segment is left. After a `fork` it would wait for ever,
//! since the child has none of the pool's threads.

use std::sync::RwLock;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread;

/// Runs `work` on the caller's thread, and beside it on up to `helpers` others. `work` must go on
/// until nothing is left, so that it does not matter how many threads take part.
pub(super) fn share(helpers: usize, has_work: impl Fn() -> bool, work: impl Fn() + Sync) {
    if helpers == 0 {
        return work();
    }
    let helpers = helpers.min(rayon::current_num_threads() - 1);
    match rayon::current_thread_index() {
        Some(_) => in_callers_pool(helpers, work),
        None => on_new_threads(helpers, has_work, work),
    }
}

/// The tasks go to the caller's own queue, from which it takes back those that nobody has started.
fn in_callers_pool(helpers: usize, work: impl Fn() + Sync) {
    let (at_work, running) = (RwLock::new(()), AtomicUsize::new(0));
    rayon::in_place_scope(|scope| {
        for _ in 0..helpers {
            scope.spawn(|_| {
                let _running = Counted::new(&running);
                // The lock is refused only once the caller has found no work left.
                if let Ok(_guard) = at_work.try_read() {
                    work();
                }
            });
        }
        work();
        // Wait here for the helpers' last segments. At the end of the scope, rayon would pass the
        // time with any other task of the pool, however long.
        drop(at_work.write());
        // Waking the caller often takes the core from the last helper, whose task has then not yet
        // ended. Once it is no longer counted, it is a few instructions from that.
        while running.load(SeqCst) > 0 {
            thread::yield_now();
        }
        thread::yield_now();
    });
}

/// Counts a task until it ends, by a panic too.
struct Counted<'a>(&'a AtomicUsize);

impl<'a> Counted<'a> {
    fn new(count: &'a AtomicUsize) -> Self {
        count.fetch_add(1, SeqCst);
        Self(count)
    }
}

impl Drop for Counted<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, SeqCst);
    }
}

fn on_new_threads(helpers: usize, has_work: impl Fn() -> bool, work: impl Fn() + Sync) {
    thread::scope(|scope| {
        // If the system refuses a thread, the others do its share.
        let start = |_| thread::Builder::new().spawn_scoped(scope, &work).ok();
        let helpers: Vec<_> = (0..helpers).take_while(|_| has_work()).map_while(start).collect();
        work();
        for helper in helpers {
            helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
    });
}
