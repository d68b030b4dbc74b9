//! The settings that come from around a build: environment variables, and the project's `package.json`.
//!
//! The commands, the protocol and the npm package read these. The library reads none of them.

use std::ffi::OsString;
use std::path::PathBuf;
use std::str::FromStr;

use memchr::memmem;

use super::file_system::{FileKind, FileSystem};
use crate::sass::{Release, ShortCuts};
use crate::value::Budget;

/// What flags or options say, which wins over the environment.
#[derive(Clone, Copy, Default)]
pub struct Overrides<'o> {
    pub sass_version: Option<&'o str>,
    pub max_steps: Option<u64>,
    pub max_memory_mib: Option<usize>,
}

#[derive(Clone)]
pub struct Environment {
    /// The release of Dart Sass to match, if one is named.
    pub release: Option<Release>,
    /// The `package.json` that names it, if one does.
    pub release_file: Option<PathBuf>,
    /// A warning that the release is newer than any that is known.
    pub remark: Option<String>,
    pub budget: Budget,
    pub short_cuts: ShortCuts,
    /// Those of `SASS_PATH`.
    pub load_paths: Vec<PathBuf>,
}

impl Environment {
    /// An `Err` is a whole message that names the faulty setting. An empty variable counts as unset.
    pub fn read(
        overrides: Overrides,
        variable: impl Fn(&str) -> Option<OsString>,
        files: &dyn FileSystem,
    ) -> Result<Self, String> {
        let variable = |name: &str| variable(name).filter(|value| !value.is_empty());
        let mut release_file = None;
        let named = match (overrides.sass_version, variable("LAYVM_SASS_VERSION")) {
            (Some(text), _) => Some(Release::parse(text)),
            (None, Some(text)) => Some(Release::parse(&text.to_string_lossy()).map_err(at("LAYVM_SASS_VERSION"))),
            (None, None) => {
                release_of_project(files).map(|(path, named)| named.map_err(at(release_file.insert(path).display())))
            }
        };
        let (release, remark) = named.transpose()?.unzip();
        let budget = budget(overrides, variable)?;
        let load_paths = variable("SASS_PATH").map(|list| std::env::split_paths(&list).collect()).unwrap_or_default();
        let takes_none = variable("LAYVM_NO_SHORT_CUTS").is_some_and(|value| value != "0");
        let short_cuts = if takes_none { ShortCuts::None } else { ShortCuts::All };
        Ok(Self { release, release_file, remark: remark.flatten(), budget, short_cuts, load_paths })
    }

    /// That of this process.
    #[cfg(feature = "cli")]
    pub fn of_process(overrides: Overrides) -> Result<Self, String> {
        Self::read(overrides, |name| std::env::var_os(name), &super::file_system::NativeFileSystem)
    }
}

/// The limits alone, for a command that runs no Sass.
pub fn budget(overrides: Overrides, variable: impl Fn(&str) -> Option<OsString>) -> Result<Budget, String> {
    let default = Budget::default();
    let steps = number(overrides.max_steps, "LAYVM_MAX_STEPS", &variable)?.unwrap_or(default.steps);
    let mebibytes = number(overrides.max_memory_mib, "LAYVM_MAX_MEMORY", &variable)?;
    let memory_bytes = mebibytes.map_or(default.memory_bytes, |mebibytes| mebibytes.saturating_mul(1 << 20));
    Ok(Budget { steps, memory_bytes })
}

fn number<N: FromStr>(
    given: Option<N>,
    name: &str,
    variable: impl Fn(&str) -> Option<OsString>,
) -> Result<Option<N>, String> {
    let Some(text) = variable(name).filter(|text| given.is_none() && !text.is_empty()) else { return Ok(given) };
    let number = text.to_str().and_then(|text| text.trim().parse().ok());
    number.map(Some).ok_or_else(|| format!("{name} must be a whole number, and is {text:?}"))
}

/// What [`Release::parse`] gives.
type NamedRelease = Result<(Release, Option<String>), String>;

/// The nearest `package.json` that names a release, and what it says.
fn release_of_project(files: &dyn FileSystem) -> Option<(PathBuf, NamedRelease)> {
    files.working_folder().ancestors().map(|folder| folder.join("package.json")).find_map(|path| {
        // Reading a pipe could wait for ever.
        let bytes = (files.target_kind(&path)? == FileKind::File).then(|| files.read(&path).ok())??;
        // A file that says nothing to us must not stop a build, even if it is not JSON.
        memmem::find(&bytes, b"\"sassVersion\"").and(memmem::find(&bytes, b"\"laysass\""))?;
        let json = serde_json::from_slice::<serde_json::Value>(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes));
        let release = match &json {
            Err(error) => Err(format!("the release of Dart Sass cannot be read: {error}")),
            Ok(json) => match json.pointer("/laysass/sassVersion")? {
                serde_json::Value::String(text) => Release::parse(text),
                other => Err(format!("sassVersion must be a string such as \"1.77.8\", and is {other}")),
            },
        };
        Some((path, release))
    })
}

fn at(place: impl std::fmt::Display) -> impl FnOnce(String) -> String {
    move |fault| format!("{place}: {fault}")
}
