//! Works out which files are read and written, and refuses a clash before any is written.

use std::ffi::OsStr;
use std::io;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::arguments::Common;
use super::entries::{Search, find_entries};
use super::output_file::{OutputFile, OutputFolder, check_output_folder, names_folder, output_is_input};
use super::report::Report;
use crate::driver::paths::joined;
use crate::driver::pool::helped_thread_count;
use crate::driver::real_path::{real_path, real_path_below};
use crate::driver::search_path::SearchPath;
use crate::driver::{Language, OpenOptions, ReadSet, input, tree};
use crate::{Compiler, Program};

/// Where outputs go.
#[derive(Clone, Copy)]
pub enum Destination<'d> {
    Stdout,
    Nowhere,
    BesideInput,
    /// A file or a folder, as `-o` names it.
    Path(&'d Path),
}

impl<'d> Destination<'d> {
    pub fn named(path: &'d Path) -> Self {
        match path.to_str() {
            Some("-" | "/dev/stdout") => Self::Stdout,
            Some("/dev/null") => Self::Nowhere,
            Some(name) if cfg!(windows) && name.eq_ignore_ascii_case("nul") => Self::Nowhere,
            _ => Self::Path(path),
        }
    }
}

pub struct Request<'r> {
    pub inputs: &'r [PathBuf],
    pub destination: Destination<'r>,
    /// Whether a folder's `.layb` files are entries.
    pub takes_bytecode: bool,
    pub output_extension: &'r str,
    pub common: &'r Common,
}

pub struct Entry {
    pub input: PathBuf,
    /// The language that its name or `--language` gives. A bytecode file may hold either language.
    pub language: Language,
    /// The input with its links resolved. Standard input has none.
    pub real_input: Option<PathBuf>,
    /// The real path of the folder that the input was found in, unless it was named itself.
    pub root: Option<Arc<Path>>,
    pub target: Target,
}

pub enum Target {
    Stdout,
    Nowhere,
    File(OutputFile),
}

pub fn is_stdin(input: &Path) -> bool {
    input.as_os_str() == "-"
}

impl Entry {
    /// Compiles or loads the entry, or else says why not in `report`.
    pub fn open(
        &self,
        compiler: &Compiler,
        options: OpenOptions,
        reads: &mut ReadSet,
        report: &mut Report,
    ) -> Option<Program> {
        const NAME: &str = "<stdin>";
        let options = OpenOptions { language: Some(self.language), ..options };
        let program = match is_stdin(&self.input) {
            false => compiler.open_file(&self.input, options, reads),
            true => input::read_stream(io::stdin().lock(), 0)
                .inspect_err(|error| reads.input_is_missing = error.kind() != io::ErrorKind::FileTooLarge)
                .map_err(|error| input::read_error(NAME, &error))
                .and_then(|bytes| compiler.open_streamed(NAME, bytes, options, reads)),
        };
        program.inspect_err(|error| report.fault_in_opening(error, reads)).ok()
    }

    /// How many threads may compile ahead for the entry at `position` in a build. The first entry compiles the
    /// libraries that the others share, so it gets all the help.
    pub fn spare_threads(&self, position: usize, common: &Common) -> usize {
        if position == 0 && self.language != Language::Layla { helped_thread_count(common.jobs) - 1 } else { 0 }
    }

    pub fn output(&self) -> Option<&OutputFile> {
        if let Target::File(file) = &self.target { Some(file) } else { None }
    }

    /// Whether the entry was reached through a link, and lies outside both its tree and `other_folders`.
    pub fn is_outside(&self, other_folders: &[PathBuf]) -> bool {
        self.root.as_ref().zip(self.real_input.as_ref()).is_some_and(|(root, input)| {
            !input.starts_with(root) && !other_folders.iter().any(|folder| input.starts_with(real_path(folder)))
        })
    }

    /// Whether the output goes into the input's own folder.
    pub fn is_built_in_place(&self) -> bool {
        // Real paths have one spelling, so their bytes can be compared without parsing them.
        fn folder(path: &Path) -> Option<&[u8]> {
            let bytes = path.as_os_str().as_encoded_bytes();
            bytes.iter().rposition(|&byte| byte == MAIN_SEPARATOR as u8).map(|end| &bytes[..end])
        }
        self.output().zip(self.real_input.as_ref()).is_some_and(|(file, input)| folder(&file.real) == folder(input))
    }
}

/// The entries are in path order, unless they go to standard output, which keeps the order of the command line.
pub type Plan = Search<Entry>;

/// What the files that are named one by one have in common. Finding it once saves 12 system calls for each of them.
#[derive(Default)]
struct KnownFolders {
    inputs: SearchPath,
    output: Option<OutputFolder>,
}

impl Plan {
    pub fn new(request: &Request) -> Result<Self, Report> {
        let mut plan = Self::default();
        if request.inputs.iter().filter(|input| is_stdin(input)).count() > 1 {
            return Err(Report::usage("standard input can be read only once"));
        }
        let mut folders = KnownFolders::default();
        for input in request.inputs {
            let kind =
                if is_stdin(input) { None } else { input.symlink_metadata().ok().map(|found| found.file_type()) };
            if kind.is_some_and(|kind| kind.is_dir() || (kind.is_symlink() && input.is_dir())) {
                plan.add_folder(input, request)?;
            } else {
                plan.add_file(input, kind.is_some_and(|kind| kind.is_file()), &mut folders, request)?;
            }
        }
        if request.inputs.len() > 1 && !matches!(request.destination, Destination::Stdout) {
            plan.entries.sort_by(|a, b| a.input.cmp(&b.input));
        }
        Ok(plan)
    }

