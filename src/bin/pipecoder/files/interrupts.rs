//! Removing the temporary file when a signal ends the command.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use tempfile::NamedTempFile;

static UNFINISHED: Mutex<Option<PathBuf>> = Mutex::new(None);

fn unfinished() -> MutexGuard<'static, Option<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps the signals that the caller ignores, as `nohup` does, from ever reaching our handler, by
/// blocking them. Threads inherit that, so it must be called before the first one starts.
///
/// The signal for a file-size limit is blocked too, which turns it into a failed write.
pub fn block_ignored_signals() {
    #[cfg(unix)]
    {
        use nix::sys::signal::{SigSet, Signal};
        let ignored = ignored_signals().unwrap_or(0);
        let handled = [Signal::SIGHUP, Signal::SIGINT, Signal::SIGTERM].into_iter();
        let blocked = handled.filter(|&signal| ignored >> (signal as u32 - 1) & 1 == 1);
        // It fails only for an invalid argument.
        let _ = SigSet::from_iter(blocked.chain([Signal::SIGXFSZ])).thread_block();
    }
}

/// A bit for each signal, from signal 1 up, where the system has Linux's `/proc`.
fn ignored_signals() -> Option<u128> {
    let status = std::fs::read("/proc/self/status").ok()?;
    let status = String::from_utf8_lossy(&status);
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(mask.trim(), 16).ok()
}

/// A new file in `folder`, which is removed if it is dropped or the command is interrupted.
pub(super) fn temporary_in(
    folder: &Path,
    options: &std::fs::OpenOptions,
) -> io::Result<NamedTempFile> {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        let remove_and_exit = || {
            let path = unfinished();
            path.iter().for_each(|path| drop(std::fs::remove_file(path)));
            std::process::exit(130);
        };
        // Where ignored signals could not be blocked, the second call sets no handler if there is
        // one. Without a handler, an interrupt only leaves the temporary file behind.
        let _ = match cfg!(windows) || ignored_signals().is_some() {
            true => ctrlc::set_handler(remove_and_exit),
            false => ctrlc::try_set_handler(remove_and_exit),
        };
    });
    // The lock is taken first, so that the handler never misses a file that exists.
    let mut noted = unfinished();
    let file =
        tempfile::Builder::new().prefix(".pipecoder").make_in(folder, |path| options.open(path))?;
    *noted = Some(file.path().into());
    Ok(file)
}
