//! The engine on a file system that is only a table, with no threads.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;

use super::{Cache, Compilation, Engine, EngineOptions, Importer, Stylesheet, url};
use crate::driver::file_system::{FileKind, FileSystem};
use crate::driver::search_path::SearchPath;
use crate::sass::{Release, Syntax, Workspace};

#[derive(Default)]
struct Table(Mutex<BTreeMap<PathBuf, String>>);

impl FileSystem for Table {
    fn working_folder(&self) -> PathBuf {
        root()
    }

    fn read(&self, file: &Path) -> io::Result<Vec<u8>> {
        self.0.lock().get(file).map(|text| text.clone().into()).ok_or(io::ErrorKind::NotFound.into())
    }

    fn list(&self, _: &Path) -> io::Result<Vec<(OsString, FileKind)>> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn kind(&self, path: &Path) -> Option<FileKind> {
        let first = self.0.lock().range(path.to_owned()..).next()?.0.clone();
        first.starts_with(path).then_some(if first == path { FileKind::File } else { FileKind::Folder })
    }

    fn target_kind(&self, path: &Path) -> Option<FileKind> {
        self.kind(path)
    }

    fn read_link(&self, _: &Path) -> Option<PathBuf> {
        None
    }

    fn canonicalize(&self, path: &Path) -> Option<PathBuf> {
        self.kind(path).map(|_| path.into())
    }
}

fn root() -> PathBuf {
    std::path::absolute("/nowhere").unwrap()
}

#[derive(Default)]
struct Host {
    files: Arc<Table>,
    cache: Arc<Cache>,
}

impl Host {
    fn write(&self, name: &str, text: &str) {
        self.files.0.lock().insert(root().join(name), text.into());
    }

    fn engine(&self, release: Option<Release>) -> Arc<Engine> {
        let importers = vec![Importer::NodePackage(root()), Importer::LoadPath(root().join("shared"))];
        let options = EngineOptions { importers, cache: Some(self.cache.clone()), release, ..EngineOptions::default() };
        Engine::new(Arc::new(SearchPath::for_host(self.files.clone())), options)
    }

    fn open(&self, name: &str) -> Stylesheet {
        self.engine(None).open(name.as_ref()).unwrap()
    }

    fn css(&self, name: &str) -> String {
        let (engine, mut workspace) = (self.engine(None), Workspace::default());
        let entry = engine.open(name.as_ref()).unwrap();
        let compilation = Compilation::new(&engine, &entry, &drop, 0);
        compilation.render(&mut workspace, &[], &engine.settings()).unwrap().css.replace(char::is_whitespace, "")
    }
}

