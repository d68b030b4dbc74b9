//! Where a path really leads, even if nothing is there yet.

use std::path::{Component, Path, PathBuf};

use super::file_system::{FileSystem, NativeFileSystem};
use super::letter_case::MAY_IGNORE_CASE;

/// As many links as Linux follows in one path.
pub const MAX_LINKS: u32 = 40;

/// The folder that holds `path`, which for a bare name is `.`.
pub fn parent_folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The absolute form of `path` without links, `.` or `..`. The part that does not exist is taken as it is written.
pub fn real_path(path: &Path) -> PathBuf {
    let start = if path.is_absolute() { PathBuf::new() } else { NativeFileSystem.working_folder() };
    real_path_below(&start, path)
}

/// The same for `path` below a folder whose real path is known, which spares looking at that folder again.
pub fn real_path_below(real_folder: &Path, path: &Path) -> PathBuf {
    real_path_in(&NativeFileSystem, real_folder, path)
}

/// [`real_path_below`] in any file system.
pub fn real_path_in(files: &dyn FileSystem, real_folder: &Path, path: &Path) -> PathBuf {
    let mut real = real_folder.to_owned();
    follow(files, &mut real, path, &mut { MAX_LINKS });
    if MAY_IGNORE_CASE { as_the_system_spells(files, real) } else { real }
}

/// Only the system knows the case of a name, and on Windows what a short name or a mapped drive stands for.
fn as_the_system_spells(files: &dyn FileSystem, real: PathBuf) -> PathBuf {
    let respell = |existing: &Path| {
        let mut spelt = files.canonicalize(existing)?;
        spelt.extend(real.strip_prefix(existing).ok()?);
        Some(spelt)
    };
    real.ancestors().take_while(|folder| folder.is_absolute()).find_map(respell).unwrap_or(real)
}

fn follow(files: &dyn FileSystem, real: &mut PathBuf, path: &Path, links_left: &mut u32) {
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => drop(real.pop()),
            Component::Prefix(_) | Component::RootDir => real.push(component),
            Component::Normal(name) => {
                real.push(name);
                if *links_left > 0
                    && let Some(target) = files.read_link(real)
                {
                    *links_left -= 1;
                    real.pop();
                    follow(files, real, &target, links_left);
                }
            }
        }
    }
}
