//! A temporary folder of files, and the real commands run inside it.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::{Duration, Instant};

pub const LAYVM: &str = env!("CARGO_BIN_EXE_layvm");
pub const LAYSASS: &str = env!("CARGO_BIN_EXE_laysass");
pub const LAYC: &str = env!("CARGO_BIN_EXE_layc");

/// A folder that is removed when the test ends.
pub struct Project(tempfile::TempDir);

impl Project {
    /// A folder that holds these `(path, text)` files.
    pub fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(tempfile::tempdir().expect("a temporary folder"));
        for (path, text) in files {
            project.write(path, text);
        }
        project
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.root().join(path)
    }

    /// Writes a file, and makes its folder if need be.
    pub fn write(&self, path: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    /// Windows may refuse while a watcher is looking at the old file.
    pub fn rename(&self, from: &str, to: &str) {
        wait_until("a rename", || fs::rename(self.path(from), self.path(to)).is_ok());
    }

    /// Makes `path` a symbolic link to `target`.
    #[cfg(unix)]
    pub fn link(&self, path: &str, target: &str) {
        let path = self.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(target, path).unwrap();
    }

    #[track_caller]
    pub fn bytes(&self, path: &str) -> Vec<u8> {
        match fs::read(self.path(path)) {
            Ok(bytes) => bytes,
            Err(error) => panic!("cannot read {path}: {error}; there are {:?}", self.files(".")),
        }
    }

    #[track_caller]
    pub fn read(&self, path: &str) -> String {
        String::from_utf8(self.bytes(path)).unwrap()
    }

    pub fn exists(&self, path: &str) -> bool {
        self.path(path).symlink_metadata().is_ok()
    }

    /// Every file below `folder`, hidden ones too, relative to it and sorted.
    pub fn files(&self, folder: &str) -> Vec<String> {
        let root = self.path(folder);
        let (mut pending, mut files) = (vec![root.clone()], vec![]);
        while let Some(folder) = pending.pop() {
            for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
                match entry.file_type().unwrap().is_dir() {
                    true => pending.push(entry.path()),
                    false => files.push(with_slashes(&entry.path().strip_prefix(&root).unwrap().to_string_lossy())),
                }
            }
        }
        files.sort();
        files
    }

    /// Any program, set to run in this folder.
    pub fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command
            .args(arguments)
            .current_dir(self.root())
            .env_remove("NO_COLOR")
            .env_remove("MAKELEVEL")
            .env_remove("LAYVM_SASS_VERSION")
            .env_remove("SASS_PATH")
            .stdin(Stdio::null());
        command
    }

    /// Runs any program in this folder, to its end.
    pub fn run(&self, program: &str, arguments: &[&str]) -> Run {
        self.command(program, arguments).output().unwrap_or_else(|error| panic!("{program}: {error}")).into()
    }

    pub fn layvm(&self, arguments: &[&str]) -> Run {
        self.run(LAYVM, arguments)
    }

    pub fn layc(&self, arguments: &[&str]) -> Run {
        self.run(LAYC, arguments)
    }

    /// Runs `layvm` with `input` on its standard input.
    pub fn layvm_with_input(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
        let mut command = self.command(LAYVM, arguments);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
        std::thread::scope(|scope| {
            // The command may end without reading it all.
            scope.spawn(move || stdin.write_all(input).ok());
            child.wait_with_output().unwrap().into()
        })
    }

    /// Runs a line of `sh`, in which `$LAYVM` and `$LAYC` are the commands.
    #[cfg(unix)]
    pub fn shell(&self, line: &str) -> Run {
        self.command("sh", &["-c", line]).env("LAYVM", LAYVM).env("LAYC", LAYC).output().unwrap().into()
    }
}

/// Runs `layvm` with these arguments on a stylesheet given through standard input.
pub fn layvm(arguments: &[&str], source: &str) -> Run {
    Project::new(&[]).layvm_with_input(arguments, source)
}

/// A new pseudo-terminal: the end that a test holds, and the end for a command.
#[cfg(unix)]
pub fn terminal() -> (fs::File, fs::File) {
    use rustix::fs::{Mode, OFlags, open};
    use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

    let ours = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    grantpt(&ours).and_then(|()| unlockpt(&ours)).unwrap();
    let name = ptsname(&ours, vec![]).unwrap();
    let theirs = open(name, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).unwrap();
    (ours.into(), theirs.into())
}

/// Runs `command` with a terminal as its standard error.
#[cfg(unix)]
pub fn on_terminal(mut command: Command) -> Run {
    let (mut ours, theirs) = terminal();
    let child = command.stdout(Stdio::piped()).stderr(theirs).spawn().unwrap();
    drop(command);
    let mut stderr = vec![];
    // A terminal whose other end has closed gives an error, not an end of file.
    std::io::Read::read_to_end(&mut ours, &mut stderr).ok();
    Output { stderr, ..child.wait_with_output().unwrap() }.into()
}

/// Text in which paths look the same on every system.
pub fn with_slashes(text: &str) -> String {
    text.replace(std::path::MAIN_SEPARATOR, "/")
}

/// The expanded CSS of one rule with one declaration.
pub fn rule(selector: &str, declaration: &str) -> String {
    format!("{selector} {{\n  {declaration};\n}}\n")
}

/// How a command ended.
#[derive(Debug)]
pub struct Run {
    /// The exit code, or `None` after a signal.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { status: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Run {
    /// Asserts the exit code.
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "\nstdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts exit code 0 and an empty standard error.
    #[track_caller]
    pub fn succeeds(self) -> Self {
        assert_eq!(self.stderr, "");
        self.exits(0)
    }

    /// Asserts the whole of standard output.
    #[track_caller]
    pub fn prints(self, expected: &str) -> Self {
        assert_eq!(self.stdout, expected, "\nstderr:\n{}", self.stderr);
        self
    }

    /// Asserts that standard error holds `part`.
    #[track_caller]
    pub fn says(self, part: &str) -> Self {
        assert!(with_slashes(&self.stderr).contains(&with_slashes(part)), "no {part:?} in:\n{}", self.stderr);
        self
    }
}

/// Waits for another process to bring something about. The patience is only there to end a failing test.
#[track_caller]
pub fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_so() {
        assert!(started.elapsed() < Duration::from_secs(30), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}