    /// Whether this is a build of many files, as opposed to one.
    pub fn is_batch(&self) -> bool {
        self.entries.len() > 1 || !self.folders.is_empty()
    }

    /// With `is_regular`, the input is known to be a file and no link.
    fn add_file(
        &mut self,
        input: &Path,
        is_regular: bool,
        folders: &mut KnownFolders,
        request: &Request,
    ) -> Result<(), Report> {
        let extension = request.output_extension;
        let file = |path| Target::File(OutputFile::new(path));
        let target = match request.destination {
            Destination::Stdout => Target::Stdout,
            Destination::Nowhere => Target::Nowhere,
            Destination::BesideInput if is_stdin(input) => Target::Stdout,
            Destination::BesideInput => file(input.with_extension(extension)),
            Destination::Path(path) if request.inputs.len() == 1 && !names_folder(path, extension) => file(path.into()),
            Destination::Path(_) if is_stdin(input) => {
                return Err(Report::usage("standard input has no name, so -o must name a file, not a folder"));
            }
            Destination::Path(folder) => {
                let name = Path::new(input.file_name().unwrap_or(OsStr::new("_"))).with_extension(extension);
                if folders.output.is_none() {
                    check_output_folder(folder, extension)?;
                    folders.output = (request.inputs.len() > 1).then(|| OutputFolder::new(folder.into()));
                }
                folders
                    .output
                    .as_ref()
                    .map_or_else(|| file(folder.join(&name)), |known| Target::File(known.file(&name)))
            }
        };
        let resolve = || if is_regular { folders.inputs.identify(input) } else { real_path(input) };
        let real_input = (!is_stdin(input) && matches!(target, Target::File(_))).then(resolve);
        let language = match request.common.languages[..] {
            [first, ..] if is_stdin(input) && request.common.languages.iter().any(|&other| other != first) => {
                return Err(Report::usage("standard input is in one language, but --language names several"));
            }
            [language, ..] if is_stdin(input) => language,
            _ => Language::of(input),
        };
        self.entries.push(Entry { input: input.into(), language, real_input, root: None, target });
        Ok(())
    }

    fn add_folder(&mut self, root: &Path, request: &Request) -> Result<(), Report> {
        let output_root = match request.destination {
            Destination::Stdout => {
                return Err(Report::usage(format_args!("{} is a folder, so -o must name one too", root.display())));
            }
            Destination::Nowhere => None,
            Destination::BesideInput => Some(root),
            Destination::Path(path) => Some(check_output_folder(path, request.output_extension).map(|()| path)?),
        };
        let output_root = output_root.map(|path| (path, real_path(path)));
        let mut tree = find_entries(root, request.takes_bytecode, request.common, &mut self.report);
        output_root.iter().for_each(|(path, _)| tree.drop_repeats(path));

        let inputs: Vec<PathBuf> = tree.folders.iter().map(|folder| root.join(&folder.relative)).collect();
        let real_root = Arc::<Path>::from(real_path(root));
        let mut outputs: Vec<Option<OutputFolder>> = tree.folders.iter().map(|_| None).collect();
        self.entries.reserve(tree.files.len());
        for tree::File { folder: index, name, is_link } in &tree.files {
            let folder = &tree.folders[*index];
            let target = output_root.as_ref().map_or(Target::Nowhere, |(path, real)| {
                let open = || OutputFolder::at(path.join(&folder.relative), real_path_below(real, &folder.relative));
                Target::File(
                    outputs[*index].get_or_insert_with(open).file(&name.with_extension(request.output_extension)),
                )
            });
            let real_input =
                Some(if *is_link { real_path_below(&folder.real, name) } else { joined(&folder.real, name) });
            self.entries.push(Entry {
                input: joined(&inputs[*index], name),
                language: Language::of(name),
                real_input,
                root: Some(real_root.clone()),
                target,
            });
        }
        self.folders.extend(inputs);
        Ok(())
    }

    /// Refuses two outputs that are one file, and an output that is an input. `more_inputs` and `more_outputs` are
    /// those that belong to no entry.
    pub fn check(&self, more_inputs: &[PathBuf], more_outputs: &[OutputFile]) -> Result<(), Report> {
        let of_entries = self.entries.iter().filter_map(|entry| Some((entry.output()?, &entry.input)));
        let mut writers = FxHashMap::with_capacity_and_hasher(self.entries.len(), Default::default());
        for (file, writer) in of_entries.chain(more_outputs.iter().map(|file| (file, &file.path))) {
            if let Some(other) = writers.insert(file.real.as_os_str(), writer) {
                let (other, writer, file) = (other.display(), writer.display(), file.path.display());
                return Err(Report::usage(format_args!("{other} and {writer} would both be written to {file}")));
            }
        }
        if writers.is_empty() {
            return Ok(());
        }
        let more_real: Vec<PathBuf> = more_inputs.iter().map(|path| real_path(path)).collect();
        let inputs = self.entries.iter().filter_map(|entry| Some((&entry.input, entry.real_input.as_ref()?)));
        for (input, real) in inputs.chain(more_inputs.iter().zip(&more_real)) {
            if writers.contains_key(real.as_os_str()) && real.is_file() {
                return Err(output_is_input(input));
            }
        }
        let mut checked = OsStr::new("");
        for file in self.entries.iter().filter_map(Entry::output) {
            let folder = file.real.parent().unwrap_or(&file.real);
            if std::mem::replace(&mut checked, folder.as_os_str()) != folder.as_os_str()
                && let Some(writer) = folder.ancestors().find_map(|folder| writers.get(folder.as_os_str()))
            {
                let (writer, file) = (writer.display(), file.path.display());
                return Err(Report::usage(format_args!("the output of {writer} would also be a folder above {file}")));
            }
        }
        Ok(())
    }
}
