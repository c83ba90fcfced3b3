//! The threads that searches run on.

/// Runs `search` in the caller's rayon pool, or else in a pool of its own, as large as the global
/// one. The global pool itself will not do: a forked child inherits it without its threads, and
/// would wait for them for ever.
pub(super) fn in_pool<T: Send>(search: impl FnOnce() -> T + Send) -> T {
    if rayon::current_thread_index().is_some() {
        return search();
    }
    match rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build() {
        Ok(pool) => pool.install(search),
        // Where there are no threads, as in WebAssembly, the global pool is the caller's thread.
        Err(_) => search(),
    }
}