#[test]
fn it_needs_no_disk() {
    let host = Host::default();
    host.write("site.scss", "@use 'parts'; @use 'tokens'; @use 'pkg:kit/grid';");
    host.write("parts/_index.scss", "a { b: beside }");
    host.write("shared/_tokens.scss", "a { b: shared }");
    host.write("node_modules/kit/package.json", r#"{"exports": {"./grid": {"sass": "./src/grid.scss"}}}"#);
    host.write("node_modules/kit/src/grid.scss", "a { b: packaged }");
    assert_eq!(host.css("site.scss"), "a{b:beside;}a{b:shared;}a{b:packaged;}");
    host.write("_tokens.scss", "a { b: nearer }");
    assert_eq!(host.css("site.scss"), "a{b:beside;}a{b:nearer;}a{b:packaged;}");
}

#[test]
fn a_receipt_holds_until_the_disk_is_forgotten_and_not_for_one_of_its_own_files() {
    let host = Host::default();
    host.write("kit.scss", "@import 'one', 'two', 'three', 'four';");
    ["one", "two", "three", "four"]
        .iter()
        .for_each(|name| host.write(&format!("{name}.scss"), "@if true { a { b: c } }"));
    host.write("site.scss", "@import 'kit';");
    let engine = host.engine(None);
    let render = |name: &str| {
        let entry = engine.open(name.as_ref()).unwrap();
        let compilation = Compilation::new(&engine, &entry, &drop, 0);
        let css = compilation.render(&mut Workspace::default(), &[], &engine.settings()).map(|done| done.css.clone());
        (css.map_err(|error| error.message().to_owned()), compilation.stylesheets().len())
    };
    let first = render("site.scss");
    assert!((0..4).all(|_| render("site.scss") == first && first.1 == 6));

    host.write("four.scss", "d { e: f }");
    engine.forget();
    assert!((0..4).all(|_| render("site.scss").0.unwrap().ends_with("e: f;\n}")));

    // The same path as an entry, with other text.
    let entry = engine.string(url::from_path(&root().join("two.scss")), "@import 'kit';".into(), Syntax::Scss).unwrap();
    let compilation = Compilation::new(&engine, &entry, &drop, 0);
    let error = compilation.render(&mut Workspace::default(), &[], &engine.settings()).err().unwrap();
    assert!(error.message().contains("already being loaded"), "{error}");
}

#[test]
fn an_engine_stands_in_only_for_an_equal_one_that_is_no_newer() {
    let host = Host::default();
    let (before, engine, after) = (host.cache.now(), host.engine(None), host.cache.now());
    let options = EngineOptions { importers: engine.importers.clone(), ..EngineOptions::default() };
    assert!(engine.stands_in_for(&options, before));
    assert!(!engine.stands_in_for(&options, after) && !engine.stands_in_for(&EngineOptions::default(), before));
    engine.expect_changes();
    assert!(!engine.stands_in_for(&options, before));
}

#[test]
fn a_new_version_replaces_the_old_one() {
    let host = Host::default();
    host.write("a.scss", "a { b: 1 }");
    let first = host.open("a.scss").file;
    assert!(Arc::ptr_eq(&first, &host.open("a.scss").file));
    host.write("a.scss", "a { b: 2 }");
    assert_eq!(host.css("a.scss"), "a{b:2;}");
    assert_eq!(Arc::strong_count(&first), 1);
}

#[test]
fn a_file_is_kept_for_one_release_only() {
    let host = Host::default();
    host.write("a.scss", "a { b: 1 }");
    let (older, default) = (host.engine(Some(Release::OLDEST)), host.engine(None));
    assert_eq!(default.open("a.scss".as_ref()).unwrap().file.release, Release::DEFAULT);
    assert_eq!(older.open("a.scss".as_ref()).unwrap().file.release, Release::OLDEST);
}

#[test]
fn a_sweep_drops_what_was_used_once_and_a_file_that_comes_back_stays() {
    let host = Host::default();
    let flood = |round: usize| {
        for name in (0..1100).map(|number| format!("{round}-{number}.scss")) {
            host.write(&name, "");
            host.open(&name);
        }
    };
    ["once.scss", "twice.scss"].iter().for_each(|name| host.write(name, "a { b: c }"));
    let [once, _, twice] = ["once.scss", "twice.scss", "twice.scss"].map(|name| Arc::downgrade(&host.open(name).file));
    flood(0);
    assert_eq!([once.strong_count(), twice.strong_count()], [0, 1]);
    let again = Arc::downgrade(&host.open("once.scss").file);
    flood(1);
    assert_eq!(again.strong_count(), 1);
}

#[test]
fn the_cache_is_bounded_in_bytes() {
    let (host, text) = (Host::default(), " ".repeat(8 << 20));
    let open_twice = |name: String| {
        host.write(&name, &text);
        host.open(&name);
        Arc::downgrade(&host.open(&name).file)
    };
    let files: Vec<_> = (0..12).map(|number| open_twice(format!("{number}.scss"))).collect();
    let kept: Vec<bool> = files.iter().map(|file| file.strong_count() > 0).collect();
    assert_eq!(kept, [[false; 4], [true; 4], [true; 4]].concat());
}
