//! What a thread keeps from one render to the next, and the messages that wait there for their turn.

use std::sync::Arc;

use parking_lot::Mutex;

use super::report::{print_to_stderr, uses_colour};
use crate::driver::LogEntry;
use crate::{RenderOptions, Renderer};

/// How much of one entry's debug output and warnings may wait.
const MAX_LOG_BYTES: usize = 1 << 20;

pub struct Worker {
    pub renderer: Renderer,
    pub options: RenderOptions,
    log: Arc<Mutex<HeldLog>>,
}

pub struct HeldMessage {
    pub text: String,
    pub is_compiler_warning: bool,
}

#[derive(Default)]
struct HeldLog {
    messages: Vec<HeldMessage>,
    bytes: usize,
}

impl Worker {
    /// A worker that `is_alone` prints each message at once.
    pub fn new(renderer: Renderer, options: RenderOptions, is_quiet: bool, is_alone: bool) -> Self {
        let log = Arc::<Mutex<HeldLog>>::default();
        let held = log.clone();
        let options = match (is_quiet, is_alone) {
            (true, _) => options.on_log_entry(|_| {}),
            (false, true) => options.on_log_entry(|entry| print_to_stderr(&text_of(&entry))),
            (false, false) => options.on_log_entry(move |entry| held.lock().add(&entry)),
        };
        Self { renderer, options, log }
    }

    /// The messages since the last call.
    pub fn take_log(&self) -> Vec<HeldMessage> {
        std::mem::take(&mut *self.log.lock()).messages
    }
}

impl HeldLog {
    fn add(&mut self, entry: &LogEntry) {
        if self.bytes >= MAX_LOG_BYTES {
            return;
        }
        let mut text = text_of(entry);
        self.bytes += text.len();
        if self.bytes >= MAX_LOG_BYTES {
            text += "warning: this entry's further messages are left out; build it alone to see them\n";
        }
        self.messages.push(HeldMessage { text, is_compiler_warning: entry.is_compiler_warning() });
    }
}

fn text_of(entry: &LogEntry) -> String {
    if uses_colour() { format!("{entry:#}") } else { entry.to_string() }
}
