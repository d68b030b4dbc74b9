//! The Node package importer: finds the file that a `pkg:` URL names, by `node_modules` and `package.json`.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use super::json::Json;
use super::search::Search;
use super::target::Target;
use crate::diagnostics::{Error, Result};
use crate::driver::input::read_error;
use crate::driver::paths::normalize;

const EXTENSIONS: [&str; 3] = ["scss", "sass", "css"];
const CONDITIONS: [&str; 3] = ["sass", "style", "default"];

/// Has `search` look for what follows `pkg:` in a normalized URL, starting in the absolute `folder`.
pub fn find(search: &mut Search, specifier: &str, folder: &Path) -> Result<()> {
    let fault = match specifier {
        "" => Some("have an empty path"),
        _ if specifier.starts_with("//") => Some("have a host, port, username or password"),
        _ if specifier.starts_with('/') => Some("begin with /"),
        _ if specifier.contains(['?', '#']) => Some("have a query or fragment"),
        _ => None,
    };
    if let Some(fault) = fault {
        return Err(Error::include(format!("A pkg: URL must not {fault}")));
    }
    let segments = specifier.split('/').filter(|segment| !segment.is_empty());
    let segments: Vec<_> = segments.map(|segment| percent_decode_str(segment).decode_utf8_lossy()).collect();
    let specifier = segments.join("/");
    let has_escaped_slash = segments.iter().any(|segment| segment.contains('/'));
    let Some((name, subpath)) = split_name(&specifier).filter(|_| !has_escaped_slash) else { return Ok(()) };
    let Some(package) = Package::find(name, folder, search)? else { return Ok(()) };
    let named = match package.exported(subpath)? {
        Some(path) if !is_stylesheet(&path) => {
            let (export, path) = (if subpath.is_empty() { "root" } else { subpath }, path.display());
            return Err(Error::include(format!(
                "The export for '{export}' in '{name}' resolved to '{path}', which is not a '.scss', '.sass', or '.css' file"
            )));
        }
        None if subpath.is_empty() => package.main_stylesheet(),
        exported => exported,
    };
    let root = package.root;
    // A file that a package names is taken as it is, but any other path may mean a partial or an index file.
    let Some(named) = named else {
        let path = if subpath.is_empty() { "index" } else { subpath };
        return search.try_base(&root, &Target { path: path.into(), is_folder: false }).map(drop);
    };
    let import_only = named.with_extension("import").with_added_extension(named.extension().unwrap_or_default());
    let file = if search.is_import && search.has_file(&import_only) { import_only } else { named };
    search.accept(file);
    Ok(())
}

/// The package's name and the path inside it, unless Node would refuse the name.
fn split_name(specifier: &str) -> Option<(&str, &str)> {
    let scope_length = if specifier.starts_with('@') { specifier.find('/')? + 1 } else { 0 };
    let length = specifier[scope_length..].find('/').map_or(specifier.len(), |slash| scope_length + slash);
    let (name, subpath) = specifier.split_at(length);
    let is_valid = !name.starts_with('.') && !name.contains(['\\', '%']) && length > scope_length;
    is_valid.then_some((name, subpath.trim_matches('/')))
}

/// An export's target is a relative URL, and this is its path.
fn decoded(target: &str) -> String {
    percent_decode_str(target.split(['?', '#']).next().unwrap_or_default()).decode_utf8_lossy().into()
}

fn is_stylesheet(path: &Path) -> bool {
    path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|known| extension == *known))
}

struct Package<'p, 's> {
    name: &'p str,
    root: PathBuf,
    manifest: Json,
    search: RefCell<&'p mut Search<'s>>,
}

