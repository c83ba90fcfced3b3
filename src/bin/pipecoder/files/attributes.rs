//! The permissions, owner and times of an output file.

use std::fs::{File, FileTimes, Metadata, OpenOptions};

/// The files that an output takes after. With neither, it is like any new file.
pub struct Attributes {
    /// The file that it is made from.
    pub source: Option<Metadata>,
    /// The file that it replaces.
    pub replaced: Option<Metadata>,
}

impl Attributes {
    /// How to create the temporary file: closed to others, unless the output is like any new file.
    pub fn creation(&self) -> OpenOptions {
        let mut options = File::options();
        options.write(true).create_new(true);
        #[cfg(unix)]
        if let Some(mode) = self.mode() {
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode & 0o600);
        }
        options
    }

    /// Gives them to a complete file. Some file systems have no owners, modes or times, and few
    /// users may give a file away; the data matters more, so a failure here is no error.
    pub fn apply(&self, file: &File) {
        if let Some(source) = &self.source
            && let (Ok(accessed), Ok(modified)) = (source.accessed(), source.modified())
        {
            let _ = file.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified));
        }
        #[cfg(unix)]
        self.apply_owner_and_mode(file);
    }

    /// What both files allow, so that neither a private input nor a private target is opened up.
    #[cfg(unix)]
    fn mode(&self) -> Option<u32> {
        use std::os::unix::fs::MetadataExt;
        let modes = self.source.iter().chain(&self.replaced).map(|file| file.mode() & 0o777);
        modes.reduce(|source, replaced| source & replaced)
    }

    #[cfg(unix)]
    fn apply_owner_and_mode(&self, file: &File) {
        use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
        let Some((owner, mut mode)) =
            self.replaced.as_ref().or(self.source.as_ref()).zip(self.mode())
        else {
            return;
        };
        // The group comes before the mode, which would else open the file to our own group.
        if fchown(file, None, Some(owner.gid())).is_err() {
            // Our group's members were "others" to the file, and the other way round.
            let common = mode >> 3 & mode & 0o7;
            mode = mode & 0o700 | common << 3 | common;
        }
        let _ = file.set_permissions(PermissionsExt::from_mode(mode));
        let _ = fchown(file, Some(owner.uid()), None);
    }
}
