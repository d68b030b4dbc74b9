//! What tells one version of a file from another, without reading it.

use std::fs;
use std::path::Path;
use std::time::SystemTime;

#[derive(Clone, PartialEq)]
pub enum FileState {
    Missing,
    Folder,
    File {
        length: u64,
        modified: Option<SystemTime>,
        changed: Option<SystemTime>,
        inode: u64,
    },
    /// A file that was seen only in its folder's listing.
    Present,
    /// It or a link on the way to it changed during the build, perhaps after it was read.
    #[cfg(feature = "cli")]
    Unsure,
}

impl FileState {
    pub fn of(path: &Path) -> Self {
        fs::metadata(path).map_or(Self::Missing, |found| Self::from_metadata(&found))
    }

    /// Whether this state is consistent with the earlier state `seen`, so that the file may be unchanged.
    pub fn agrees_with(&self, seen: &Self) -> bool {
        self == seen || matches!((self, seen), (Self::File { .. }, Self::Present))
    }

    pub fn from_metadata(found: &fs::Metadata) -> Self {
        if found.is_dir() { Self::Folder } else { Self::stamp(found) }
    }

    /// The size, times and identity, even of a folder.
    pub fn stamp(found: &fs::Metadata) -> Self {
        let modified = found.modified().ok();
        #[cfg(unix)]
        let (changed, inode) = {
            use std::os::unix::fs::MetadataExt;
            let since_epoch = std::time::Duration::new(found.ctime().max(0) as u64, found.ctime_nsec() as u32);
            (SystemTime::UNIX_EPOCH.checked_add(since_epoch), found.ino())
        };
        #[cfg(not(unix))]
        let (changed, inode) = (modified, 0);
        Self::File { length: found.len(), modified, changed, inode }
    }
}