impl<'p, 's> Package<'p, 's> {
    fn find(name: &'p str, folder: &Path, search: &'p mut Search<'s>) -> Result<Option<Self>> {
        let mut roots = folder.ancestors().map(|folder| folder.join("node_modules").join(name));
        let Some(root) = roots.find(|root| search.has_file(&root.join("package.json")) || search.has_folder(root))
        else {
            return Ok(None);
        };
        let path = root.join("package.json");
        if search.paths.sandbox && !search.has_file(&path) {
            return Ok(None);
        }
        let bytes =
            search.paths.file_system().read(&path).map_err(|error| read_error(&path.to_string_lossy(), &error))?;
        let manifest =
            serde_json::from_slice(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes)).map_err(|error| {
                Error::include(format!("Failed to parse {} for \"pkg:{name}\": {error}", path.display()))
            })?;
        Ok(Some(Self { name, root, manifest, search: RefCell::new(search) }))
    }

    fn main_stylesheet(&self) -> Option<PathBuf> {
        ["sass", "style"].into_iter().find_map(|field| match self.manifest.get(field)? {
            Json::Text(path) if is_stylesheet(Path::new(path)) => Some(normalize(&self.root.join(path))),
            _ => None,
        })
    }

    fn exported(&self, subpath: &str) -> Result<Option<PathBuf>> {
        // As in Dart Sass, a boolean or a number here counts as no `exports`.
        let exports = self.manifest.get("exports").filter(|exports| !matches!(exports, Json::Other));
        let Some(exports) = exports else { return Ok(None) };
        let found = self.only_export(exports, subpath)?;
        if found.is_some() || Path::new(subpath).extension().is_some() {
            return Ok(found);
        }
        self.only_export(exports, format!("{subpath}/index").trim_start_matches('/'))
    }

    /// What the subpath's spellings lead to, which must not be two files.
    fn only_export(&self, exports: &Json, subpath: &str) -> Result<Option<PathBuf>> {
        let mut found = Vec::new();
        for key in spellings(subpath) {
            found.extend(self.export(exports, &key)?.filter(|path| !found.contains(path)));
        }
        if found.len() > 1 {
            let (name, paths) =
                (self.name, found.iter().map(|path| format!("\n{}", path.display())).collect::<String>());
            return Err(Error::include(format!(
                "Unable to determine which of multiple potential resolutions found for {subpath} in {name} should be used:{paths}"
            )));
        }
        Ok(found.pop())
    }

    /// `key` is `.` or starts with `./`.
    fn export(&self, exports: &Json, key: &str) -> Result<Option<PathBuf>> {
        let is_path = |(key, _): &(String, Json)| key.starts_with('.');
        let paths = match exports {
            Json::Object(entries) if entries.iter().all(is_path) => entries,
            Json::Object(entries) if entries.iter().any(is_path) => {
                return Err(self.invalid("`exports` can not have both conditions and paths at the same level"));
            }
            main => return if key == "." { self.target(main, None) } else { Ok(None) },
        };
        if let Some(target) = exports.get(key).filter(|_| !key.contains('*')) {
            return self.target(target, None);
        }
        let matches = paths.iter().rev().filter_map(|(pattern, target)| {
            let (start, end) = pattern.split_once('*').filter(|(_, end)| !end.contains('*'))?;
            let wildcard = key.strip_prefix(start)?.strip_suffix(end).filter(|wildcard| !wildcard.is_empty())?;
            Some(((start.len(), end.len()), target, wildcard))
        });
        let most_specific = matches.max_by_key(|&(lengths, ..)| lengths);
        most_specific.map_or(Ok(None), |(_, target, wildcard)| self.target(target, Some(wildcard)))
    }

    /// serde_json limits how deep a document nests, which bounds this recursion.
    fn target(&self, target: &Json, wildcard: Option<&str>) -> Result<Option<PathBuf>> {
        let first = |targets: &mut dyn Iterator<Item = &Json>| {
            targets.filter_map(|target| self.target(target, wildcard).transpose()).next().transpose()
        };
        match (target, wildcard) {
            (Json::Text(path), _) if !path.starts_with("./") => {
                Err(self.invalid(&format!("Export '{path}' must be a path relative to the package root")))
            }
            (Json::Text(path), None) => Ok(Some(normalize(&self.root.join(decoded(path))))),
            // A pattern fits every spelling, so only the disk can tell which one is meant.
            (Json::Text(path), Some(wildcard)) => {
                Ok(Some(normalize(&self.root.join(decoded(path).replace('*', wildcard))))
                    .filter(|path| self.search.borrow_mut().has_file(path)))
            }
            (Json::Object(entries), _) => {
                first(&mut entries.iter().filter(|(key, _)| CONDITIONS.contains(&key.as_str())).map(|(_, value)| value))
            }
            (Json::Array(targets), _) => first(&mut targets.iter()),
            (Json::Null, _) => Ok(None),
            (Json::Other, _) => Err(self.invalid("Invalid 'exports' value")),
        }
    }

    fn invalid(&self, fault: &str) -> Error {
        Error::include(format!("{fault}, in {}", self.root.join("package.json").display()))
    }
}

/// The keys of `exports` that a subpath may mean: with each extension, and as a partial.
fn spellings(subpath: &str) -> Vec<String> {
    if subpath.is_empty() {
        return vec![".".to_owned()];
    }
    let (folder, name) = subpath.split_at(subpath.rfind('/').map_or(0, |slash| slash + 1));
    let marks: &[&str] = if name.starts_with('_') { &[""] } else { &["", "_"] };
    let endings: &[&str] = if is_stylesheet(Path::new(name)) { &[""] } else { &["", ".scss", ".sass", ".css"] };
    marks.iter().flat_map(|mark| endings.iter().map(move |ending| format!("./{folder}{mark}{name}{ending}"))).collect()
}
