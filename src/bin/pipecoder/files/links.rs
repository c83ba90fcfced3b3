//! Where an output's name leads.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// As many links as Linux follows in one name.
const MAX_LINKS: usize = 40;

pub enum Target {
    /// Something that is open already, such as `/dev/stdout`. It is written at its position.
    Descriptor(File),
    /// A name that is no link. Nothing need exist under it.
    Name(PathBuf),
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref())
}

/// Follows links one at a time. `canonicalize` would fail at a link to a file that does not exist
/// yet, and would go through a descriptor to the name of the file that it is open on.
pub fn follow(path: &Path) -> io::Result<Target> {
    if super::is_standard(path) {
        return super::as_file(io::stdout()).map(Target::Descriptor);
    }
    let mut path = path.to_path_buf();
    for _ in 0..MAX_LINKS {
        #[cfg(unix)]
        if let Some(file) = descriptor(&path) {
            return file.map(Target::Descriptor);
        }
        match fs::read_link(&path) {
            Ok(next) => path = folder_of(&path).join(next),
            Err(_) => return Ok(Target::Name(path)),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// `None` unless `path` is an entry in a process's folder of descriptors.
#[cfg(unix)]
fn descriptor(path: &Path) -> Option<io::Result<File>> {
    let number: std::os::fd::RawFd = path.file_name()?.to_str()?.parse().ok()?;
    let folder = fs::canonicalize(folder_of(path)).ok()?;
    let is_own = folder == Path::new("/dev/fd")
        || fs::canonicalize("/proc/self").is_ok_and(|process| folder.starts_with(process));
    if !folder.ends_with("fd") || !(is_own || folder.starts_with("/proc")) {
        return None;
    }
    Some(fs::metadata(path).and_then(|_| match is_own {
        // On Linux, opening the name would give a position of its own, at the file's start.
        true => {
            let copy = filedescriptor::FileDescriptor::dup(&number);
            copy.and_then(|copy| copy.as_file()).map_err(io::Error::other)
        }
        false => File::options().append(true).open(path),
    }))
}
