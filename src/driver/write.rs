//! Writes an output whole or not at all, and leaves it alone when its bytes would not change.
//!
//! An output is normally a new file that is renamed over the old one. It is written in place only where that cannot
//! serve: when the old file has hard links, its folder takes no new file, or Windows holds it open.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile, TempPath};

use super::real_path::{MAX_LINKS, parent_folder, real_path};

/// An error number of Windows.
const SHARING_VIOLATION: i32 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Written {
    Changed,
    Unchanged,
}

/// An output's path as it was named, and with its links resolved.
#[derive(Clone, PartialEq)]
pub struct OutputFile {
    pub path: PathBuf,
    pub real: PathBuf,
}

impl OutputFile {
    pub fn new(path: PathBuf) -> Self {
        Self { real: real_path(&path), path }
    }
}

/// The device and the inode of a file that has several names.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct HardLinked(u64, u64);

impl HardLinked {
    pub fn at(path: &Path) -> Option<Self> {
        Self::of(&fs::metadata(path).ok()?)
    }

    #[cfg(unix)]
    fn of(file: &Metadata) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        (file.is_file() && file.nlink() > 1).then(|| Self(file.dev(), file.ino()))
    }

    #[cfg(not(unix))]
    fn of(_: &Metadata) -> Option<Self> {
        None
    }
}

/// What it takes to make a path hold some bytes.
pub enum Action {
    Keep(Metadata),
    Create(PathBuf),
    Replace(PathBuf, Metadata),
    /// A device, a pipe or a file that the shell holds open cannot be swapped for another.
    Append(PathBuf),
}

impl Action {
    /// A symbolic link is written through.
    pub fn needed(path: &Path, bytes: &[u8]) -> io::Result<Self> {
        let update = |path: PathBuf, old: Metadata| {
            let is_same = old.len() == bytes.len() as u64 && starts_with(&path, bytes).unwrap_or(false);
            Ok(if is_same { Self::Keep(old) } else { Self::Replace(path, old) })
        };
        match fs::symlink_metadata(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Self::Create(path.into())),
            Err(error) => Err(error),
            Ok(old) if old.is_file() => update(path.into(), old),
            Ok(_) => match (fs::metadata(path), open_file_named(path)) {
                (_, Some(name)) => Ok(Self::Append(name)),
                (Err(error), _) if error.kind() == ErrorKind::NotFound => Ok(Self::Create(real_path(path))),
                (Err(error), _) => Err(error),
                (Ok(old), _) if old.is_file() => update(real_path(path), old),
                (Ok(_), _) => Ok(Self::Append(path.into())),
            },
        }
    }

    pub fn hard_linked(&self) -> Option<HardLinked> {
        match self {
            Self::Keep(old) | Self::Replace(_, old) => HardLinked::of(old),
            Self::Create(_) | Self::Append(_) => None,
        }
    }

    /// A missing folder is made, and an old file's permissions are kept. The old file's hard links get the new bytes
    /// too, if `may_share` allows it.
    pub fn perform(self, bytes: &[u8], may_share: impl Fn(HardLinked) -> bool) -> io::Result<Written> {
        match self {
            Self::Keep(_) => return Ok(Written::Unchanged),
            Self::Create(path) => create(&path, bytes),
            Self::Replace(path, old) => replace(&path, bytes, &old, HardLinked::of(&old).map(may_share)),
            Self::Append(path) => append(&path, bytes),
        }
        .map(|()| Written::Changed)
    }
}

/// Makes `path` hold `bytes`, and leaves any hard link to it with the old ones.
pub fn write_output(path: &Path, bytes: &[u8]) -> io::Result<Written> {
    Action::needed(path, bytes)?.perform(bytes, |_| false)
}

/// Gives a file the time that writing it would.
pub fn touch(path: &Path) -> io::Result<()> {
    // The kernel's own time is used because its clock for files lags ours, and because setting any other time needs
    // ownership of the file.
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{AtFlags, CWD, Timespec, Timestamps, UTIME_NOW, utimensat};
        let now = Timespec { tv_sec: 0, tv_nsec: UTIME_NOW };
        Ok(utimensat(CWD, path, &Timestamps { last_access: now, last_modification: now }, AtFlags::empty())?)
    }
    #[cfg(not(target_os = "linux"))]
    File::options().write(true).open(path)?.set_modified(std::time::SystemTime::now())
}

/// `updates_links` is `None` for a file with one name.
fn replace(path: &Path, bytes: &[u8], old: &Metadata, updates_links: Option<bool>) -> io::Result<()> {
    let open = || File::options().write(true).open(path);
    if updates_links == Some(true)
        && let Ok(file) = open()
    {
        return overwrite(file, bytes, old.len());
    }
    // A file that is mounted into a container is busy, or lies in a read-only file system.
    // On Windows, a file that a server has open cannot be renamed over.
    let is_refusal = |error: &io::Error| {
        matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem | ErrorKind::ResourceBusy)
            || (cfg!(windows) && error.raw_os_error() == Some(SHARING_VIOLATION))
    };
    match publish(path, bytes, Some(old)) {
        Err(error) if is_refusal(&error) && updates_links.is_none() => {
            overwrite(open().or(Err(error))?, bytes, old.len())
        }
        result => result,
    }
}

/// The part beyond the old end is written first, so that a full disk leaves the old bytes as they were.
fn overwrite(mut file: File, bytes: &[u8], old_length: u64) -> io::Result<()> {
    let (within, beyond) = bytes.split_at(old_length.min(bytes.len() as u64) as usize);
    file.seek(SeekFrom::Start(old_length))?;
    file.write_all(beyond).inspect_err(|_| drop(file.set_len(old_length)))?;
    file.rewind()?;
    file.write_all(within)?;
    file.set_len(bytes.len() as u64)
}

