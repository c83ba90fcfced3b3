//! The files that a command reads, so that it can refuse to write to any of them.

use std::collections::HashSet;
use std::fs::Metadata;
use std::path::Path;

/// A file under any of its names: through links, and through descriptors that are open on it.
#[cfg(unix)]
type Identity = (u64, u64);
#[cfg(not(unix))]
type Identity = std::path::PathBuf;

/// `None` for a terminal, a pipe and the like, where writing destroys nothing that is to be read.
#[cfg(unix)]
fn identity(_path: &Path, metadata: &Metadata) -> Option<Identity> {
    use std::os::unix::fs::{FileTypeExt, MetadataExt};
    let stores_data = metadata.is_file() || metadata.file_type().is_block_device();
    stores_data.then(|| (metadata.dev(), metadata.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path, metadata: &Metadata) -> Option<Identity> {
    std::fs::canonicalize(path).ok().filter(|_| metadata.is_file())
}

pub struct Inputs(HashSet<Identity>);

impl Inputs {
    /// `-` stands for standard input. A path that names no file is passed over.
    pub fn of<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Self {
        let identify = |path| identity(path, &super::input_metadata(path).ok()?);
        Self(paths.into_iter().filter_map(identify).collect())
    }

    pub(super) fn contains(&self, path: &Path, metadata: &Metadata) -> bool {
        identity(path, metadata).is_some_and(|identity| self.0.contains(&identity))
    }
}
