//! The files and folders that outputs go to.

use std::ffi::OsString;
use std::path::{Path, PathBuf, is_separator};
use std::{fs, io};

use rustc_hash::FxHashSet;

use super::report::{Report, Status};
use crate::driver::file_system::NativeFileSystem;
use crate::driver::letter_case::true_child;
use crate::driver::paths::{has_extension, joined};
use crate::driver::real_path::{real_path, real_path_below};
pub use crate::driver::write::OutputFile;

/// A folder of outputs. It is listed once to find its symbolic links, which spares a system call for each output.
pub struct OutputFolder {
    path: PathBuf,
    real: PathBuf,
    links: FxHashSet<OsString>,
}

impl OutputFolder {
    pub fn new(path: PathBuf) -> Self {
        let real = real_path(&path);
        Self::at(path, real)
    }

    pub fn at(path: PathBuf, real: PathBuf) -> Self {
        let children = fs::read_dir(&real).into_iter().flatten().flatten();
        let links = children.filter(|child| child.file_type().is_ok_and(|kind| kind.is_symlink()));
        Self { links: links.map(|link| link.file_name()).collect(), path, real }
    }

    pub fn file(&self, name: &Path) -> OutputFile {
        let is_link = self.links.contains(name.as_os_str());
        let real = if is_link {
            real_path_below(&self.real, name)
        } else {
            true_child(&NativeFileSystem, &self.real, name.as_os_str())
        };
        OutputFile { path: joined(&self.path, name), real }
    }
}

pub fn output_is_input(path: &Path) -> Report {
    Report::usage(format_args!("{} is both an input and an output: write the output somewhere else", path.display()))
}

/// Whether `-o path` for a single input means a folder to put the output in.
pub fn names_folder(path: &Path, extension: &str) -> bool {
    path.to_string_lossy().ends_with(is_separator) || (!has_extension(path, extension) && path.is_dir())
}

/// Refuses an `-o` that has to be a folder, and is or looks like a file.
pub fn check_output_folder(path: &Path, extension: &str) -> Result<(), Report> {
    let mut report = Report::default();
    let shown = path.display();
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => return Ok(()),
        _ if has_extension(path, extension) && !names_folder(path, extension) => {
            report
                .fail(Status::Usage, format_args!("there are several outputs, so -o must name a folder, not {shown}"));
        }
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
        Err(error) => report.fail(Status::FailedWrite, format_args!("cannot write below {shown}: {error}")),
        Ok(_) => report.fail(Status::FailedWrite, format_args!("cannot write below {shown}: it is not a folder")),
    }
    Err(report)
}
