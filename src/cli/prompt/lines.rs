//! Lines of input: from a line editor on a terminal, and otherwise as they come.

use std::io::{self, BufRead, IsTerminal, Read};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{env, fs};

use rustyline::config::{Behavior, CompletionType, Config};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;

use super::completion::Names;
use crate::bytecode::file::MAX_INPUT_BYTES;
use crate::cli::report::print_to_stderr;

const HISTORY_ENTRIES: usize = 1000;

pub enum Line {
    Bytes(Vec<u8>),
    /// Ctrl-C, which drops the input so far.
    Cancelled,
    End,
}

pub struct Lines {
    terminal: Option<Terminal>,
    /// Set by Ctrl-C while an input runs. Away from a terminal, Ctrl-C ends the process as usual.
    pub interrupt: Arc<AtomicBool>,
}

struct Terminal {
    editor: rustyline::Editor<Names, FileHistory>,
    prompt: String,
    continuation: String,
    history: Option<PathBuf>,
}

impl Lines {
    /// `name` is the prompt, and names its history.
    pub fn open(name: &str) -> Self {
        let interrupt = Arc::default();
        let terminal = if io::stdin().is_terminal() { Terminal::open(name, &interrupt).ok() } else { None };
        Self { terminal, interrupt }
    }

    pub fn is_terminal(&self) -> bool {
        self.terminal.is_some()
    }

    pub fn read(&mut self, continues: bool, names: impl FnOnce() -> Names) -> io::Result<Line> {
        let Some(Terminal { editor, prompt, continuation, .. }) = &mut self.terminal else { return read_piped() };
        editor.set_helper(Some(names()));
        let line = editor.readline(if continues { continuation.as_str() } else { prompt });
        self.interrupt.store(false, Ordering::Relaxed);
        match line {
            Ok(line) if !continues && matches!(line.trim(), "exit" | "quit") => Ok(Line::End),
            Ok(line) => Ok(Line::Bytes(line.into_bytes())),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                print_to_stderr("The terminal sent text that is not valid UTF-8\n");
                Ok(Line::Cancelled)
            }
            Err(error) => Err(io::Error::other(error)),
        }
    }

    /// Adds a whole input to the history. A history that cannot be saved still serves until the prompt ends.
    pub fn remember(&mut self, input: &str) {
        let Some(Terminal { editor, history, .. }) = &mut self.terminal else { return };
        editor.add_history_entry(input).ok();
        if let Some(path) = history {
            path.parent().map(fs::create_dir_all);
            editor.append_history(path).ok();
        }
    }
}

impl Terminal {
    fn open(name: &str, interrupt: &Arc<AtomicBool>) -> rustyline::Result<Self> {
        // When the answers go to a file, the prompt must not go with them.
        let behavior = if io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm };
        let config = Config::builder().behavior(behavior).completion_type(CompletionType::List);
        let mut editor = rustyline::Editor::with_config(config.max_history_size(HISTORY_ENTRIES)?.build())?;
        signal_hook::flag::register(signal_hook::consts::SIGINT, interrupt.clone())?;
        let history = state_folder().map(|folder| folder.join(format!("layvm/{name}-history")));
        if let Some(path) = &history {
            editor.load_history(path).ok();
        }
        print_to_stderr(concat!("layvm ", env!("CARGO_PKG_VERSION"), ". Tab completes a name, and Ctrl-D leaves.\n"));
        Ok(Self {
            editor,
            prompt: format!("{name}> "),
            continuation: format!("{:>1$} ", "...", name.len() + 1),
            history,
        })
    }
}

fn state_folder() -> Option<PathBuf> {
    let named = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    named.or_else(|| Some(env::home_dir()?.join(".local/state")))
}

/// A line over the size limit is cut just past the limit, so that the caller still sees that it is too long.
fn read_piped() -> io::Result<Line> {
    let (mut stdin, mut bytes) = (io::stdin().lock(), vec![]);
    (&mut stdin).take(MAX_INPUT_BYTES as u64 + 1).read_until(b'\n', &mut bytes)?;
    if bytes.len() > MAX_INPUT_BYTES && !bytes.ends_with(b"\n") {
        stdin.skip_until(b'\n')?;
    }
    Ok(if bytes.is_empty() { Line::End } else { Line::Bytes(bytes) })
}