/// The name of one of this process's descriptors, if `path` is that or leads to it through links.
fn open_file_named(path: &Path) -> Option<PathBuf> {
    let descriptors = real_path(Path::new("/dev/fd"));
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let (folder, name) = (real_path(parent_folder(&path)), path.file_name()?);
        if folder == descriptors {
            return Some(Path::new("/dev/fd").join(name));
        }
        path = folder.join(fs::read_link(&path).ok()?);
    }
    None
}

fn append(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let send = |stream: &mut dyn Write| stream.write_all(bytes).and_then(|()| stream.flush());
    // These are not opened again: that fails for a socket, and for a file it would not advance the shell's offset.
    match path.to_str() {
        Some("/dev/fd/1") => send(&mut io::stdout().lock()),
        Some("/dev/fd/2") => send(&mut io::stderr().lock()),
        _ => send(&mut File::options().append(true).open(path)?),
    }
}

fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    match publish(path, bytes, None) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            fs::create_dir_all(parent_folder(path))?;
            publish(path, bytes, None)
        }
        result => result,
    }
}

fn starts_with(path: &Path, bytes: &[u8]) -> io::Result<bool> {
    let mut file = File::open(path)?;
    let mut buffer = vec![0; bytes.len().min(128 << 10)];
    for expected in bytes.chunks(buffer.len().max(1)) {
        let found = &mut buffer[..expected.len()];
        file.read_exact(found)?;
        if found != expected {
            return Ok(false);
        }
    }
    Ok(true)
}

fn publish(path: &Path, bytes: &[u8], old: Option<&Metadata>) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    if let Some(result) = unnamed::publish(path, bytes, old) {
        return result;
    }
    let (mut file, temporary) = temporary_beside(path, |name| File::create_new(name))?;
    fill(&mut file, path, bytes, old)?;
    drop(file);
    Ok(temporary.persist(path)?)
}

#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
fn fill(file: &mut File, path: &Path, bytes: &[u8], old: Option<&Metadata>) -> io::Result<()> {
    if let Some(old) = old {
        // Only the superuser may give a file away, and some file systems have no permissions. Neither fails a build.
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            fchown(&*file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(&*file, None, Some(old.gid()))).ok();
        }
        #[cfg(target_os = "linux")]
        copy_access_list(path, file).ok();
        file.set_permissions(old.permissions()).ok();
    }
    file.write_all(bytes)
}

/// Gives `new` the POSIX ACL of the file at `old`, in place of any that it has from its folder.
#[cfg(target_os = "linux")]
fn copy_access_list(old: &Path, new: &File) -> rustix::io::Result<()> {
    use rustix::fs::{XattrFlags, fremovexattr, fsetxattr, getxattr, getxattr_query};
    const NAME: &std::ffi::CStr = c"system.posix_acl_access";
    match getxattr_query(old, NAME) {
        Err(rustix::io::Errno::NODATA) => fremovexattr(new, NAME),
        length => {
            let mut list = vec![0; length?];
            let length = getxattr(old, NAME, &mut list[..])?;
            fsetxattr(new, NAME, &list[..length], XattrFlags::empty())
        }
    }
}

/// Calls `claim` with hidden names in the folder of `path` until one is free. The file is removed unless it is moved.
fn temporary_beside<T>(path: &Path, claim: impl Fn(&Path) -> io::Result<T>) -> io::Result<(T, TempPath)> {
    Builder::new().prefix(".layvm-").suffix(".tmp").make_in(parent_folder(path), claim).map(NamedTempFile::into_parts)
}

/// Linux can fill a file before it has a name, so a killed build leaves no partial file behind. Creating an output this
/// way also locks its folder once and not twice, which is 15% faster than a rename for small files.
#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;
    use std::sync::atomic::{AtomicBool, Ordering};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};
    use rustix::io::Errno;

    use super::*;

    /// Gives `None` where the system or the file system cannot do this.
    pub fn publish(path: &Path, bytes: &[u8], old: Option<&Metadata>) -> Option<io::Result<()>> {
        let flags = OFlags::WRONLY | OFlags::TMPFILE | OFlags::CLOEXEC;
        let mut file = match open(parent_folder(path), flags, Mode::from_raw_mode(0o666)) {
            Ok(file) => File::from(file),
            Err(Errno::NOENT) => return Some(Err(Errno::NOENT.into())),
            Err(_) => return None,
        };
        if let Err(error) = fill(&mut file, path, bytes, old) {
            return Some(Err(error));
        }
        if old.is_none() && link(&file, path).is_ok() {
            return Some(Ok(()));
        }
        let ((), temporary) = temporary_beside(path, |name| link(&file, name)).ok()?;
        Some(temporary.persist(path).map_err(Into::into))
    }

    fn link(file: &File, name: &Path) -> io::Result<()> {
        // Before Linux 6.10 only the superuser may link a descriptor, and others go through /proc.
        static BY_DESCRIPTOR: AtomicBool = AtomicBool::new(true);
        if BY_DESCRIPTOR.load(Ordering::Relaxed) {
            match linkat(file, c"", CWD, name, AtFlags::EMPTY_PATH) {
                Err(Errno::NOENT) => BY_DESCRIPTOR.store(false, Ordering::Relaxed),
                result => return Ok(result?),
            }
        }
        Ok(linkat(CWD, format!("/proc/self/fd/{}", file.as_raw_fd()), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}
