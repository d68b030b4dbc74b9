//! What one piece of work has to say, and how it ended.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::Path;

use crate::Error;
use crate::driver::ReadSet;
use crate::driver::input::read_error;
use crate::driver::spool::Spooled;
use crate::driver::write::{OutputFile, Written, write_output};

/// An exit code. Where several apply, the highest is given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Success = 0,
    /// `--compare-with` has found a difference.
    Differs = 1,
    Usage = 64,
    FaultyInput = 65,
    MissingInput = 66,
    FailedWrite = 74,
}

impl Status {
    /// Ends the process at once. A normal exit first returns the allocator's pages, which slows a small build by 3%.
    pub fn exit(self) -> ! {
        io::stdout().flush().ok();
        if cfg!(layvm_instrumented) {
            // The profile that guides a release's optimisation is written by an exit handler.
            std::process::exit(self as i32)
        }
        signal_hook::low_level::exit(self as i32)
    }
}

/// Messages are gathered rather than printed, so that those of several threads come out in order.
#[derive(Default, PartialEq)]
pub struct Report {
    pub status: Status,
    /// Text for standard error.
    pub messages: String,
    pub changed_a_file: bool,
    pub held: Vec<HeldOutput>,
}

/// An output that waits for the end of the build.
#[derive(PartialEq)]
pub struct HeldOutput {
    pub file: OutputFile,
    pub bytes: Spooled,
}

impl Report {
    pub fn usage(message: impl Display) -> Self {
        let mut report = Self::default();
        report.fail(Status::Usage, message);
        report
    }

    /// The input called `name` cannot be read.
    pub fn missing_input(name: &str, error: &io::Error) -> Self {
        let mut report = Self { status: Status::MissingInput, ..Self::default() };
        report.fault(&read_error(name, error));
        report
    }

    pub fn add(&mut self, later: Report) {
        self.status = self.status.max(later.status);
        self.messages += &later.messages;
        self.changed_a_file |= later.changed_a_file;
        self.held.extend(later.held);
    }

    /// Adds a failure that is not a stylesheet's, and so has no class.
    pub fn fail(&mut self, status: Status, message: impl Display) {
        self.status = self.status.max(status);
        self.say("error", "1;31", message);
    }

    pub fn warn(&mut self, message: impl Display) {
        self.say("warning", "1;33", message);
    }

    fn say(&mut self, label: &str, colour: &str, message: impl Display) {
        // A file's name must not be able to drive the terminal.
        let message = message.to_string().replace(char::is_control, "\u{fffd}");
        self.messages += &match uses_colour() {
            true => format!("\x1b[{colour}m{label}\x1b[0m: {message}\n"),
            false => format!("{label}: {message}\n"),
        };
    }

    /// Adds a fault in a stylesheet, a theme or a bytecode file.
    pub fn fault(&mut self, error: &Error) {
        self.status = self.status.max(Status::FaultyInput);
        self.messages += &if uses_colour() { format!("{error:#}\n") } else { format!("{error}\n") };
    }

    /// Adds the failure to open an entry. `reads` tells whether the cause is a missing input.
    pub fn fault_in_opening(&mut self, error: &Error, reads: &ReadSet) {
        self.fault(error);
        if reads.input_is_missing {
            self.status = self.status.max(Status::MissingInput);
        }
    }

    /// Writes an output, and tells whether that succeeded.
    pub fn write(&mut self, path: &Path, bytes: &[u8]) -> bool {
        let result = write_output(path, bytes);
        self.note_write(path.display(), result)
    }

    /// Writes to standard output.
    pub fn print(&mut self, bytes: &[u8]) {
        let mut stdout = io::stdout().lock();
        let result = stdout.write_all(bytes).and_then(|()| stdout.flush());
        self.note_write("to standard output", result.map(|()| Written::Unchanged));
    }

    pub fn note_write(&mut self, name: impl Display, result: io::Result<Written>) -> bool {
        match result {
            Ok(written) => self.changed_a_file |= written == Written::Changed,
            // A reader such as `head` closes the pipe when it has enough, which is no failure.
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {}
            Err(error) => {
                self.fail(Status::FailedWrite, format_args!("cannot write {name}: {error}"));
                return false;
            }
        }
        true
    }

    /// Prints the messages.
    pub fn show(self) -> Status {
        print_to_stderr(&self.messages);
        self.status
    }
}

/// Unlike `eprint!`, this does not panic when standard error is closed.
pub fn print_to_stderr(text: &str) {
    io::stderr().write_all(text.as_bytes()).ok();
}

/// Whether messages on standard error may be coloured.
pub fn uses_colour() -> bool {
    std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()) && io::stderr().is_terminal()
}
